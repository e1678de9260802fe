namespace RiskGrpc.Core;

/// <summary>Writes a node's loss in each scenario, as its rounded value and the error of that rounding.</summary>
internal delegate void RowReader(BookScenarios scenarios, Span<double> rounded, Span<double> errors);

/// <summary>One child of a node.</summary>
internal readonly record struct NodeRow(string Path, bool IsPosition, int PositionCount, RowReader Read)
{
    public static NodeRow Of(BookNode node, RowReader read) =>
        new(node.Path, node.IsPosition, node.PositionCount, read);
}

/// <summary>A node and its children over the node's scenarios, at one revision.</summary>
internal sealed class NodeTable(Func<BookScenarios> readScenarios, RowReader total, NodeRow[] children)
{
    public int ChildCount => children.Length;

    /// <summary>Breaks a measure down, and gives the parts of some of the children.</summary>
    /// <param name="measure">The measure.</param>
    /// <param name="after">Only children whose names come after this; null for all.</param>
    /// <param name="most">At most so many.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Breakdown Breakdown(Measure measure, string? after, int most, CancellationToken cancellation)
    {
        BookScenarios scenarios = readScenarios();
        int count = scenarios.Count;
        double[] whole = new double[count], wholeErrors = new double[count];
        double[] own = new double[count], ownErrors = new double[count], others = new double[count];
        var context = new EvaluationContext(Cancellation: cancellation);
        var law = new ScenarioLaw();

        total(scenarios, whole, wholeErrors);
        Estimate estimate = measure.Evaluate(law.Of(scenarios, whole), context);
        Explanation dual = measure.Explain(law, cancellation);
        List<BreakdownPart> parts = [];
        double? standalones = 0;
        string? partNote = null;
        foreach (NodeRow child in children)
        {
            cancellation.ThrowIfCancellationRequested();
            string name = NodePath.LastSegment(child.Path);
            child.Read(scenarios, own, ownErrors);
            Estimate alone = measure.Evaluate(law.Of(scenarios, own), context);
            standalones += alone.Value;
            partNote ??= alone.Value is null ? $"\"{name}\" has no value of its own: {alone.Note}" : null;
            if (parts.Count == most || (after is not null && NodePath.Order.Compare(name, after) <= 0))
            {
                continue;
            }

            // With the errors, the others keep their digits beside a child that dwarfs them.
            for (int s = 0; s < count; s++)
            {
                others[s] = whole[s] - own[s] + (wholeErrors[s] - ownErrors[s]);
            }

            parts.Add(new BreakdownPart(name)
            {
                Standalone = alone.Value,
                Contribution = dual.Value is null ? null : dual.Scenarios.Sum(s => s.Weight * own[s.Index]) + 0.0,
                Incremental = Defined(estimate.Value - measure.Evaluate(law.Of(scenarios, others), context).Value),
                IsPosition = child.IsPosition,
                PositionCount = child.PositionCount,
            });
        }

        double? diversification = children.Length > 0 ? Defined(standalones - estimate.Value) : 0;
        string?[] notes = estimate.Value is null ? [estimate.Note] :
        [
            estimate.Note,
            dual.Value is null ? $"no contributions: {dual.Note}" : null,
            diversification is null ? $"no diversification: {partNote ?? "it is ∞ − ∞"}" : null,
        ];
        return new Breakdown
        {
            Value = estimate.Value,
            Parts = parts,
            Diversification = estimate.Value is null ? null : diversification,
            Penalty = dual.Penalty,
            Note = string.Join("; ", notes.OfType<string>()) is { Length: > 0 } note ? note : null,
        };
    }

    private static double? Defined(double? value) => value is double.NaN ? null : value;
}
