namespace RiskGrpc.Core;

// Distorted means, exponential moments, and the expectation of any function of the level.
internal abstract partial class QuantileLaw
{
    internal sealed override double DistortedMean(SmoothCurve g) => QuantileAt(0)
        + (Distorted(g.LogAt, g.PowerAtZero, 0, double.PositiveInfinity)
            - Mirror.Distorted(g.LogDualAt, g.DualPowerAtZero, 0, double.PositiveInfinity));

    internal sealed override double DistortedExcess(SmoothCurve g, double threshold)
    {
        if (JumpOver(threshold) is { } jump && threshold < jump.High)
        {
            return ((jump.High - threshold) * g.At(Logit.Tail(jump.Logit)))
                + DistortedExcess(g, jump.High, Math.BitIncrement(jump.Logit));
        }

        return DistortedExcess(g, threshold, LogitOf(threshold));
    }

    internal sealed override double ScaledMoment(double centre, Side side, double order, double unit)
    {
        if (side == Side.Below)
        {
            return Mirror.ScaledMoment(-centre, Side.Above, order, unit);
        }

        if (!UpperDecay.HasMoment(order) || centre >= Max)
        {
            return centre >= Max ? 0 : double.PositiveInfinity;
        }

        // The logit is kink + s², which smooths the root that a small power has at the centre.
        double kink = LogitOf(centre);
        double LogTerm(double z) => (order * (LogDistanceAt(z, centre) - Math.Log(unit))) + Logit.LogDensity(z);
        double[] breaks = [.. Breaks.Where(z => z > kink).Select(z => Math.Sqrt(z - kink))];
        return 2 * Math.Exp(
            LogQuadrature.Upward(s => LogTerm(kink + (s * s)) + Math.Log(s), 0, double.PositiveInfinity, breaks));
    }

    internal sealed override double CentralNorm(double order) => AbsoluteNorm(Mean, order);

    // For the threshold Q(z).
    private double DistortedExcess(SmoothCurve g, double threshold, double z)
    {
        double above = Distorted(g.LogAt, g.PowerAtZero, Math.Max(z, 0), double.PositiveInfinity);
        return z >= 0
            ? above
            : above + (QuantileAt(0) - threshold - Mirror.Distorted(g.LogDualAt, g.DualPowerAtZero, 0, -z));
    }

    /// <summary>ln E e^(θX) for θ > 0, to full relative precision for small θ; +∞ where it diverges.</summary>
    internal virtual double LogMgf(double theta)
    {
        if (!UpperDecay.HasExponentialMoment(theta))
        {
            return double.PositiveInfinity;
        }

        // By parts, E e^(θ(X − m)) = 1 + above − below; about the median, below is at most ½.
        double median = QuantileAt(0);
        double above = LogExponentialTail(theta, median), below = Mirror.LogExponentialTail(-theta, -median);
        return theta * median + (above < 0
            ? NearZero.LogP1(Math.Exp(above) - Math.Exp(below))
            : LogSpace.Add(above, NearZero.LogP1(-Math.Exp(below))));
    }

    /// <summary>‖X − centre‖ₚ for any real order p ≥ 1; +∞ where it diverges.</summary>
    internal double AbsoluteNorm(double centre, double order)
    {
        if (!UpperDecay.HasMoment(order) || !LowerDecay.HasMoment(order))
        {
            return double.PositiveInfinity;
        }

        return Math.Exp(LogExpect(z => order * LogDistanceAt(z, centre), LogitOf(centre)) / order);
    }

    /// <summary>ln |Q(z) − loss|, also where Q overflows.</summary>
    internal double LogDistanceAt(double z, double loss)
    {
        double distance = Math.Abs(QuantileAt(z) - loss);
        return double.IsFinite(distance) ? Math.Log(distance) : z > 0 ? LogRise(0, z) : Mirror.LogRise(0, -z);
    }

    /// <summary>
    /// ln ∫ e^f dp over all levels, for an f of the level's logit. The caller has decided from the tails' decay that it
    /// converges.
    /// </summary>
    /// <param name="logF">The logarithm of the function.</param>
    /// <param name="kinks">Logits at which it is not smooth, in any order.</param>
    internal double LogExpect(Func<double, double> logF, params ReadOnlySpan<double> kinks)
    {
        double[] breaks = [.. Breaks.Union(kinks.ToArray().Where(double.IsFinite)).Order()];
        double[] mirrored = [.. breaks.Select(z => -z).Reverse()];
        double above = LogQuadrature.Upward(z => logF(z) + Logit.LogDensity(z), 0, double.PositiveInfinity, breaks);
        double below =
            LogQuadrature.Upward(z => logF(-z) + Logit.LogDensity(z), 0, double.PositiveInfinity, mirrored, above);
        return LogSpace.Add(above, below);
    }

    // ∫ g(P(X > x)) dx between the quantiles at two logits.
    private double Distorted(Func<double, double> logG, double power, double from, double to)
    {
        if (to == double.PositiveInfinity && !UpperDecay.HasMoment(1 / power) && !FadesAtBorder(logG, power))
        {
            return double.PositiveInfinity;
        }

        return Math.Exp(LogQuadrature.Upward(z => logG(Logit.LogTail(z)) + LogSlopeAt(z), from, to, Breaks))
            + Math.Exp(LogSumOverJumpsAt(from, to, jump => logG(Logit.LogTail(jump.Logit)) + jump.LogSize));
    }

    // Where the powers of g and of the tail cancel, g's slowly varying factor decides. Wang's can fade fast enough.
    private bool FadesAtBorder(Func<double, double> logG, double power)
    {
        const double Depth = 1e12;
        return UpperDecay.IsBorder(1 / power) && logG(-Depth) + power * Depth < -100;
    }

    // ln ∫ |θ| e^(θ(x − median)) P(X > x) dx from the median up.
    private double LogExponentialTail(double theta, double median) => LogSpace.Add(
        Math.Log(Math.Abs(theta)) + LogQuadrature.Upward(
            z => theta * (QuantileAt(z) - median) + Logit.LogTail(z) + LogSlopeAt(z),
            0, double.PositiveInfinity, Breaks),
        LogSumOverJumps(median, Max, jump => Logit.LogTail(jump.Logit)
            + theta * ((theta > 0 ? jump.High : jump.Low) - median)
            + Math.Log(-NearZero.ExpM1(-Math.Abs(theta) * (jump.High - jump.Low)))));
}
