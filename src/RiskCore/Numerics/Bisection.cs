namespace RiskGrpc.Core;

/// <summary>Bisection over the doubles themselves, which ends within 64 steps at any scale and cannot fail.</summary>
internal static class Bisection
{
    /// <summary>
    /// The least double above <paramref name="low"/> at which a test that turns from false to true holds. It is taken
    /// as false at <paramref name="low"/> and true at <paramref name="high"/>, and is not called there.
    /// </summary>
    public static double First(double low, double high, Func<double, bool> holds)
    {
        long below = Rank(low), above = Rank(high);
        while (below + 1 < above)
        {
            long middle = (long)(((Int128)below + above) >> 1);
            (below, above) = holds(Unrank(middle)) ? (below, middle) : (middle, above);
        }

        return Unrank(above);
    }

    private static long Rank(double x) => Math.Sign(x) * BitConverter.DoubleToInt64Bits(Math.Abs(x));

    private static double Unrank(long rank) => Math.Sign(rank) * BitConverter.Int64BitsToDouble(Math.Abs(rank));
}
