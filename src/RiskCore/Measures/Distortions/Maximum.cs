namespace RiskGrpc.Core;

/// <summary>The greatest loss that has weight: g(t) = 1 for t > 0.</summary>
internal sealed class Maximum : Distortion
{
    private Maximum()
    {
    }

    public static Maximum Instance { get; } = new();

    public override bool IsConcave => true;

    public override bool IsContinuous => false;

    public override string WhyNoError => "the largest sample is not asymptotically normal";

    protected override double SlopeAtOne => 0;

    protected override bool IsTailFree => true;

    public override double Value(Distribution x, ref Evaluation evaluation) => x.Max;

    public override double At(double t) => t > 0 ? 1 : 0;

    public override Func<double, double> DensityOn(Distribution x) => AllAt(x, x.Max);

    public override double LeastCounted(Distribution x) => x.Max;

    public override Distortion QuantileAt(double share) => this;

    public override double Excess(Distribution x, double threshold) => Math.Max(x.Max - threshold, 0);

    public override double SlopeSpread(double q) => double.PositiveInfinity;

    public override void AddInfluence(Influence influence, double floor, double scale) => influence.Refuse(WhyNoError);

    protected override MeasureProperties DeriveProperties() => base.DeriveProperties() with
    {
        Respects = OrderClaims.All(Claim.Yes("each order bounds the partial moments beyond the other law's maximum")),
    };
}
