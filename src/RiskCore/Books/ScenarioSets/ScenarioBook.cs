namespace RiskGrpc.Core;

/// <summary>
/// A book in which every position has a loss in each scenario of one set, as in a historical or Monte Carlo simulation.
/// The next set can be filled while this one is in use.
/// </summary>
public sealed class ScenarioBook : LossBook
{
    private long _rolledAtRevision;
    private Action<int>? _countSorted;

    /// <summary>An empty book.</summary>
    /// <exception cref="BookException">The set is malformed.</exception>
    public ScenarioBook(BookScenarios scenarios)
        : this(
            new BookHead(0) { Scenarios = (scenarios ?? throw new ArgumentNullException(nameof(scenarios))).Checked() })
    {
    }

    internal ScenarioBook(BookHead head)
        : base(new Hierarchy((path, parent, isPosition) => new ScenarioNode(path, parent, isPosition))) =>
        (Revision, Scenarios, Staged, _rolledAtRevision) =
            (head.Revision, head.Scenarios!, head.Staged, head.RolledAtRevision);

    /// <summary>The current set.</summary>
    public BookScenarios Scenarios { get; private set; }

    /// <summary>The set that is being filled for the next roll; null if there is none.</summary>
    public BookScenarios? Staged { get; private set; }

    /// <summary>The paths of the positions that lack a vector in the staged set, in order.</summary>
    public IEnumerable<string> Unstaged =>
        Nodes.PositionsFrom(Nodes.Root, null, node => UnstagedCount(node) > 0).Select(node => node.Path);

    internal override long Bytes =>
        Nodes.Bytes + (sizeof(double) * (((long)PositionCount * Scenarios.Count)
            + ((long)((ScenarioNode)Nodes.Root).Staged.Positions * StagedCount)
            + (2L * Nodes.GroupCount * (Scenarios.Count + StagedCount))));

    private int StagedCount => Staged?.Count ?? 0;

    /// <summary>Declares the next set, and discards any other that was staged. Repeating it changes nothing.</summary>
    /// <exception cref="BookException">The set is malformed, or has the current one's id.</exception>
    public void Stage(BookScenarios scenarios)
    {
        ArgumentNullException.ThrowIfNull(scenarios);
        StageTentatively(scenarios);
    }

    /// <summary>Switches to the staged set. Rolling to the current one changes nothing.</summary>
    /// <exception cref="BookException">That set is not staged, or some positions lack a vector in it.</exception>
    public void Roll(string scenarioSet) => RollTentatively(scenarioSet);

    /// <summary>
    /// What an update of the current set would do, and whether limits allow it. The book stays as it is.
    /// </summary>
    /// <exception cref="BookException">The update is malformed, or does not fit the book.</exception>
    public WhatIfResult WhatIf(BookUpdate update, params IEnumerable<NodeLimit> limits)
    {
        ArgumentNullException.ThrowIfNull(update);
        ArgumentNullException.ThrowIfNull(limits);
        return WhatIfResult.Of(this, update, limits);
    }

    /// <summary>Null if nothing changes.</summary>
    internal BookChange? StageTentatively(BookScenarios scenarios)
    {
        BookScenarios next = scenarios.Checked();
        return next.Id == Scenarios.Id
            ? throw new BookException(BookFault.Conflict, $"\"{next.Id}\" is the current scenario set; use a new id")
            : next.IsSame(Staged) ? null : Switch(Scenarios, next);
    }

    /// <summary>Null if nothing changes. The change names no touched nodes: every node has changed.</summary>
    internal BookChange? RollTentatively(string scenarioSet)
    {
        if (!IsStaged(scenarioSet))
        {
            return null;
        }

        if (UnstagedCount(Nodes.Root) is > 0 and var lacking)
        {
            string first = string.Join(", ", Unstaged.Take(10).Select(path => $"\"{path}\""));
            throw new BookException(
                BookFault.Conflict,
                $"{lacking:N0} {(lacking == 1 ? "position lacks" : "positions lack")} a vector in \"{scenarioSet}\": "
                + $"{first}{(lacking > 10 ? ", …" : "")}");
        }

        return Switch(Staged!, staged: null);
    }

    /// <summary>Whether an id is the staged set's, and not the current one's. Any other is refused.</summary>
    internal bool IsStaged(string? scenarioSet) =>
        scenarioSet is not null && scenarioSet != Scenarios.Id && (scenarioSet == Staged?.Id
            ? true
            : throw new BookException(
                BookFault.Conflict,
                $"the scenario set is \"{Scenarios.Id}\"{(Staged is null ? "" : $", with \"{Staged.Id}\" staged")}, "
                + $"and not \"{scenarioSet}\""));

    internal int UnstagedCount(BookNode node) =>
        Staged is null ? 0 : node.PositionCount - ((ScenarioNode)node).Staged.Positions;

    internal override void Check(BookUpdate update, BookQuotas quotas) => ScenarioCheck.Run(this, update, quotas);

    internal override long Growth(BookUpdate update)
    {
        long cells = 0, bytes = 0;
        if (update.ScenarioSet is not null && update.ScenarioSet == Staged?.Id)
        {
            return sizeof(double) * (long)update.Positions.Count * StagedCount;
        }

        HashSet<string> groups = [];
        foreach (PositionLosses position in update.Positions)
        {
            cells += position.StagedLosses.Length;
            if (Nodes.Find(position.Path) is { IsPosition: true })
            {
                continue;
            }

            (bytes, cells) = (bytes + Hierarchy.BytesOf(position.Path), cells + Scenarios.Count);
            string above = NodePath.Parent(position.Path) ?? NodePath.Root;
            for (; Nodes.Find(above) is not { IsPosition: false } && groups.Add(above); above = NodePath.Parent(above)!)
            {
                (bytes, cells) = (bytes + Hierarchy.BytesOf(above), cells + (2L * (Scenarios.Count + StagedCount)));
            }
        }

        return bytes + (sizeof(double) * cells);
    }

    internal override LossWindow WindowOf(BookNode? node) => LawOf(node).Window;

    internal override SampleDistribution DistributionOf(BookNode? node) => LawOf(node);

    internal override NodeCounts CountsOf(BookNode? node) => new(
        Scenarios.Count,
        Scenarios.Count,
        Math.Max(node?.Revision ?? 0, _rolledAtRevision),
        Scenarios.TimesUnixNanos.IsEmpty ? null : Scenarios.TimesUnixNanos.Span[^1],
        Late: 0,
        Pending: 0,
        WaitingFor: []);

    internal override NodeTable TableOf(BookNode? node)
    {
        BookScenarios scenarios = Scenarios;
        IEnumerable<BookNode> children = node is null ? [] : Nodes.ChildrenOf(node);
        return new(() => scenarios, Reader(node), [.. children.Select(child => NodeRow.Of(child, Reader(child)))]);

        static RowReader Reader(BookNode? node)
        {
            (double[]? losses, double[]? errors) = ((ScenarioNode?)node)?.Current.Share() ?? default;
            return (_, rounded, error) =>
            {
                rounded.Clear();
                error.Clear();
                losses.CopyTo(rounded);
                errors.CopyTo(error);
            };
        }
    }

    internal override BookSnapshot Snapshot()
    {
        (BookNode Node, long Revision, double[]? Losses, double[]? Staged)[] nodes =
        [
            .. Nodes.All.Cast<ScenarioNode>().Select(node => node.IsPosition
                ? (node, node.Revision, node.Current.Share().Losses, node.Staged.Share().Losses)
                : (node, node.Revision, null, null)),
        ];
        return new(
            new BookHead(Revision) { Scenarios = Scenarios, Staged = Staged, RolledAtRevision = _rolledAtRevision },
            nodes.Select(saved => new NodeRecord(saved.Node.Path, saved.Node.IsPosition, saved.Revision)
            {
                Losses = saved.Losses,
                StagedLosses = saved.Staged,
            }));
    }

    internal override void Restore(NodeRecord record)
    {
        var node = (ScenarioNode)Nodes.Ensure(record.Path, record.IsPosition, change: null);
        node.Revision = record.Revision;
        if (record.IsPosition)
        {
            node.Write(staged: false, record.Losses.Span);
            node.Write(staged: true, record.StagedLosses.Span);
        }
    }

    private protected override void Make(BookUpdate update, BookQuotas quotas, BookChange change)
    {
        bool staged = IsStaged(update.ScenarioSet);
        foreach (string path in update.Remove)
        {
            var node = (ScenarioNode)Require(path);
            Write(node, staged: false, [], change);
            Write(node, staged: true, [], change);
            change.Touch(node);
            Nodes.Remove(node, change);
        }

        foreach (PositionLosses position in update.Positions)
        {
            var node = (ScenarioNode)Nodes.Ensure(position.Path, isPosition: true, change);
            Write(node, staged, position.Losses.Span, change);
            if (!staged)
            {
                Write(node, staged: true, position.StagedLosses.Span, change);
                change.Touch(node);
            }
        }

        if (update.Remove.Count > 0)
        {
            Nodes.Prune(change);
        }
    }

    private static void Write(ScenarioNode position, bool staged, ReadOnlySpan<double> losses, BookChange change)
    {
        double[] old = position.In(staged).Losses.AsSpan().ToArray();
        if (old.Length > 0 || losses.Length > 0)
        {
            position.Write(staged, losses);
            change.OnUndo(() => position.Write(staged, old));
        }
    }

    private ScenarioLaw LawOf(BookNode? node)
    {
        if (node is null)
        {
            return new ScenarioLaw().Of(Scenarios, new double[Scenarios.Count]);
        }

        MarkRead(node);
        return ((ScenarioNode)node).Law(Scenarios, _countSorted ??= CountSorted);
    }

    /// <summary>Empties the staged vectors, after making them the current ones if their set becomes current.</summary>
    private BookChange Switch(BookScenarios current, BookScenarios? staged)
    {
        BookChange change = Begin();
        bool rolls = current != Scenarios;
        (BookScenarios, BookScenarios?, long) sets = (Scenarios, Staged, _rolledAtRevision);
        (ScenarioNode Node, NodeVector Current, NodeVector Staged)[] before = Staged is null
            ? []
            : [.. Nodes.All.Cast<ScenarioNode>().Select(node => (node, node.Current, node.Staged))];
        foreach ((ScenarioNode node, NodeVector inUse, NodeVector next) in before)
        {
            Place(node, rolls ? next : inUse, default);
        }

        (Scenarios, Staged, _rolledAtRevision) = (current, staged, rolls ? Revision : _rolledAtRevision);
        change.OnUndo(() =>
        {
            // Undoing a later write may have left the vectors in use in other arrays, so they are taken as they are.
            (Scenarios, Staged, _rolledAtRevision) = sets;
            foreach (ScenarioNode node in Nodes.All.Cast<ScenarioNode>())
            {
                node.Staged = default;
            }

            foreach ((ScenarioNode node, NodeVector inUse, NodeVector next) in before)
            {
                Place(node, rolls ? inUse : node.Current, rolls ? node.Current : next);
            }
        });
        return change;

        static void Place(ScenarioNode node, NodeVector current, NodeVector staged)
        {
            (node.Current, node.Staged) = (current, staged);
            node.ForgetDistribution();
        }
    }
}
