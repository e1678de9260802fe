namespace RiskGrpc.Core;

// Means and deviations, of the whole law and of its parts. Each is a central quantile plus what lies above it, less
// what lies below it, so that every integrand is positive.
internal abstract partial class QuantileLaw
{
    private const double LastLogit = 700;

    // Below this level the quantile may dwarf the mean above it, and their difference would cancel.
    private const double LowLogit = -8;

    internal override double Mean =>
        QuantileAt(0) + (Math.Exp(LogMomentAt(0, 1)) - Math.Exp(Mirror.LogMomentAt(0, 1)));

    internal override double StandardDeviation
    {
        get
        {
            if (!UpperDecay.HasMoment(2) || !LowerDecay.HasMoment(2))
            {
                return double.PositiveInfinity;
            }

            double above = LogMomentAt(0, 1), below = Mirror.LogMomentAt(0, 1);
            double offset = LogSpace.Subtract(Math.Max(above, below), Math.Min(above, below));
            return Math.Exp(
                LogSpace.Subtract(LogSpace.Add(LogMomentAt(0, 2), Mirror.LogMomentAt(0, 2)), 2 * offset) / 2);
        }
    }

    internal override double Gini => UpperDecay.HasMoment(1) && LowerDecay.HasMoment(1)
        ? Math.Exp(LogExpect(LogSlopeAt))
            + Math.Exp(LogSumOverJumps(Min, Max, jump => Logit.LogDensity(jump.Logit) + jump.LogSize))
        : double.PositiveInfinity;

    internal sealed override double TailAverage(double from, double to) =>
        from <= 0 ? ShortfallAt(Logit.OfTail(to)) : AverageBetween(Logit.OfTail(to), Logit.OfTail(from));

    /// <summary>The mean of Q above the level with logit <paramref name="z"/>: the expected shortfall there.</summary>
    internal double ShortfallAt(double z)
    {
        if (z == double.NegativeInfinity)
        {
            return Mean;
        }

        if (!UpperDecay.HasMoment(1))
        {
            return double.PositiveInfinity;
        }

        return z < LowLogit && !LowerDecay.HasExponentialMoment(double.Epsilon)
            ? AverageBetween(z, double.PositiveInfinity)
            : QuantileAt(z) + Math.Exp(LogMomentAt(z, 1) - Logit.LogTail(z));
    }

    internal sealed override Tail TailFrom<TTest>(TTest test)
    {
        bool Holds(double z)
        {
            double threshold = QuantileAt(z);
            if (threshold >= Max || threshold == double.NegativeInfinity)
            {
                return threshold >= Max;
            }

            double norm = test.NeedsNorm ? Math.Exp(LogMomentAt(z, 2) / 2) : double.NaN;
            return test.Holds(threshold, Math.Exp(LogMomentAt(z, 1)), norm);
        }

        if (Holds(MomentLadder.Bottom))
        {
            return new Tail(1, Mean, test.NeedsNorm ? StandardDeviation : double.NaN);
        }

        double edge = Bisect(Holds, MomentLadder.Bottom, LastLogit);
        return new Tail(Logit.Tail(edge), ShortfallAt(edge), test.NeedsNorm ? DeviationAbove(edge) : double.NaN);
    }

    // The least logit at which a condition holds. Halving asinh z visits the costly far tail only if the answer is
    // there.
    private static double Bisect(Func<double, bool> holds, double fails, double holdsAt)
    {
        double low = Math.Asinh(fails), high = Math.Asinh(holdsAt);
        while (high - low > 1e-14)
        {
            double middle = (low + high) / 2;
            (low, high) = holds(Math.Sinh(middle)) ? (low, middle) : (middle, high);
        }

        return Math.Sinh(high);
    }

    private double AverageBetween(double low, double high)
    {
        double centre = Math.Clamp(0, low, high);
        double logWidth = low >= 0
            ? LogSpace.Subtract(Logit.LogTail(low), Logit.LogTail(high))
            : LogSpace.Subtract(Logit.LogHead(high), Logit.LogHead(low));
        if (logWidth == LogSpace.Zero)
        {
            return QuantileAt(centre);
        }

        double logScale = logWidth + LogSlopeAt(centre);
        double above = LogMomentBetween(centre, high, 1, logScale);
        double below = Mirror.LogMomentBetween(-centre, -low, 1, logScale);
        return QuantileAt(centre) + (Math.Exp(above - logWidth) - Math.Exp(below - logWidth));
    }

    private double DeviationAbove(double z)
    {
        double centre = Math.Max(z, 0), logTail = Logit.LogTail(z);
        double above = LogMomentAt(centre, 1), below = Mirror.LogMomentBetween(-centre, -z, 1, above);
        double offset = LogSpace.Subtract(Math.Max(above, below), Math.Min(above, below)) - logTail;
        double squareAbove = LogMomentAt(centre, 2);
        double square = LogSpace.Add(squareAbove, Mirror.LogMomentBetween(-centre, -z, 2, squareAbove)) - logTail;
        return Math.Exp(LogSpace.Subtract(square, 2 * offset) / 2);
    }

    // ln ∫ (Q − Q(from))ⁿ dp over the levels between two logits.
    private double LogMomentBetween(double from, double to, int degree, double logBeside)
    {
        if (to == double.PositiveInfinity)
        {
            return LogMomentAt(from, degree);
        }

        double start = QuantileAt(from), logTailAtEnd = Logit.LogTail(to);
        double LogShare(double z) => LogSpace.Subtract(Logit.LogTail(z), logTailAtEnd);
        double LogIntegrand(double z) => LogSlopeAt(z) is var slope && slope == LogSpace.Zero
            ? slope
            : (degree == 1 ? 0 : Math.Log(degree) + (degree - 1) * LogRise(from, start, z, beside: 0))
                + LogShare(z) + slope;
        double jumps = LogSumOverJumpsAt(from, to, jump => LogShare(jump.Logit) + jump.LogRiseOfPower(start, degree));
        return LogSpace.Add(jumps, LogQuadrature.Upward(LogIntegrand, from, to, Breaks, logBeside));
    }
}
