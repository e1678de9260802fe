namespace RiskGrpc.Core;

/// <summary>
/// The supremum over the W₂ ball of radius ε: the greatest g(D + ε √(1−t²) ‖h′‖₂) + tε + E X over t (Han, Wang and Wu,
/// Proposition 5). For extropy, ‖h′‖₂ is √c and g is the identity, which gives Qian and Yang's bound m + √(1+c) ε.
/// </summary>
internal sealed class WorstCaseWasserstein(MeanDeviation measure, double radius) : Functional(measure)
{
    private readonly double _norm = measure.Deviation.MomentBound(2);

    protected override bool IsNeverFinite =>
        double.IsInfinity(_norm) && double.IsInfinity(measure.Weighting.At(double.PositiveInfinity));

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        double value = measure.Value(x, ref evaluation);
        return double.IsFinite(value) ? x.Mean + Worst(measure.Deviation.Value(x, ref evaluation)).Loading : value;
    }

    // By the envelope theorem, the best t may be held fixed.
    public override void Differentiate(Sensitivity sensitivity, double scale) => measure.Differentiate(
        sensitivity, scale, Worst(measure.Deviation.Value(sensitivity.Law, sensitivity.Context)).Deviation);

    protected override Work OwnWork(DataSize size) => new(10_000 * (1 + measure.Weighting.Kinks.Count()));

    protected override MeasureProperties DeriveProperties()
    {
        if (double.IsInfinity(_norm))
        {
            return new();
        }

        // With a linear weighting it is the measure plus a constant. Otherwise a supremum can only be said to keep.
        MeasureProperties m = measure.Properties;
        Claim Kept(Claim claim) => measure.Weighting.IsLinear ? claim : claim.IfYes();
        Claim positive = Claim.No("it is positive even where there is no loss");
        return new()
        {
            Monotone = Kept(m.Monotone),
            CashAdditive = m.CashAdditive,
            Homogeneous = positive,
            RewardsMixing = Kept(m.RewardsMixing),
            PenalisesSize = positive,
            ComonotoneAdditive = positive,
            Respects = m.Respects.Select(Kept),
        };
    }

    // The budget ε is split between spread, ε·s, and shift, ε·√(1−s²). Between two kinks of g the objective has one
    // peak in s: its slope has the sign of g′·‖h′‖ − s/√(1−s²), where g′ is falling or concave and the last term
    // convex.
    private (double Loading, double Deviation) Worst(double d)
    {
        Weighting g = measure.Weighting;
        double reach = radius * _norm;
        if (double.IsInfinity(d + reach))
        {
            return (g.At(double.PositiveInfinity) + radius, double.PositiveInfinity);
        }

        static double Shift(double s) => Math.Sqrt((1 - s) * (1 + s));
        bool IsPastPeak(double s) => Shift(s) * _norm * g.Slope(d + (s * reach)) < s;

        // The doubles from 1 to 2 are evenly spaced, so the search never strays to an s so small that g′ underflows.
        double[] ends = [0, .. g.Kinks.Where(k => k > d && k < d + reach).Select(k => (k - d) / reach), 1];
        return ends
            .Zip(ends[1..], (from, to) => Bisection.First(1 + from, 1 + to, s => IsPastPeak(s - 1)) - 1)
            .Append(0)
            .Max(s => (g.At(d + (s * reach)) + (radius * Shift(s)), d + (s * reach)));
    }
}
