namespace RiskGrpc.Core;

/// <summary>
/// The weighted empirical law of a window's samples, or of those in one state. It follows the window.
/// </summary>
internal sealed partial class EmpiricalDistribution : SampleDistribution
{
    // A cumulative weight this close to a level, as a share of the total, has reached it.
    private const double LevelTolerance = 1e-12;

    private readonly OrderTree _source;

    // What a centred view takes off every sample.
    private double _shift;
    private EmpiricalDistribution? _centred;

    // The tree that the sums read: the source, or a copy magnified by the scale where they would underflow.
    private OrderTree _tree;
    private double _scale, _total;
    private long _version = -1;
    private double _mean, _deviation;

    internal override bool IsEmpty => _source.Count == 0;

    internal override double SampleSize
    {
        get
        {
            Synchronise();
            double squared = _contents.MergedSquaredWeight(_state);
            if (squared > 0)
            {
                return _source.Weight * _source.Weight / squared;
            }

            return _tree.HasUnitWeights ? _tree.Count : _total * _total / _tree.Whole(Detail.Weight).SquaredWeight;
        }
    }

    internal override double Min => _source.Min - _shift;

    internal override double Max => _source.Max - _shift;

    internal override double Mean
    {
        get
        {
            Synchronise();
            if (double.IsNaN(_mean))
            {
                (double median, double offset) = MedianAndMeanFromIt();
                _mean = (median - Origin + offset) / _scale;
            }

            return _mean;
        }
    }

    internal override double StandardDeviation
    {
        get
        {
            Synchronise();
            if (double.IsNaN(_deviation))
            {
                (double median, double offset) = MedianAndMeanFromIt();
                _deviation = Math.Sqrt(SquaresAbout(median, offset, double.NegativeInfinity) / _total) / _scale;
            }

            return _deviation;
        }
    }

    internal override double Gini
    {
        get
        {
            Synchronise();
            return _tree.Whole(Detail.Moments).PairSum / _total / _total / _scale;
        }
    }

    private double Origin => _shift * _scale;

    internal override Distribution Centred()
    {
        Synchronise();
        return Shifted(_tree.ValueUnder(_total / 2) / _scale);
    }

    internal override double TailQuantile(double tail)
    {
        Synchronise();
        return (_tree.ValueUnder((tail + LevelTolerance) * _total) / _scale) - _shift;
    }

    internal override double UpperTailQuantile(double tail)
    {
        Synchronise();
        return (_tree.ValueUnder((tail - LevelTolerance) * _total) / _scale) - _shift;
    }

    internal override double TailAverage(double from, double to)
    {
        if (from <= 0 && to >= 1)
        {
            return Mean;
        }

        // A sample that only the rounding of a level lets in stays out: it may be enormous.
        Synchronise();
        double width = (to - from) * _total, slack = Math.Min(LevelTolerance * _total, 1e-10 * width);
        double low = to >= 1 ? _tree.Min : _tree.ValueUnder((to * _total) - slack);
        if (from <= 0)
        {
            return (low - Origin + (_tree.Above(0, low, Detail.Moments, out _).First / width)) / _scale;
        }

        double high = _tree.ValueUnder((from * _total) + slack);
        double shortfall = _tree.Root.Between(0, to >= 1 ? double.NegativeInfinity : low, high, Detail.Moments).First;
        if (to < 1 && low < high)
        {
            shortfall += (high - low) * ((to * _total) - _tree.Above(0, low, Detail.Weight, out _).Weight);
        }

        return (high - Origin - (shortfall / width)) / _scale;
    }

    internal override double UpperMoment(double threshold, int degree)
    {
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

        Synchronise();
        double point = Math.Min(threshold, Max);
        Detail detail = degree == 0 ? Detail.Weight : Detail.Moments;
        Moments sums = Unscaled(_tree.Root.Between(Origin, double.NegativeInfinity, point * _scale, detail));
        return threshold > point ? Outside(sums, threshold - point, degree) : sums[degree];
    }

    internal override double UpperNorm(double threshold) =>
        threshold >= Max ? 0
        : threshold < Min ? double.Hypot(StandardDeviation, Min - threshold + UpperMoment(Min, 1))
        : Math.Sqrt(ScaledAbove(threshold, Detail.Moments).Second / _total) / _scale;

    internal override double DistortedMean(SmoothCurve g)
    {
        Synchronise();
        double rise = GapSum.Above(_tree, g, 0, _tree.Min), value = _tree.Min - Origin + rise;
        if (rise > 1000 * Math.Abs(value))
        {
            // The least sample and the gaps have all but cancelled. Summing outward from here keeps the digits.
            double pivot = _tree.ValueUnder(_total / 2);
            value = pivot - Origin + (GapSum.Above(_tree, g, 0, pivot) - GapSum.Below(_tree, g, 0, pivot));
        }

        return value / _scale;
    }

    internal override double DistortedExcess(SmoothCurve g, double threshold)
    {
        if (threshold >= Max)
        {
            return 0;
        }

        Synchronise();
        double point = Math.Max(threshold, Min);
        return point - threshold + (GapSum.Above(_tree, g, Origin, point * _scale) / _scale);
    }

    internal override Tail TailFrom<TTest>(TTest test)
    {
        Synchronise();
        double least = _tree.LeastWhere(new ScaledTest<TTest>(test, this));
        if (least == _tree.Min)
        {
            return new(1, Mean, test.NeedsNorm ? StandardDeviation : double.NaN);
        }

        double weight = _tree.Above(0, Math.BitDecrement(least), Detail.Weight, out _).Weight;
        double offset = _tree.Above(0, least, Detail.Moments, out _).First / weight;
        double squares = test.NeedsNorm ? SquaresAbout(least, offset, -double.Epsilon) : double.NaN;
        return new(
            Math.Min(weight / _total, 1), (least - Origin + offset) / _scale, Math.Sqrt(squares / weight) / _scale);
    }

    /// <summary>A moment of the whole law about a point that lies beyond the samples.</summary>
    private static double Outside(Moments atEdge, double distance, int degree) =>
        degree == 0 ? 1 : double.IsInfinity(distance) ? distance : (atEdge with { Weight = 1 }).From(distance)[degree];

    private void Synchronise()
    {
        if (_version != _source.Version)
        {
            _scale = OrderTree.Magnification(_source.Max - _source.Min);
            OrderTree magnified = _source.Magnified(_scale);
            if (_tree != magnified)
            {
                _tree = magnified;
            }

            _total = _tree.Weight;
            (_mean, _deviation, _version) = (double.NaN, double.NaN, _source.Version);
        }
    }

    private EmpiricalDistribution Shifted(double by)
    {
        if (by == _shift)
        {
            return this;
        }

        _centred ??= new(_source, _contents, _state);
        if (_centred._shift != by)
        {
            (_centred._shift, _centred._version) = (by, -1);
        }

        return _centred;
    }

    private Moments ScaledAbove(double point, Detail detail)
    {
        Synchronise();
        return _tree.Above(Origin, point * _scale, detail, out _);
    }

    private Moments Unscaled(Moments sums)
    {
        sums /= _total;
        return new(Math.Min(sums.Weight, 1), sums.First / _scale, sums.Second / _scale / _scale,
            sums.Third / _scale / _scale / _scale);
    }

    /// <summary>The mean as a sample and an offset, which together hold more digits than one number.</summary>
    private (double Median, double Offset) MedianAndMeanFromIt()
    {
        double median = _tree.ValueUnder(_total / 2);
        double above = _tree.Above(0, median, Detail.Moments, out _).First;
        double below = _tree.Root.Between(0, double.NegativeInfinity, median, Detail.Moments).First;
        return (median, (above - below) / _total);
    }

    /// <summary>Σw(x − anchor − offset)² over the samples with x − anchor above the floor.</summary>
    private double SquaresAbout(double anchor, double offset, double floor) =>
        _tree.Above(anchor, offset, Detail.Moments, out _).Second
        + _tree.Root.Between(anchor, floor, offset, Detail.Moments).Second;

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
