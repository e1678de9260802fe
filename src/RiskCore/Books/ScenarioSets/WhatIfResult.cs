namespace RiskGrpc.Core;

/// <summary>A ceiling on a measure of one node. The node need not have positions yet.</summary>
/// <param name="node">The node's path; "" for the root.</param>
/// <param name="measure">What is limited.</param>
/// <param name="threshold">Finite. The limit is breached while the value is strictly above it.</param>
public sealed class NodeLimit(string node, Measure measure, double threshold)
{
    /// <summary>The node's path.</summary>
    public string Node { get; } = node ?? throw new ArgumentNullException(nameof(node));

    /// <summary>What is limited.</summary>
    public Measure Measure { get; } = measure ?? throw new ArgumentNullException(nameof(measure));

    /// <summary>The highest value that is within the limit.</summary>
    public double Threshold { get; } = double.IsFinite(threshold)
        ? threshold
        : throw new ArgumentOutOfRangeException(nameof(threshold), threshold, "A threshold is finite.");
}

/// <summary>One limit, held against an update.</summary>
public sealed class GateCheck
{
    internal GateCheck(NodeLimit limit, GateReading before, GateReading after) =>
        (Limit, Before, After, Blocks) =
            (limit, before.Value, after.Value, Gate.Blocks(before, after, limit.Threshold));

    /// <summary>The limit.</summary>
    public NodeLimit Limit { get; }

    /// <summary>Its measure before the update; null where that is undefined.</summary>
    public double? Before { get; }

    /// <summary>Its measure after the update.</summary>
    public double? After { get; }

    /// <summary>
    /// Whether the value ends above the threshold, and has risen by more than 1e-9 of the node's largest absolute loss.
    /// If it was undefined, the threshold alone decides. One that ends undefined blocks, unless no position is left.
    /// </summary>
    public bool Blocks { get; }
}

/// <summary>What an update would do. It stays as it is when the book changes.</summary>
public sealed class WhatIfResult
{
    private readonly Dictionary<string, (ScenarioLaw Before, ScenarioLaw After)> _laws;

    private WhatIfResult(
        List<string> nodes, Dictionary<string, (ScenarioLaw Before, ScenarioLaw After)> laws, GateCheck[] checks) =>
        (Nodes, _laws, Checks) = (nodes, laws, checks);

    /// <summary>The positions that the update names and the nodes above them, from the root down.</summary>
    public IReadOnlyList<string> Nodes { get; }

    /// <summary>Each limit on one of those nodes, in the same order.</summary>
    public IReadOnlyList<GateCheck> Checks { get; }

    /// <summary>Whether no limit blocks the update.</summary>
    public bool Allowed => !Checks.Any(check => check.Blocks);

    /// <summary>The losses of one of <see cref="Nodes"/> before the update; all 0 if it had no positions.</summary>
    /// <exception cref="BookException">The update does not touch that node.</exception>
    public Distribution Before(string node) => LawsOf(node).Before;

    /// <summary>The losses of one of <see cref="Nodes"/> after the update; all 0 if it has no positions left.</summary>
    /// <exception cref="BookException">The update does not touch that node.</exception>
    public Distribution After(string node) => LawsOf(node).After;

    internal static WhatIfResult Of(ScenarioBook book, BookUpdate update, IEnumerable<NodeLimit> limits)
    {
        if (book.IsStaged(update.ScenarioSet))
        {
            throw new BookException(BookFault.Invalid, "a what-if is of the current scenario set, not the staged one");
        }

        List<string> nodes = update.Nodes(withPositions: true);
        ILookup<string, NodeLimit> byNode = limits.ToLookup(limit => limit.Node);
        Dictionary<string, (ScenarioLaw Law, GateReading Scale)> before = Capture(), after;
        BookChange change = book.Apply(update, BookQuotas.None);
        try
        {
            after = Capture();
        }
        finally
        {
            change.Undo();
        }

        return new(
            nodes,
            nodes.ToDictionary(node => node, node => (before[node].Law, after[node].Law)),
            [.. nodes.SelectMany(node => byNode[node])
                .Select(limit => new GateCheck(limit, Read(before, limit), Read(after, limit)))]);

        Dictionary<string, (ScenarioLaw, GateReading)> Capture() => nodes.ToDictionary(path => path, path =>
        {
            var node = (ScenarioNode?)book.Nodes.Find(path);
            double[] losses = node?.Current.Share().Losses ?? new double[book.Scenarios.Count];
            return (new ScenarioLaw().Of(book.Scenarios, losses), GateReading.Of(node, value: null));
        });

        static GateReading Read(Dictionary<string, (ScenarioLaw Law, GateReading Scale)> side, NodeLimit limit) =>
            side[limit.Node].Scale with { Value = limit.Measure.Evaluate(side[limit.Node].Law).Value };
    }

    private (ScenarioLaw Before, ScenarioLaw After) LawsOf(string node) =>
        _laws.TryGetValue(node, out (ScenarioLaw, ScenarioLaw) laws)
            ? laws
            : throw new BookException(BookFault.NotFound, $"the update does not touch \"{node}\"", node);
}
