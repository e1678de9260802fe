using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>Sorts finite doubles in linear time, by the leading bits in which they differ.</summary>
internal static class RadixSort
{
    private const int Digits = 3, DigitBits = 11, Buckets = 1 << DigitBits, Least = 600;

    /// <summary>Sorts <paramref name="keys"/>, and with them <paramref name="items"/> unless they are empty.</summary>
    public static void Sort(Span<double> keys, Span<double> items)
    {
        if (keys.Length < Least)
        {
            ByComparison(keys, items);
            return;
        }

        Sort(keys, items, GC.AllocateUninitializedArray<double>(keys.Length),
            GC.AllocateUninitializedArray<double>(items.Length));
    }

    /// <summary>An integer that orders as the double does.</summary>
    private static ulong Ordinal(double key)
    {
        long bits = BitConverter.DoubleToInt64Bits(key);
        return (ulong)(bits ^ ((bits >> 63) | long.MinValue));
    }

    private static void ByComparison(Span<double> keys, Span<double> items)
    {
        if (items.IsEmpty)
        {
            keys.Sort();
        }
        else
        {
            keys.Sort(items);
        }
    }

    // A sort is too rare for the JIT to learn that it is hot.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sort(Span<double> keys, Span<double> items, Span<double> spareKeys, Span<double> spareItems)
    {
        ulong low = ulong.MaxValue, high = 0;
        foreach (double key in keys)
        {
            (low, high) = (Math.Min(low, Ordinal(key)), Math.Max(high, Ordinal(key)));
        }

        if (low == high)
        {
            return;
        }

        int shift = Math.Max(64 - (int)ulong.LeadingZeroCount(high - low) - (Digits * DigitBits), 0);
        Span<int> counts = new int[Digits * Buckets];
        foreach (double key in keys)
        {
            ulong prefix = (Ordinal(key) - low) >> shift;
            counts[(int)(prefix % Buckets)]++;
            counts[Buckets + (int)((prefix >> DigitBits) % Buckets)]++;
            counts[(2 * Buckets) + (int)(prefix >> (2 * DigitBits))]++;
        }

        keys.CopyTo(spareKeys);
        items.CopyTo(spareItems);
        Scatter(spareKeys, spareItems, keys, items, counts[..Buckets], low, shift);
        Scatter(keys, items, spareKeys, spareItems, counts.Slice(Buckets, Buckets), low, shift + DigitBits);
        Scatter(spareKeys, spareItems, keys, items, counts[(2 * Buckets)..], low, shift + (2 * DigitBits));

        // Only keys with the same leading bits can still be out of order.
        for (int at = 1; at < keys.Length; at++)
        {
            if (keys[at] >= keys[at - 1])
            {
                continue;
            }

            ulong prefix = (Ordinal(keys[at]) - low) >> shift;
            int start = at - 1;
            for (; start > 0 && (Ordinal(keys[start - 1]) - low) >> shift == prefix; start--)
            {
            }

            for (; at + 1 < keys.Length && (Ordinal(keys[at + 1]) - low) >> shift == prefix; at++)
            {
            }

            Range run = start..(at + 1), ofItems = items.IsEmpty ? ..0 : run;
            if (at - start < Least)
            {
                ByComparison(keys[run], items[ofItems]);
            }
            else
            {
                Sort(keys[run], items[ofItems], spareKeys[run], spareItems[ofItems]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(
        Span<double> keys, Span<double> items, Span<double> toKeys, Span<double> toItems, Span<int> places, ulong low,
        int shift)
    {
        int total = 0;
        foreach (ref int place in places)
        {
            (place, total) = (total, total + place);
        }

        for (int k = 0; k < keys.Length; k++)
        {
            int to = places[(int)(((Ordinal(keys[k]) - low) >> shift) % Buckets)]++;
            toKeys[to] = keys[k];
            if (!items.IsEmpty)
            {
                toItems[to] = items[k];
            }
        }
    }
}
