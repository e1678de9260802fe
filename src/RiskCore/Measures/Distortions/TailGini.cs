using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// g(t) = 1 − (1 − min(t/a, 1))² for a = 1 − p: the expected worse of two draws from beyond the level p, which is the
/// expected shortfall plus the Gini deviation of that tail.
/// </summary>
internal sealed class TailGini(Level level) : Distortion
{
    private static readonly DistortionCurve Square = new SquareCurve();

    private readonly Reach _reach = new(level.Tail);
    private readonly double _a = level.Tail;

    public override bool IsConcave => true;

    protected override double SlopeAtOne => 0;

    protected override double DerivativePasses => 8;

    /// <summary>Over the whole distribution it is the expected worse of two draws.</summary>
    public static Distortion Of(Level level) => level.Tail == 1 ? DualPower.Of(2) : new TailGini(level);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        evaluation.Check(_reach, x);
        double start = x.TailQuantile(_a);
        return start + Beyond(x, start);
    }

    public override void CheckReach(Distribution x, ref Evaluation evaluation) => evaluation.Check(_reach, x);

    public override double At(double t) => t >= _a ? 1 : t / _a * (2 - (t / _a));

    public override double LeastCounted(Distribution x) => x.TailQuantile(_a);

    public override double Excess(Distribution x, double threshold)
    {
        double start = Math.Max(x.TailQuantile(_a), threshold);
        return start - threshold + Beyond(x, start);
    }

    // g′ falls evenly from 2/a to 0 on the tail, and is 0 elsewhere. The best constant is a share u ≤ ½ of 2/a, and the
    // powers are taken of r = u/(1 − u), so that none overflows.
    public override double SlopeSpread(double q)
    {
        if (double.IsInfinity(q))
        {
            return 1 / _a;
        }

        double r = Bisection.First(
            0, 1, ratio => (_a * (Math.Pow(ratio, q) - 1) / (1 + ratio)) + (level.P * q * Math.Pow(ratio, q - 1)) >= 0);
        double moment = (_a * (Math.Pow(r, q + 1) + 1) / ((1 + r) * (q + 1))) + (level.P * Math.Pow(r, q));
        return 2 / (_a * (1 + r)) * Math.Pow(moment, 1 / q);
    }

    public override void AddInfluence(Influence influence, double floor, double scale)
    {
        double start = Math.Max(influence.Law.TailQuantile(_a), floor);
        influence.Clamped(start, double.PositiveInfinity, 2 * scale / _a);
        influence.Smooth(Square, start, -scale / _a / _a);
    }

    protected override Work OwnWork(DataSize size) => (2 * size.Lookup) + SmoothDistortion.WorkOfSum(size);

    // Beyond the quantile g(S) is 2S/a − S²/a², and the curve S² has no kink.
    private double Beyond(Distribution x, double start) => x.UpperMoment(start, 1) is var excess && excess > 0
        ? double.IsInfinity(excess) ? excess : ((2 * excess) - (x.DistortedExcess(Square, start) / _a)) / _a
        : excess;

    private sealed class SquareCurve : DistortionCurve
    {
        public override bool IsConcave => false;

        public override double PowerAtZero => 2;

        public override double SlopeVariance => 1.0 / 3;

        public override double At(double t) => t * t;

        public override double DualAt(double s) => s * (2 - s);

        public override void Apply(Span<double> points) => TensorPrimitives.Multiply(points, points, points);

        public override void ApplyLogSlope(Span<double> depths) =>
            TensorPrimitives.Subtract(Math.Log(2), depths, depths);
    }
}
