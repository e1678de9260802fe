namespace RiskGrpc.Core;

/// <summary>
/// The greatest value of a deviation over all laws with the same p-th central absolute moment vᵖ: v times a constant
/// (Han, Wang and Wu, Proposition 4 and Remark 1).
/// </summary>
internal sealed class WorstDeviation(Deviation deviation, double p) : Deviation
{
    // A smooth curve's bound takes a quadrature, which parsing should not wait for.
    private readonly Lazy<double> _bound =
        new(() => deviation.MomentBound(p == 1 ? double.PositiveInfinity : p / (p - 1)));

    public override Cost Cost => p == 2 ? Cost.Logarithmic : Cost.Pass;

    public override double? RangeRatio =>
        deviation.RangeRatio == 0 ? 0 : p == 1 ? 2 * _bound.Value : double.PositiveInfinity;

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        Distribution x = sensitivity.Law.Centred();
        double v = Norm(x);
        if (v == 0 || scale == 0 || RangeRatio == 0)
        {
            return;
        }

        if (p == 1)
        {
            new MeanAbsoluteDeviation().Differentiate(sensitivity, scale * _bound.Value);
            return;
        }

        // The linear term is the effect of moving the mean.
        var mean = Pivot.InCentred(sensitivity.Law, x.Mean);
        double Moment(Side side) => x.ScaledMoment(x.Mean, side, p - 1, v);
        sensitivity.Hinge(mean, Side.Above, p, v, scale * _bound.Value);
        sensitivity.Hinge(mean, Side.Below, p, v, scale * _bound.Value);
        sensitivity.Linear(p == 2 ? 0 : -scale * _bound.Value * (Moment(Side.Above) - Moment(Side.Below)));
    }

    protected override double Spread(Distribution x, ref Evaluation evaluation)
    {
        double v = Norm(x.Centred());
        return v == 0 ? 0 : v * _bound.Value;
    }

    protected override Work OwnWork(DataSize size) => (3 * size.Lookup) + (p == 2 ? default : 4 * size.Pass);

    protected override MeasureProperties DeriveProperties()
    {
        MeasureProperties general = base.DeriveProperties();
        if (RangeRatio == 0)
        {
            return general;
        }

        Claim higher = p == 2 ? Claim.Yes("the order requires equal variances") : Claim.Unknown;
        return general with
        {
            ComonotoneAdditive = double.IsInfinity(_bound.Value) ? Claim.Unknown : general.ComonotoneAdditive,
            Respects = general.Respects with { Cx3 = higher, Cx4 = higher },
        };
    }

    // v = ‖X − E X‖ₚ.
    private double Norm(Distribution x) =>
        p == 2 || x.Min == x.Max || !double.IsFinite(x.Mean) ? x.StandardDeviation : x.CentralNorm(p);
}
