namespace RiskGrpc.Core;

/// <summary><c>normal_fit</c>: the normal distribution with the source's mean and standard deviation.</summary>
internal sealed class NormalFit(LawExpression source) : Transform($"normal_fit", source)
{
    public override bool HasSamples => false;

    public override int FitCount => Source.FitCount + 1;

    protected override BuiltLaw Apply(BuiltLaw source, in LawContext context)
    {
        Distribution x = source.Law!;
        if (MomentApproximation.WhyNoNormalFit(x) is { } why)
        {
            return BuiltLaw.Absent(why);
        }

        (double mean, double deviation) = (x.Mean, x.StandardDeviation);
        return double.IsFinite(mean + deviation)
            ? BuiltLaw.Of(
                deviation > 0 ? AffineLaw.Of(NormalLaw.Standard, deviation, mean) : new ConstantLaw(mean),
                null,
                new ModelParameters("normal_fit", [new("mu", mean), new("sigma", deviation)]))
            : BuiltLaw.Absent("a normal fit needs a finite mean and standard deviation");
    }

    protected override (Work Work, DataSize Size) OwnWork(DataSize source) =>
        (Source.IsView ? 4 * source.Lookup : source.Sort, DataSize.Parametric);
}
