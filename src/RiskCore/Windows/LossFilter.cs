using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RiskGrpc.Core;

/// <summary>Vector kernel: finds the few losses that reach a floor.</summary>
internal static class LossFilter
{
    public const int Width = 32;

    /// <summary>A bit for each of up to <see cref="Width"/> losses, set where it is at least the floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint AtLeast(ReadOnlySpan<double> losses, double floor)
    {
        uint hits = 0;
        int k = 0;
        for (; Vector256.IsHardwareAccelerated && k <= losses.Length - 4; k += 4)
        {
            hits |= Vector256.GreaterThanOrEqual(Vector256.Create(losses.Slice(k, 4)), Vector256.Create(floor))
                .ExtractMostSignificantBits() << k;
        }

        for (; k < losses.Length; k++)
        {
            hits |= (losses[k] >= floor ? 1u : 0u) << k;
        }

        return hits;
    }
}
