using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// The weighted empirical law of a window's samples, or of those in one state. It follows the window.
/// </summary>
internal sealed partial class EmpiricalDistribution : SampleDistribution
{
    // A cumulative weight this close to a level, as a share of the total, has reached it.
    private const double LevelTolerance = 1e-12;

    // What a centred view takes off every sample.
    private double _shift;
    private EmpiricalDistribution? _centred;

    // Sums that would underflow read a copy magnified by the scale. It is held weakly, to stay out of the footprint.
    private WeakReference<OrderTree>? _magnified;
    private double _scale, _total;
    private long _version = -1, _momentsVersion = -1;
    private double _mean, _deviation;

    internal override bool IsEmpty => Count == 0;

    internal override double SampleSize =>
        HasUnitWeights && _contents is not MergedContents ? _contents.CountWithWeight : EffectiveCount();

    internal override double Min => (_state is null ? _contents.Min : Tree.Min) - _shift;

    internal override double Max => (_state is null ? _contents.Max : Tree.Max) - _shift;

    internal override double Mean
    {
        get
        {
            if (IsStale(in _mean) && !TryMomentsInArrivalOrder())
            {
                (double median, double offset) = MedianAndMeanFromIt(Scaled());
                _mean = (median - Origin + offset) / _scale;
            }

            return _mean;
        }
    }

    internal override double StandardDeviation
    {
        get
        {
            if (IsStale(in _deviation) && !TryMomentsInArrivalOrder())
            {
                OrderTree tree = Scaled();
                (double median, double offset) = MedianAndMeanFromIt(tree);
                _deviation = Math.Sqrt(SquaresAbout(tree, median, offset, double.NegativeInfinity) / _total) / _scale;
            }

            return _deviation;
        }
    }

    internal override double Gini => Scaled().Whole(Detail.Moments).PairSum / _total / _total / _scale;

    private double Origin => _shift * _scale;

    private long Version => _state?.Version ?? _contents.Version;

    /// <summary>Whether the weight is known to be the count, without a tree.</summary>
    private bool HasUnitWeights => _state is null && _contents.HasUnitWeights;

    /// <summary>The greatest losses, where they can answer without the others; otherwise null.</summary>
    private SortedLosses? Greatest => HasUnitWeights && _shift == 0 ? _contents.Sorted : null;

    internal override Distribution Centred() => Shifted(Scaled().ValueUnder(_total / 2) / _scale);

    internal override double TailQuantile(double tail) => ValueUnder(tail + LevelTolerance);

    internal override double UpperTailQuantile(double tail) => ValueUnder(tail - LevelTolerance);

    internal override double TailAverage(double from, double to) =>
        to < 1 && Greatest is { } tail ? AverageInTail(tail, from, to)
        : from <= 0 && to >= 1 ? Mean
        : AverageInWhole(from, to);

    internal override double UpperMoment(double threshold, int degree)
    {
        if (TryAboveInTail(threshold, degree, out Moments above))
        {
            return above[degree];
        }

        if (threshold >= Max)
        {
            return 0;
        }

        double point = Math.Max(threshold, Min);
        Moments sums = Unscaled(ScaledAbove(point, degree == 0 ? Detail.Weight : Detail.Moments));
        return threshold < point ? Outside(sums, point - threshold, degree) : sums[degree];
    }

    internal override double LowerMoment(double threshold, int degree)
    {
        if (threshold <= Min)
        {
            return 0;
        }

        OrderTree tree = Scaled();
        double point = Math.Min(threshold, Max);
        Detail detail = degree == 0 ? Detail.Weight : Detail.Moments;
        Moments sums = Unscaled(tree.Root.Between(Origin, double.NegativeInfinity, point * _scale, detail));
        return threshold > point ? Outside(sums, threshold - point, degree) : sums[degree];
    }

    internal override double UpperNorm(double threshold) =>
        TryAboveInTail(threshold, 2, out Moments above) ? Math.Sqrt(above.Second)
        : threshold >= Max ? 0
        : threshold < Min ? double.Hypot(StandardDeviation, Min - threshold + UpperMoment(Min, 1))
        : Math.Sqrt(ScaledAbove(threshold, Detail.Moments).Second / _total) / _scale;

    internal override double DistortedMean(SmoothCurve g)
    {
        OrderTree tree = Scaled();
        if (!g.IsSteepAtOne)
        {
            double rise = GapSum.Above(tree, g, 0, tree.Min), value = tree.Min - Origin + rise;
            if (rise <= 1000 * Math.Abs(value))
            {
                return value / _scale;
            }
        }

        // Summing outward from the median keeps the digits where the least sample and the gaps all but cancel.
        double pivot = tree.ValueUnder(_total / 2);
        return (pivot - Origin + (GapSum.Above(tree, g, 0, pivot) - GapSum.Below(tree, g, 0, pivot))) / _scale;
    }

    internal override double DistortedExcess(SmoothCurve g, double threshold)
    {
        if (threshold >= Max)
        {
            return 0;
        }

        OrderTree tree = Scaled();
        double point = Math.Max(threshold, Min);
        return point - threshold + (GapSum.Above(tree, g, Origin, point * _scale) / _scale);
    }

    internal override Tail TailFrom<TTest>(TTest test)
    {
        OrderTree tree = Scaled();
        double least = tree.LeastWhere(new ScaledTest<TTest>(test, this));
        if (least == tree.Min)
        {
            return new(1, Mean, test.NeedsNorm ? StandardDeviation : double.NaN);
        }

        double weight = tree.Above(0, Math.BitDecrement(least), Detail.Weight, out _).Weight;
        double offset = tree.Above(0, least, Detail.Moments, out _).First / weight;
        double squares = test.NeedsNorm ? SquaresAbout(tree, least, offset, -double.Epsilon) : double.NaN;
        return new(
            Math.Min(weight / _total, 1), (least - Origin + offset) / _scale, Math.Sqrt(squares / weight) / _scale);
    }

    /// <summary>A moment of the whole law about a point that lies beyond the samples.</summary>
    private static double Outside(Moments atEdge, double distance, int degree) =>
        degree == 0 ? 1 : double.IsInfinity(distance) ? distance : (atEdge with { Weight = 1 }).From(distance)[degree];

    // A sample that only the rounding of a level lets in stays out: it may be enormous.
    private static double Slack(double width, double total) => double.MinNative(LevelTolerance * total, 1e-10 * width);

    /// <summary>
    /// Σw(high − x) over the values below <paramref name="high"/>, down to so much weight from the top, which is
    /// reached at <paramref name="low"/>.
    /// </summary>
    private static double ShortOf(OrderTree tree, double low, double high, double weight) =>
        tree.Root.Between(0, low, high, Detail.Moments).First + (double.IsFinite(low) && low < high
            ? (high - low) * (weight - tree.Above(0, low, Detail.Weight, out _).Weight)
            : 0);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double AverageInWhole(double from, double to)
    {
        OrderTree tree = Scaled();
        double width = (to - from) * _total, slack = Slack(width, _total);
        double low = to >= 1 ? tree.Min : tree.ValueUnder((to * _total) - slack);
        if (from <= 0)
        {
            return (low - Origin + (tree.Above(0, low, Detail.Moments, out _).First / width)) / _scale;
        }

        double high = tree.ValueUnder((from * _total) + slack);
        double shortfall = ShortOf(tree, to >= 1 ? double.NegativeInfinity : low, high, to * _total);
        return (high - Origin - (shortfall / width)) / _scale;
    }

    /// <summary>The whole tree, magnified if need be. It sets the scale and the total weight.</summary>
    private OrderTree Scaled()
    {
        OrderTree source = Tree;
        if (_version == Version)
        {
            if (_magnified is null)
            {
                return source;
            }

            if (_magnified.TryGetTarget(out OrderTree? copy))
            {
                return copy;
            }
        }

        _scale = OrderTree.Magnification(source.Max - source.Min);
        OrderTree tree = source.Magnified(_scale);
        (_magnified, _total, _version) = (tree == source ? null : new(tree), tree.Weight, Version);
        return tree;
    }

    /// <summary>The loss at which the share of the weight counted from the top first exceeds this one.</summary>
    private double ValueUnder(double share) =>
        Greatest is { } tail ? tail.FromTop(RankUnder(share * _contents.CountWithWeight)) : ValueInWhole(share);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double ValueInWhole(double share) => (Scaled().ValueUnder(share * _total) / _scale) - _shift;

    private double EffectiveCount()
    {
        if (_contents is MergedContents merged && merged.SquaredWeight(_state?.Id) is var squared and > 0)
        {
            return TotalWeight * TotalWeight / squared;
        }

        OrderTree tree = Scaled();
        return tree.HasUnitWeights ? tree.Count : _total * _total / tree.Whole(Detail.Weight).SquaredWeight;
    }

    private bool IsStale(ref readonly double moment)
    {
        if (_momentsVersion != Version)
        {
            (_mean, _deviation, _momentsVersion) = (double.NaN, double.NaN, Version);
        }

        return double.IsNaN(moment);
    }

    private EmpiricalDistribution Shifted(double by)
    {
        if (by == _shift)
        {
            return this;
        }

        _centred ??= new(_contents, _state);
        if (_centred._shift != by)
        {
            (_centred._shift, _centred._momentsVersion) = (by, -1);
        }

        return _centred;
    }

    private Moments ScaledAbove(double point, Detail detail) => Scaled().Above(Origin, point * _scale, detail, out _);

    private Moments Unscaled(Moments sums)
    {
        sums /= _total;
        return new(Math.Min(sums.Weight, 1), sums.First / _scale, sums.Second / _scale / _scale,
            sums.Third / _scale / _scale / _scale);
    }

    /// <summary>The mean as a sample and an offset, which together hold more digits than one number.</summary>
    private (double Median, double Offset) MedianAndMeanFromIt(OrderTree tree)
    {
        double median = tree.ValueUnder(_total / 2);
        double above = tree.Above(0, median, Detail.Moments, out _).First;
        double below = tree.Root.Between(0, double.NegativeInfinity, median, Detail.Moments).First;
        return (median, (above - below) / _total);
    }

    /// <summary>Σw(x − anchor − offset)² over the samples with x − anchor above the floor.</summary>
    private static double SquaresAbout(OrderTree tree, double anchor, double offset, double floor) =>
        tree.Above(anchor, offset, Detail.Moments, out _).Second
        + tree.Root.Between(anchor, floor, offset, Detail.Moments).Second;

    private readonly struct ScaledTest<TTest>(TTest test, EmpiricalDistribution law) : IMomentTest
        where TTest : struct, ITailTest
    {
        private readonly double _perWeight = 1 / law._total, _perScale = 1 / law._scale;

        public bool Holds(double value, in Moments above) => test.Holds(
            (value * _perScale) - law._shift,
            above.First * _perWeight * _perScale,
            test.NeedsNorm ? Math.Sqrt(above.Second * _perWeight) * _perScale : double.NaN);
    }
}
