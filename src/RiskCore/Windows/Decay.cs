using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// Exponential decay without touching old samples: each new one weighs more instead, 2^(index / half-life − epoch).
/// The epoch moves on every 100 half-lives, so weights never overflow.
/// </summary>
/// <remarks>
/// The epoch is a whole number that depends on the newest index alone. So a replay arrives at the same weights, and a
/// new epoch divides every weight by a power of two, which keeps their order.
/// </remarks>
internal readonly record struct Decay(double HalfLife, double Epoch)
{
    // So many halvings take the greatest weight to 0.
    private const int Vanishing = 1400;
    private const double LeastNormal = 2.2250738585072014e-308, Ln2 = 0.6931471805599453;

    /// <summary>How many samples a window with no other bound keeps: those up to 1,000 half-lives old.</summary>
    public long Reach => (long)(1000 * HalfLife) + 1;

    /// <summary>Below this index every weight has underflowed to 0.</summary>
    public long FirstWithWeight => HalfLife == 0 ? 0 : (long)((Epoch - Vanishing) * Period);

    // With any shorter half-life, too, only the newest sample has weight.
    private double Period => Math.Max(HalfLife, 1.0 / 2048);

    /// <summary>
    /// Divides by 2 so many times. A subnormal result is rounded down, so that two steps give what one does.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Halved(double weight, double times)
    {
        int steps = (int)Math.Min(times, Vanishing);
        double result = Math.ScaleB(weight, -steps);
        return result <= LeastNormal && Math.ScaleB(result, steps) > weight ? Math.BitDecrement(result) : result;
    }

    public Decay At(long newestIndex) =>
        HalfLife == 0 ? this : this with { Epoch = 100 * Math.Floor(newestIndex / Period / 100) };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Apply(double weight, long index) => HalfLife == 0 ? weight : Decayed(weight, index);

    private double Decayed(double weight, long index)
    {
        double period = Period, whole = Math.Floor(index / period);
        double fraction = Math.FusedMultiplyAdd(-whole, period, index) / period;
        return Halved(weight * Math.Exp(fraction * Ln2), Epoch - whole);
    }
}
