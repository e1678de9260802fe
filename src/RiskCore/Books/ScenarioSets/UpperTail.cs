using System.Numerics;
using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// Equally likely losses of which only the largest are sorted. It answers high quantiles and their averages, as a
/// window would, and leaves every other question to the whole distribution.
/// </summary>
internal sealed class UpperTail(Func<Distribution> whole) : Distribution
{
    private double[] _losses = [];

    // The largest losses, largest first. They are all above the floor, and the rest of the known ones equal it.
    private double[] _top = [];
    private int _above, _known, _mostWanted;
    private double _floor;

    internal override bool IsEmpty => _losses.Length == 0;

    internal override double SampleSize => _losses.Length;

    internal override double Min => TensorPrimitives.Min<double>(_losses);

    internal override double Max => TensorPrimitives.Max<double>(_losses);

    internal override double Mean => whole().Mean;

    internal override double StandardDeviation => whole().StandardDeviation;

    internal override double Gini => whole().Gini;

    public void Reset(double[] losses) => (_losses, _known) = (losses, 0);

    internal override double TailQuantile(double tail) =>
        Under((tail + Level.Tolerance) * _losses.Length) ?? whole().TailQuantile(tail);

    internal override double UpperTailQuantile(double tail) =>
        Under((tail - Level.Tolerance) * _losses.Length) ?? whole().UpperTailQuantile(tail);

    internal override double TailAverage(double from, double to)
    {
        // A loss that only the rounding of a level lets in stays out: it may be enormous.
        double width = to * _losses.Length, slack = Math.Min(Level.Tolerance * _losses.Length, 1e-10 * width);
        if (from > 0 || Under(width - slack) is not { } low)
        {
            return whole().TailAverage(from, to);
        }

        double excess = 0;
        for (int k = Math.Min((int)(width - slack), _above) - 1; k >= 0; k--)
        {
            excess += _top[k] - low;
        }

        return low + (excess / width);
    }

    internal override double UpperMoment(double threshold, int degree) => whole().UpperMoment(threshold, degree);

    internal override double LowerMoment(double threshold, int degree) => whole().LowerMoment(threshold, degree);

    internal override double DistortedMean(SmoothCurve g) => whole().DistortedMean(g);

    internal override double DistortedExcess(SmoothCurve g, double threshold) => whole().DistortedExcess(g, threshold);

    internal override Tail TailFrom<TTest>(TTest test) => whole().TailFrom(test);

    /// <summary>The loss with so many larger ones; null if it lies too deep for a filter to pay.</summary>
    private double? Under(double count)
    {
        int rank = (int)Math.Max(count, 0), deepest = _losses.Length / 6;
        if (rank >= deepest || _losses.Length < 4 * Vector<double>.Count)
        {
            return null;
        }

        if (rank >= _known)
        {
            // The same measures are asked after each change, so one selection then serves them all.
            _mostWanted = Math.Min(Math.Max(_mostWanted, rank + 1), deepest);
            Select(_mostWanted);
        }

        return rank < _above ? _top[rank] : _floor;
    }

    private void Select(int wanted)
    {
        ReadOnlySpan<double> losses = _losses;
        int width = Vector<double>.Count, at = 0, above = 0;
        double floor = Floor(wanted);
        var floors = new Vector<double>(floor);
        for (; at < losses.Length; at += width)
        {
            ReadOnlySpan<double> block = losses[at..Math.Min(at + width, losses.Length)];
            if (block.Length < width || Vector.GreaterThanAny(new Vector<double>(block), floors))
            {
                if (above + width > _top.Length)
                {
                    Array.Resize(ref _top, 2 * (above + width));
                }

                foreach (double loss in block)
                {
                    _top[above] = loss;
                    above += loss > floor ? 1 : 0;
                }
            }
        }

        _top.AsSpan(0, above).Sort();
        _top.AsSpan(0, above).Reverse();
        (_floor, _above, _known) = (floor, above, Math.Max(above, wanted));
    }

    /// <summary>
    /// A loss that at least <paramref name="wanted"/> reach, and usually few more: the losses are dealt into about
    /// twice
    /// as many groups, and so many of the groups' maxima reach it.
    /// </summary>
    private double Floor(int wanted)
    {
        ReadOnlySpan<double> losses = _losses;
        int width = Vector<double>.Count, groups = ((2 * wanted) + width - 1) / width * width;
        if (_top.Length < groups)
        {
            _top = new double[groups];
        }

        Span<double> maxima = _top.AsSpan(0, groups);
        for (int group = 0; group < groups; group += width)
        {
            var most = new Vector<double>(losses[group..]);
            for (int at = group + groups; at <= losses.Length - width; at += groups)
            {
                most = Vector.MaxNative(most, new Vector<double>(losses[at..]));
            }

            most.CopyTo(maxima[group..]);
        }

        maxima.Sort();
        return maxima[^wanted];
    }
}
