namespace RiskGrpc.Core;

/// <summary>Sorts in parts of a few milliseconds, between which the <see cref="CancellationScope"/> can stop it.</summary>
internal static class CancellableSort
{
    private const int PartLength = 1 << 16;

    /// <summary>Sorts keys that are not NaN, and the items with them unless there are none.</summary>
    public static void Sort<T>(Span<double> keys, Span<T> items) => Sort(keys, items, splitsLeft: 40);

    private static void Sort<T>(Span<double> keys, Span<T> items, int splitsLeft)
    {
        CancellationScope.ThrowIfCancelled();
        if (keys.Length > PartLength && splitsLeft > 0)
        {
            int split = Partition(keys, items);
            Sort(keys[..split], items.IsEmpty ? items : items[..split], splitsLeft - 1);
            Sort(keys[split..], items.IsEmpty ? items : items[split..], splitsLeft - 1);
        }
        else if (items.IsEmpty)
        {
            keys.Sort();
        }
        else
        {
            keys.Sort(items);
        }
    }

    // Hoare's partition about the median of a few evenly spaced keys, which leaves neither side empty.
    private static int Partition<T>(Span<double> keys, Span<T> items)
    {
        Span<double> few = stackalloc double[31];
        for (int k = 0; k < few.Length; k++)
        {
            few[k] = keys[keys.Length / few.Length * k];
        }

        few.Sort();
        double pivot = few[few.Length / 2];
        for (int low = 0, high = keys.Length - 1; ; low++, high--)
        {
            while (keys[low] < pivot)
            {
                low++;
            }

            while (keys[high] > pivot)
            {
                high--;
            }

            if (low >= high)
            {
                return high + 1;
            }

            (keys[low], keys[high]) = (keys[high], keys[low]);
            if (!items.IsEmpty)
            {
                (items[low], items[high]) = (items[high], items[low]);
            }
        }
    }
}
