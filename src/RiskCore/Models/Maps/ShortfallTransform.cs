namespace RiskGrpc.Core;

/// <summary><c>hardy_littlewood</c>: the distribution whose quantiles are the source's expected shortfalls.</summary>
internal sealed class ShortfallTransform(LawExpression source) : Transform($"hardy_littlewood", source)
{
    public const string NeedsMean = "hardy_littlewood needs a finite expected shortfall, and this law's is infinite";

    public override bool HasSamples => false;

    // The result holds its caller's cancellation token, which is why a law with any of these is not cached.
    public override int Shortfalls => Source.Shortfalls + 1;

    protected override BuiltLaw Apply(BuiltLaw source, in LawContext context) => source.Law switch
    {
        SampleDistribution samples => BuiltLaw.Of(SampleShortfallLaw.Of(samples, context.Cancellation)),
        QuantileLaw law when law.UpperDecay.HasMoment(1) =>
            BuiltLaw.Of(HardyLittlewoodLaw.Of(law, context.Cancellation)),
        _ => BuiltLaw.Absent(NeedsMean),
    };

    protected override (Work Work, DataSize Size) OwnWork(DataSize source) =>
        (source.Sort, new(source.Samples, Integrals: source.Integrals + 1));
}
