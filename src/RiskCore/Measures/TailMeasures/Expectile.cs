namespace RiskGrpc.Core;

/// <summary>The e with p E(X − e)₊ = (1−p) E(e − X)₊. It is coherent for p ≥ ½ (Han, Wang and Wu, Example 4).</summary>
internal sealed class Expectile(Level level) : Functional
{
    public override double? UpperRangeRatio => level.P >= 0.5 ? (level.P - level.Tail) / level.P : null;

    // The greatest deviation of its dual density, which a two-point loss attains with 1 − p on the higher point.
    public override double? StandardisedBound =>
        level.P >= 0.5 ? (level.P - level.Tail) / (2 * Math.Sqrt(level.P * level.Tail)) : null;

    public static Functional Of(Level level) => level.P == 0.5 ? PiecewiseDistortion.Mean : new Expectile(level);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        double value = Solve(x);
        if (x.Min < x.Max)
        {
            evaluation.CheckTail(x, value);
        }

        return value;
    }

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        // The nudge keeps a sample that lies exactly at the expectile below it, whichever way the solution was rounded.
        Distribution x = sensitivity.Law.Centred();
        double e = Solve(x) + (1e-13 * x.UpperMoment(x.Mean, 1)), above = x.UpperMoment(e, 0);
        double total = (level.P * above) + (level.Tail * (1 - above));
        var pivot = Pivot.InCentred(sensitivity.Law, e);
        sensitivity.Hinge(pivot, Side.Above, 1, 1, scale * level.P / total);
        sensitivity.Hinge(pivot, Side.Below, 1, 1, -scale * level.Tail / total);
    }

    protected override Work OwnWork(DataSize size) => 6 * size.Lookup;

    protected override MeasureProperties DeriveProperties() =>
        MeasureProperties.MonetaryAndHomogeneous("a greater loss moves the balance point up") with
        {
            RewardsMixing = Claim.When(level.P > 0.5, "its level is at least ½", "its level is below ½"),
            ComonotoneAdditive = Claim.No("only the mean is both an expectile and a distortion measure"),
            Respects = level.P > 0.5
                ? OrderClaims.UpTo(2, "it is coherent and law-invariant", "its dual weights jump at the expectile")
                : OrderClaims.UpTo(1, "it is monotone and law-invariant", "its level is below ½"),
        };

    private double Solve(Distribution x)
    {
        double mean = x.Mean;
        if (!double.IsFinite(mean) || x.Min == x.Max)
        {
            return mean;
        }

        // Once the part above e is known, the defining equation is linear in e.
        Tail tail = x.TailFrom(new IsAbove(level, mean));
        double total = (level.P * tail.Probability) + (level.Tail * (1 - tail.Probability));
        double e = mean + ((level.P - level.Tail) * tail.Probability / total * (tail.Mean - mean));
        return Math.Clamp(e, x.Min, x.Max);
    }

    private readonly struct IsAbove(Level level, double mean) : ITailTest
    {
        public bool NeedsNorm => false;

        // E(t − X)₊ = t − E X + E(X − t)₊.
        public bool Holds(double threshold, double excess, double norm) =>
            (level.P - level.Tail) * excess <= level.Tail * (threshold - mean);
    }
}
