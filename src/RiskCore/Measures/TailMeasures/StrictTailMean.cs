namespace RiskGrpc.Core;

/// <summary>
/// The mean of the losses strictly above the linearly interpolated quantile, as in PerformanceAnalytics.
/// </summary>
internal sealed class StrictTailMean(Level level) : Functional
{
    private readonly InterpolatedQuantile _quantile = new(level, 7);
    private readonly Reach _reach = new(level.Tail);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if (x is SampleDistribution { HasEqualWeights: false })
        {
            return evaluation.Undefined(InterpolatedQuantile.NeedsEqualWeights);
        }

        evaluation.Check(_reach, x);
        double tail = ShareAbove(x);
        return tail > 0 ? x.TailAverage(0, tail) : evaluation.Undefined("no loss lies strictly above the quantile");
    }

    public override void Differentiate(Sensitivity sensitivity, double scale) =>
        PiecewiseDistortion.Shortfall(Level.OfTail(ShareAbove(sensitivity.Law))).Differentiate(sensitivity, scale);

    protected override MeasureProperties DeriveProperties() => new()
    {
        Monotone = Claim.No("raising a loss that ties with the quantile brings it into the tail, and lowers the mean"),
        CashAdditive = Claim.Yes("a sure loss adds its amount"),
        Homogeneous = Claim.Yes("it scales with the losses"),
        ComonotoneAdditive = Claim.No("ties at the quantile change which samples count"),
        Respects = OrderClaims.All(Claim.No("ties at the quantile change which samples count")),
    };

    // No sample lies between the interpolated quantile and the one below it, which unlike the former is not rounded.
    private double ShareAbove(Distribution x) => x is SampleDistribution samples
        ? x.UpperMoment(samples.ValueAtRank(_quantile.Locate(samples.Count).Rank), 0)
        : x is QuantileLaw { Breaks: [] } ? level.Tail
        : Math.Min(level.Tail, x.UpperMoment(x.TailQuantile(level.Tail), 0));
}
