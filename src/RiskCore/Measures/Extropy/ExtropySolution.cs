namespace RiskGrpc.Core;

/// <summary>The minimum over η of η + √(1+c) ‖(X − η)₊‖₂ (Qian and Yang, Theorem 4).</summary>
/// <param name="Value">The minimum.</param>
/// <param name="Threshold">The minimiser η*.</param>
/// <param name="Excess">E (X − η*)₊.</param>
/// <param name="Probability">P(X > η*).</param>
internal readonly record struct ExtropySolution(double Value, double Threshold, double Excess, double Probability)
{
    /// <summary>Whether the maxima hold enough probability to take all the dual weight.</summary>
    public bool IsMaximum => Excess == 0;

    public static ExtropySolution Of(Distribution x, double c)
    {
        double max = x.Max;
        if (x.Min == max || (x is not SampleDistribution && c > 0 && HasHeavyMaximum(x, c)))
        {
            return new(max, max, 0, 0);
        }

        if (c == 0)
        {
            return new(x.Mean, double.NegativeInfinity, double.PositiveInfinity, 1);
        }

        if (double.IsInfinity(max) && double.IsInfinity(x.UpperNorm(x.TailQuantile(0.5))))
        {
            return new(double.PositiveInfinity, double.NaN, double.PositiveInfinity, double.NaN);
        }

        // With the part above η known to have probability P, mean M and deviation s, the first-order condition (5) is
        // (M − η)² ((1+c)P − 1) = s².
        Tail tail = x.TailFrom(new IsAbove(Math.Sqrt(1 + c)));
        double p = tail.Probability, root = Math.Sqrt(Math.Max(0, (c * p) - (1 - p)));
        double value = Math.Min(tail.Mean + (tail.StandardDeviation * root), max);
        if (tail.StandardDeviation == 0 || (value >= max - (1e-5 * (max - tail.Mean)) && HasHeavyMaximum(x, c)))
        {
            return new(max, max, 0, 0);
        }

        double distance = tail.StandardDeviation / root;
        if (p < 1 && root < 1e-4)
        {
            // Nearly tied maxima make that quotient one of two rounding errors; η* cannot pass the next loss down.
            distance = Math.Min(distance, tail.Mean - x.TailQuantile(p));
        }

        return new(value, tail.Mean - distance, p * distance, p);
    }

    // (1+c) P(X = max) ≥ 1. At equality every η down to the next loss is a minimiser, and the maximum is the one meant.
    private static bool HasHeavyMaximum(Distribution x, double c) =>
        x.UpperTailQuantile(1 / (1 + c)) == x.Max;

    private readonly struct IsAbove(double factor) : ITailTest
    {
        public bool NeedsNorm => true;

        // The objective's slope in η, 1 − √(1+c) · excess/norm, is not negative.
        public bool Holds(double threshold, double excess, double norm) => norm >= factor * excess;
    }
}
