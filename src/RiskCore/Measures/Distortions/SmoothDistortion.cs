namespace RiskGrpc.Core;

/// <summary>The distortion measure of a smooth curve.</summary>
internal sealed class SmoothDistortion(DistortionCurve curve) : Distortion
{
    public override bool IsConcave => curve.IsConcave;

    public override string? WhyNoError => curve.PowerAtZero <= 0.5
        ? "with ρ ≤ ½ the largest samples dominate, and the estimate is not asymptotically normal"
        : null;

    protected override double SlopeAtOne => curve.SlopeAtOne;

    protected override double DerivativePasses => 8;

    protected override bool IsTailFree => curve.PowerAtZero <= 0.5;

    public override double Value(Distribution x, ref Evaluation evaluation) => x.DistortedMean(curve);

    public override double At(double t) => curve.At(t);

    public override void Apply(Span<double> points) => curve.Apply(points);

    public override double Excess(Distribution x, double threshold) => x.DistortedExcess(curve, threshold);

    public override double SlopeSpread(double q) =>
        double.IsInfinity(q) ? (curve.SlopeAtZero - curve.SlopeAtOne) / 2
        : (1 - curve.PowerAtZero) * q >= 1 - 1e-12 ? double.PositiveInfinity
        : q == 2 ? Math.Sqrt(curve.SlopeVariance)
        : SlopeNorm.Least(curve, q);

    public override void AddInfluence(Influence influence, double floor, double scale) =>
        influence.Smooth(curve, floor, scale);

    protected override Work OwnWork(DataSize size) => WorkOfSum(size);

    /// <summary>The curve is evaluated at some points of a few nodes on each level of the tree.</summary>
    public static Work WorkOfSum(DataSize size) =>
        size.Lookup + new Work(60 * Math.Min(size.Samples, 250 * Math.Log2(size.Samples + 1)));
}
