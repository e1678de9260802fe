namespace RiskGrpc.Core;

/// <summary><c>given_state</c>: the samples in one state.</summary>
internal sealed class GivenState(LawExpression source, string state) : Transform($"given_state {state}", source)
{
    public override bool KeepsSamples => Source.KeepsSamples;

    public override bool IsFixedSubset => Source.IsFixedSubset;

    public override bool IsView => Source.IsView;

    protected override BuiltLaw Apply(BuiltLaw source, in LawContext context) => source.Law!.GivenState(state) switch
    {
        null => BuiltLaw.Absent($"{Origin} has no samples with weight in state {Notation.Quote(state)}"),
        var part => BuiltLaw.Of(context.NeedsCopy ? part.Snapshot() : part),
    };

    protected override (Work Work, DataSize Size) OwnWork(DataSize source) =>
        (IsView ? default : source.Pass, source with { States = 1 });
}
