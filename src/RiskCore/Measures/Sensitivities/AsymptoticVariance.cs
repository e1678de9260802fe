namespace RiskGrpc.Core;

/// <summary>E IF², the limit of n times an estimate's variance (Han, Wang and Wu, Theorem 5 and (24)).</summary>
internal sealed class AsymptoticVariance(Functional measure) : Statistic("an asymptotic variance", measure)
{
    public override Cost Cost => Cost.Pass;

    protected override bool IsNeverFinite => measure.WhyNoError is not null;

    public override Work WorkOn(DataSize size, Func<string, DataSize> sizeOf) =>
        measure.WorkOn(size, sizeOf) + measure.DerivativeWorkOn(size, sizeOf);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if (measure.WhyNoError is { } why)
        {
            return evaluation.Undefined(why);
        }

        double value = measure.Value(x, ref evaluation);
        if (!double.IsFinite(value))
        {
            return Math.Abs(value);
        }

        if (x is SampleDistribution samples)
        {
            var influence = SampleInfluence.Of(measure, samples, evaluation.Context);
            return influence.Refusal is { } refusal ? evaluation.Undefined(refusal) : influence.Variance();
        }

        // At 1e9 ± 1e-3 the integrand would be rounding noise, and only a fixed threshold would notice the shift.
        var ofLaw = new LawInfluence((QuantileLaw)(measure.HasFixedThreshold ? x : x.Centred()), evaluation.Context);
        measure.Differentiate(ofLaw, 1);
        return ofLaw.Refusal is null ? ofLaw.Variance() : evaluation.Undefined(ofLaw.Refusal);
    }

    protected override MeasureProperties DeriveProperties() =>
        new() { CashAdditive = Claim.No("it is zero for every sure loss") };
}
