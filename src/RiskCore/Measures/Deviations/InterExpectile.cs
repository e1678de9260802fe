namespace RiskGrpc.Core;

/// <summary>expectile(p) of X plus that of −X, which is expectile(p) − expectile(1−p) (Han, Wang and Wu, §3).</summary>
internal sealed class InterExpectile(Level level) : Deviation
{
    private readonly Functional _upper = Expectile.Of(level), _lower = Expectile.Of(level.Opposite);

    public override double? RangeRatio => level.P >= 0.5 ? (level.P - level.Tail) / (level.P * level.Tail) : null;

    public override (double Least, double Greatest) Bounds =>
        level.P >= 0.5 ? base.Bounds : (double.NegativeInfinity, 0);

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        _upper.Differentiate(sensitivity, scale);
        _lower.Differentiate(sensitivity, -scale);
    }

    protected override double Spread(Distribution x, ref Evaluation evaluation)
    {
        Distribution centred = x.Centred();
        double spread = _upper.Value(centred, ref evaluation) - _lower.Value(centred, ref evaluation);
        return level.P > 0.5 ? Math.Max(spread, 0) : spread;
    }

    // Below ½ it is minus a deviation.
    protected override Work OwnWork(DataSize size) => 12 * size.Lookup;

    protected override MeasureProperties DeriveProperties() => level.P >= 0.5
        ? base.DeriveProperties()
        : base.DeriveProperties() with { Respects = OrderClaims.All(Claim.No("it falls as the spread grows")) };
}
