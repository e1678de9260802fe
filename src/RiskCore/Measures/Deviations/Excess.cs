namespace RiskGrpc.Core;

/// <summary>
/// m(X) − E X. For a coherent, law-invariant m it is a deviation in the sense of Han, Wang and Wu, §2.
/// </summary>
internal sealed class Excess(Functional measure) : Deviation(measure)
{
    private readonly bool _centres = measure.CanCentre;

    public Functional Measure => measure;

    public override double? RangeRatio { get; } = measure.UpperRangeRatio;

    public override bool IsDistortion => measure is Distortion { IsConcave: true };

    public override bool HasVarianceBound => measure.StandardisedBound is not null;

    // A measure that respects cx(2) is at least what it gives for a sure loss of the mean.
    public override (double Least, double Greatest) Bounds =>
        measure.Properties is { StarShaped.IsYes: true, Respects.Cx2.IsYes: true }
            ? (0, double.PositiveInfinity)
            : base.Bounds;

    public override double MomentBound(double q) => measure.StandardisedBound ?? ((Distortion)measure).SlopeSpread(q);

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        measure.Differentiate(sensitivity, scale);
        sensitivity.Linear(-scale);
    }

    protected override double Spread(Distribution x, ref Evaluation evaluation)
    {
        Distribution view = _centres ? x.Centred() : x;
        double excess = measure.Value(view, ref evaluation) - view.Mean;
        return RangeRatio is null ? excess : Math.Max(excess, 0);
    }

    protected override MeasureProperties DeriveProperties()
    {
        // The mean is linear, and equal on both sides of a convex order, so these properties are the measure's own.
        MeasureProperties m = measure.Properties;
        MeasureProperties deviation = RangeRatio is null ? new() : base.DeriveProperties();
        return deviation with
        {
            CashAdditive = m.CashAdditive.IsYes ? Claim.No("it ignores a sure loss") : Claim.Unknown,
            Homogeneous = m.Homogeneous,
            ComonotoneAdditive = m.ComonotoneAdditive,
            Respects = (deviation.Respects with { Cx2 = m.Respects.Cx2, Cx3 = m.Respects.Cx3, Cx4 = m.Respects.Cx4 })
                .GivenMonotone(deviation.Monotone),
        };
    }
}
