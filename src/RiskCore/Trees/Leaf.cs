using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskGrpc.Core;

/// <summary>A flat run of entries, sorted by value and then by weight.</summary>
internal sealed class Leaf : Node
{
    public const int MaxLength = 128;

    private static readonly double[] Ones = [.. Enumerable.Repeat(1.0, MaxLength)];

    // The values, between the infinities that SortedShift needs.
    private Buffer _padded;

    // Null while every weight is 1, which halves the memory and the bytes moved.
    private double[]? _weights;

    public Leaf()
    {
        _padded[0] = double.NegativeInfinity;
        _padded[1..].Fill(double.PositiveInfinity);
    }

    public override int Capacity => MaxLength;

    public override double Min => Slots[0];

    public override double Max => Slots[Length - 1];

    public override double FirstWeight => Weights[0];

    public ReadOnlySpan<double> Values => Slots[..Length];

    public ReadOnlySpan<double> Weights => (_weights ?? Ones).AsSpan(0, Length);

    private Span<double> Slots => _padded[1..^1];

    public override int CountEntries() => Length;

    /// <summary>How many values x have x − origin ≤ limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CountAtMost(double origin, double limit) => SortedSearch.CountAtMost(Slots, Length, origin, limit);

    public void ExpectChange()
    {
        Prefetch.All(ref _padded);
        if (_weights is not null)
        {
            Prefetch.All(ref MemoryMarshal.GetArrayDataReference(_weights), MaxLength);
        }
    }

    public void Insert(double value, double weight)
    {
        if (_weights is not null || weight != 1)
        {
            int at = PositionAfter(value, weight);
            Span<double> weights = OwnWeights();
            weights[at..Length].CopyTo(weights[(at + 1)..]);
            weights[at] = weight;
        }

        SortedShift.Insert(_padded, value);
        Length++;
    }

    /// <summary>Removes an entry, which must be there.</summary>
    public void Remove(double value, double weight)
    {
        double held = 1;
        if (_weights is not null)
        {
            int at = Math.Max(PositionAfter(value, weight) - 1, 0);
            held = _weights[at];
            _weights.AsSpan((at + 1)..Length).CopyTo(_weights.AsSpan(at));
        }

        Length--;
        if (!SortedShift.Remove(_padded, value) || held != weight)
        {
            ThrowMissing(value, weight);
        }
    }

    /// <summary>Makes a change, unless it touches the leaf's bounds or calls for a split or a join.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryInside(TreeChange change)
    {
        if (change.Value <= Min || change.Value >= Max || Length + change.Entries is > MaxLength or < MaxLength / 4)
        {
            return false;
        }

        if (change.Inserts)
        {
            Insert(change.Value, change.Weight);
        }
        else
        {
            Remove(change.Value, change.Weight);
        }

        return true;
    }

    public override void Delete(int from, int length)
    {
        base.Delete(from, length);
        Slots.Slice(Length, length).Fill(double.PositiveInfinity);
    }

    /// <summary>Fills an empty leaf. Empty <paramref name="sortedWeights"/> stand for ones.</summary>
    public void Load(ReadOnlySpan<double> sortedValues, ReadOnlySpan<double> sortedWeights)
    {
        sortedValues.CopyTo(Slots);
        Length = sortedValues.Length;
        if (sortedWeights.ContainsAnyExcept(1.0))
        {
            sortedWeights.CopyTo(OwnWeights());
        }
    }

    public override void Summarise(ref Summary summary, Detail detail)
    {
        if ((detail & Detail.Weight) != 0)
        {
            (double weight, summary.SquaredWeight, summary.Lightest, summary.Heaviest) =
                _weights is null ? (Length, Length, 1, 1) : LeafSums.OfWeights(Weights);
            summary.Up = new(weight, 0, 0, 0);
        }

        if ((detail & Detail.Upward) != 0)
        {
            // The weight stays as first summed, so that an answer does not depend on which query came before it.
            summary.Up = PowerSums.About(Values, Weights, 0, Min) with { Weight = summary.Weight };
        }

        if ((detail & Detail.Downward) != 0)
        {
            SummariseDownward(ref summary);
        }

        if ((detail & Detail.Gaps) != 0)
        {
            CondenseGaps(summary.Weight);
        }
    }

    public override Node Clone()
    {
        var copy = (Leaf)MemberwiseClone();
        copy._weights = (double[]?)_weights?.Clone();
        return copy;
    }

    public double[] OwnWeights() => _weights ??= [.. Ones];

    protected override void CopyTo(Node target, int from, int length, int at)
    {
        var leaf = (Leaf)target;
        Slots[from..(from + length)].CopyTo(leaf.Slots[at..]);
        if (_weights is not null || leaf._weights is not null)
        {
            (_weights ?? Ones).AsSpan(from, length).CopyTo(leaf.OwnWeights().AsSpan(at));
        }
    }

    private static void ThrowMissing(double value, double weight) =>
        throw new InvalidOperationException($"The tree does not hold {value} with weight {weight}.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PositionAfter(double value, double weight)
    {
        int at = CountAtMost(0, value);
        while (at > 0 && Slots[at - 1] == value && (_weights is null ? 1 : _weights[at - 1]) > weight)
        {
            at--;
        }

        return at;
    }

    private void SummariseDownward(ref Summary summary)
    {
        if (_weights is null)
        {
            (summary.DownFirst, summary.DownSecond, summary.PairSum) = LeafSums.Downward(Values);
            return;
        }

        ReadOnlySpan<double> x = Values, w = Weights;
        double below = w[0], first = 0, second = 0, pairs = 0;
        for (int k = 1; k < x.Length; k++)
        {
            double gap = x[k] - x[k - 1];
            double before = first;
            first += gap * below;
            second += gap * (before + first);
            pairs += w[k] * first;
            below += w[k];
        }

        (summary.DownFirst, summary.DownSecond, summary.PairSum) = (first, second, pairs);
    }

    [SkipLocalsInit]
    private void CondenseGaps(double weight)
    {
        ReadOnlySpan<double> x = Values, w = Weights;
        Span<double> gaps = stackalloc double[MaxLength], shares = stackalloc double[MaxLength];
        double above = 0;
        for (int k = x.Length - 1; k > 0; k--)
        {
            above += w[k];
            gaps[k - 1] = x[k] - x[k - 1];
            shares[k - 1] = above;
        }

        Gaps.Condense(gaps, shares, x.Length - 1, weight);
    }

    [InlineArray(MaxLength + 2)]
    private struct Buffer
    {
        private double _first;
    }
}
