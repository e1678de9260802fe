using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

// The answers that need no sorted body.
internal sealed partial class EmpiricalDistribution
{
    internal override bool TrySummarise<TRule, TSummary>(TRule rule, out TSummary summary)
    {
        summary = _state is null ? _contents.Summarise<TRule, TSummary>(rule) : default;
        return _state is null;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double AverageBetween(SortedLosses tail, double low, int highRank, double weight, double width)
    {
        double high = tail.FromTop(highRank);
        return high - (ShortOf(tail.Above(low), low, high, weight) / width);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RankUnder(double weight) =>
        Math.Min(Math.Max(double.ConvertToIntegerNative<int>(weight), 0), _contents.CountWithWeight - 1);

    private double AverageInTail(SortedLosses tail, double from, double to)
    {
        double total = _contents.CountWithWeight, width = (to - from) * total, slack = Slack(width, total);
        (double low, double excess) = tail.FromTopWithExcess(RankUnder((to * total) - slack));
        return from <= 0
            ? low + (excess / width)
            : AverageBetween(tail, low, RankUnder((from * total) + slack), to * total, width);
    }

    /// <summary>The moments above a threshold, unless it is infinite or their powers could underflow.</summary>
    private bool TryAboveInTail(double threshold, int degree, out Moments above)
    {
        above = default;
        if (!(Math.Abs(threshold) <= Sample.MaxMagnitude) || Greatest is not { } tail)
        {
            return false;
        }

        Detail detail = degree == 0 ? Detail.Weight : Detail.Moments;
        OrderTree tree = tail.Above(threshold);
        above = tree.Above(0, threshold, detail, out int count) / _contents.CountWithWeight;
        tail.NoteRead(count + 1);
        return count == 0 || degree == 0 || OrderTree.Magnification(tree.Max - threshold) == 1;
    }

    private bool TryMomentsInArrivalOrder()
    {
        if (_state is not null || _contents.PrefersTree)
        {
            return false;
        }

        Spread spread = _contents.Spread;
        if (OrderTree.Magnification(spread.Max - spread.Min) != 1)
        {
            return false;
        }

        (_mean, _deviation) = (spread.Mean - _shift + spread.MeanRemainder, Math.Sqrt(spread.Squares / spread.Count));
        return true;
    }
}
