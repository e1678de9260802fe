namespace RiskGrpc.Core;

/// <summary>
/// Value at risk: the lower quantile inf{x : F(x) ≥ p}, for which g(t) = 1 when t > 1 − p; or the upper one,
/// inf{x : F(x) > p}.
/// </summary>
internal sealed class Quantile(Level level, bool upper = false) : Distortion
{
    private readonly Reach _reach = new(level.Tail);

    public Level Level => level;

    public override bool IsConcave => false;

    public override bool IsContinuous => false;

    public override bool HasInfluenceDeviation => true;

    protected override double SlopeAtOne => 0;

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        evaluation.Check(_reach, x);
        return Of(x);
    }

    public override void CheckReach(Distribution x, ref Evaluation evaluation) => evaluation.Check(_reach, x);

    public override double At(double t) =>
        t > 0 && (upper ? t >= level.Tail - Level.Tolerance : t > level.Tail + Level.Tolerance) ? 1 : 0;

    public override Func<double, double> DensityOn(Distribution x) => AllAt(x, Of(x));

    public override double LeastCounted(Distribution x) => Of(x);

    public override Distortion QuantileAt(double share) => this;

    public override double Excess(Distribution x, double threshold) => Math.Max(Of(x) - threshold, 0);

    public override double SlopeSpread(double q) => double.PositiveInfinity;

    public override void AddInfluence(Influence influence, double floor, double scale)
    {
        if (Of(influence.Law) is var quantile && quantile > floor)
        {
            influence.Step(quantile, scale * influence.Sparsity(level));
        }
    }

    public override double InfluenceDeviation(Distribution x)
    {
        double above = x.UpperMoment(Of(x), 0);
        return SampleInfluence.SparsityOf(x, level) * Math.Sqrt(above * (1 - above));
    }

    public override (double Lower, double Upper)? OwnInterval(Distribution x, double confidence) =>
        OrderStatisticInterval.Of(x, level, confidence);

    private double Of(Distribution x) => upper ? x.UpperTailQuantile(level.Tail) : x.TailQuantile(level.Tail);
}
