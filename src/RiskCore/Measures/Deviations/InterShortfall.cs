namespace RiskGrpc.Core;

/// <summary>
/// es(p) of X plus es(p) of −X: the distance between the means of the two tails (Han, Wang and Wu, §3).
/// </summary>
internal sealed class InterShortfall(Level level) : Deviation
{
    private readonly Distortion _upper = PiecewiseDistortion.Shortfall(level);
    private readonly Distortion _lower = new PiecewiseDistortion([(level.P, 0)]);

    public override double? RangeRatio => level.P == 0 ? 0 : 1 / level.Tail;

    public override bool IsDistortion => true;

    // h′ is ±1/(1−p) on two stretches of width min(p, 1−p), and 0 between them.
    public override double MomentBound(double q) =>
        level.P == 0 ? 0 : Math.Pow(2 * Math.Min(level.P, level.Tail), 1 / q) / level.Tail;

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        _upper.Differentiate(sensitivity, scale);
        _lower.Differentiate(sensitivity, -scale);
    }

    protected override double Spread(Distribution x, ref Evaluation evaluation)
    {
        Distribution centred = x.Centred();
        return Math.Max(_upper.Value(centred, ref evaluation) - _lower.Value(centred, ref evaluation), 0);
    }

    protected override Work OwnWork(DataSize size) => 8 * size.Lookup;
}
