using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>A sorted run of children, each with its least value and its summary.</summary>
internal sealed class Branch : Node
{
    public const int MaxLength = 32;

    // Apart from the summaries, so that a descent waits for one run of cache lines and not for two in turn.
    private MinBuffer _mins;
    private NodeBuffer _nodes;
    private SummaryBuffer _children;

    public override int Capacity => MaxLength;

    public override double Min => _mins[0];

    public override double Max => _children[Length - 1].Max;

    public override double FirstWeight => _children[0].FirstWeight;

    public Span<double> Mins => _mins[..Length];

    public Span<Summary> Children => _children[..Length];

    public override int CountEntries()
    {
        int count = 0;
        foreach (ref Summary child in Children)
        {
            count += child.Count;
        }

        return count;
    }

    /// <summary>How many children begin with a value x that has x − origin ≤ limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CountAtMost(double origin, double limit) => SortedSearch.CountAtMost(_mins, Length, origin, limit);

    /// <summary>The child that holds this entry, or should.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ChildFor(double value, double weight)
    {
        int at = Math.Max(CountAtMost(0, value) - 1, 0);
        while (_mins[at] == value && _children[at].FirstWeight > weight && at > 0)
        {
            at--;
        }

        return at;
    }

    /// <summary>Counts entries into the last child that begins at or below a value, and gives that child.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Node Pass(double value, int entries)
    {
        Prefetch.All(ref _nodes);
        int at = Math.Max(CountAtMost(0, value) - 1, 0);
        _children[at].Count += entries;
        _children[at].Fresh = Detail.None;
        return _nodes[at];
    }

    public void Insert(int at, Node child)
    {
        CopyTo(this, at, Length - at, at + 1);
        Length++;
        Set(at, child);
    }

    /// <summary>Puts a child in place, forgetting whatever was known of it.</summary>
    public void Set(int at, Node child)
    {
        (_mins[at], _nodes[at]) = (child.Min, child);
        _children[at] = Summary.Of(child);
    }

    public override void Delete(int from, int length)
    {
        base.Delete(from, length);
        _nodes[Length..(Length + length)].Clear();
        _children[Length..(Length + length)].Clear();
    }

    public override void Summarise(ref Summary summary, Detail detail)
    {
        // The children's rules lie all over the heap.
        for (int at = 0; (detail & Detail.Gaps) != 0 && at < Length; at++)
        {
            Prefetch.All(ref _nodes[at].Gaps);
        }

        foreach (ref Summary child in Children)
        {
            child.Refresh(detail);
        }

        if ((detail & Detail.Weight) != 0)
        {
            SummariseWeights(ref summary);
        }

        if ((detail & Detail.Upward) != 0)
        {
            SummariseUpward(ref summary);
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
        var copy = (Branch)MemberwiseClone();
        for (int at = 0; at < Length; at++)
        {
            copy._nodes[at] = copy._children[at].Node = _nodes[at].Clone();
        }

        return copy;
    }

    protected override void CopyTo(Node target, int from, int length, int at)
    {
        var branch = (Branch)target;
        _mins[from..(from + length)].CopyTo(branch._mins[at..]);
        _nodes[from..(from + length)].CopyTo(branch._nodes[at..]);
        _children[from..(from + length)].CopyTo(branch._children[at..]);
    }

    private void SummariseWeights(ref Summary summary)
    {
        double weight = 0, squared = 0, lightest = double.PositiveInfinity, heaviest = 0;
        foreach (ref Summary child in Children)
        {
            weight += child.Weight;
            squared += child.SquaredWeight;
            lightest = double.MinNative(lightest, child.Lightest);
            heaviest = double.MaxNative(heaviest, child.Heaviest);
        }

        summary.Up = default(Moments).Plus(weight);
        (summary.SquaredWeight, summary.Lightest, summary.Heaviest) = (squared, lightest, heaviest);
    }

    private void SummariseUpward(ref Summary summary)
    {
        Moments up = default;
        Span<Summary> children = Children;
        Span<double> mins = Mins;
        for (int i = 0; i < children.Length; i++)
        {
            up += children[i].Up.From(mins[i] - mins[0]);
        }

        summary.Up = up;
    }

    private void SummariseDownward(ref Summary summary)
    {
        // The weight of the children so far, and its first moment about the greatest of their values.
        double weight = 0, first = 0, second = 0, pairs = 0, reached = Min, max = Max;
        Span<Summary> children = Children;
        Span<double> mins = Mins;
        for (int i = 0; i < children.Length; i++)
        {
            ref Summary child = ref children[i];
            pairs += child.PairSum + (child.Weight * (first + ((mins[i] - reached) * weight)))
                + (weight * child.Up.First);
            first += ((child.Max - reached) * weight) + child.DownFirst;
            second += child.Down.From(max - child.Max).Second;
            (weight, reached) = (weight + child.Weight, child.Max);
        }

        (summary.DownFirst, summary.DownSecond, summary.PairSum) = (first, second, pairs);
    }

    [SkipLocalsInit]
    private void CondenseGaps(double weight)
    {
        const int Most = MaxLength * (GapRule.Points + 1);
        Span<double> gaps = stackalloc double[Most], shares = stackalloc double[Most];

        // The children's rules come first, so that they stay aligned, and then the gaps between the children.
        int used = Length * GapRule.Points;
        double above = 0;
        for (int i = Length - 1; i >= 0; i--)
        {
            double width = _children[i].Weight;
            _nodes[i].Gaps.Spread(gaps[(i * GapRule.Points)..], shares[(i * GapRule.Points)..], above, width);
            above += width;
            if (i > 0)
            {
                (gaps[used], shares[used]) = (_mins[i] - _children[i - 1].Max, above);
                used++;
            }
        }

        Gaps.Condense(gaps, shares, used, weight);
    }

    [InlineArray(MaxLength)]
    private struct MinBuffer
    {
        private double _first;
    }

    [InlineArray(MaxLength)]
    private struct NodeBuffer
    {
        private Node _first;
    }

    [InlineArray(MaxLength)]
    private struct SummaryBuffer
    {
        private Summary _first;
    }
}
