namespace RiskGrpc.Core;

// An integral over the losses is one over the levels, against the slope of Q, plus a term for each jump of Q.
internal abstract partial class QuantileLaw
{
    // As for samples, a level this close to that of a jump has reached it.
    private const double LevelTolerance = 1e-12;

    /// <summary>
    /// Every jump, and both ends of every atom between them, in ascending order. Each is among the
    /// <see cref="Breaks"/>. At a jump's own level, <see cref="QuantileAt"/> may give either end.
    /// </summary>
    internal virtual Jump[] Jumps => [];

    /// <summary>ln of the sum of e^term over what lies of each jump between two losses.</summary>
    internal double LogSumOverJumps(double low, double high, Func<Jump, double> logTerm)
    {
        Jump[] jumps = Jumps;
        double sum = LogSpace.Zero;
        for (int k = Math.Max(CountJumps(low, static (jump, x) => jump.Low <= x) - 1, 0);
            k < jumps.Length && jumps[k].Low < high;
            k++)
        {
            Jump part = jumps[k] with { Low = Math.Max(jumps[k].Low, low), High = Math.Min(jumps[k].High, high) };
            sum = part.High > part.Low ? LogSpace.Add(sum, logTerm(part)) : sum;
        }

        return sum;
    }

    /// <summary>The same, between the quantiles at two logits, of which the second may be infinite.</summary>
    internal double LogSumOverJumpsAt(double from, double to, Func<Jump, double> logTerm) =>
        Jumps.Length == 0 || from >= to
            ? LogSpace.Zero
            : LogSumOverJumps(QuantileAt(from), double.IsInfinity(to) ? to : QuantileAt(to), logTerm);

    /// <summary>The jump that starts at this loss or passes over it.</summary>
    private Jump? JumpOver(double loss) =>
        CountJumps(loss, static (jump, x) => jump.Low <= x) is var count and > 0
        && Jumps[count - 1] is var found && (loss < found.High || loss == found.Low)
            ? found
            : null;

    /// <summary>The jump at the level 1 − <paramref name="tail"/>.</summary>
    private Jump? JumpAtLevel(double tail, bool last)
    {
        double tolerance = LevelTolerance * Math.Min(1, 1e9 * tail);
        int before = CountJumps(tail + tolerance, static (jump, t) => Logit.Tail(jump.Logit) > t);
        int through = CountJumps(tail - tolerance, static (jump, t) => Logit.Tail(jump.Logit) >= t);
        return through > before ? Jumps[last ? through - 1 : before] : null;
    }

    /// <summary>ln E (X − threshold)₊ⁿ for a threshold within a jump, expanded about the jump's upper end.</summary>
    private double LogMomentWithin(Jump jump, double threshold, int degree)
    {
        double z = Math.BitIncrement(jump.Logit), logGap = Math.Log(jump.High - threshold);
        double sum = LogSpace.Add(LogMomentAt(z, degree), (degree * logGap) + Logit.LogTail(z));
        for (int lower = 1; lower < degree; lower++)
        {
            // Up to the third degree every inner binomial coefficient equals the degree.
            sum = LogSpace.Add(sum, Math.Log(degree) + ((degree - lower) * logGap) + LogMomentAt(z, lower));
        }

        return sum;
    }

    /// <summary>How many jumps pass a test that turns from true to false along them.</summary>
    private int CountJumps(double bound, Func<Jump, double, bool> test)
    {
        Jump[] jumps = Jumps;
        int low = 0;
        for (int high = jumps.Length; low < high;)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = test(jumps[middle], bound) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
