using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;

namespace RiskGrpc.Core;

/// <summary>Equally likely losses, of which only the largest are sorted. It answers as a window would.</summary>
internal sealed class UpperTail
{
    private double[] _losses = [];

    // The largest losses, largest first. They are all above the floor, and the rest of the known ones equal it.
    private double[] _top = [];
    private int _above, _known, _mostWanted;
    private double _floor;

    public void Reset(double[] losses) => (_losses, _known) = (losses, 0);

    /// <summary>The least loss that at most this share exceeds; null if it lies too deep.</summary>
    public double? Quantile(double share) => Under(share * _losses.Length);

    /// <summary>The mean of the worst share of the losses; null if that goes too deep.</summary>
    public double? Average(double share)
    {
        // A loss that only the rounding of a level lets in stays out: it may be enormous.
        double width = share * _losses.Length, slack = Math.Min(Level.Tolerance * _losses.Length, 1e-10 * width);
        if (Under(width - slack) is not { } low)
        {
            return null;
        }

        double excess = 0;
        for (int k = Math.Min((int)(width - slack), _above) - 1; k >= 0; k--)
        {
            excess += _top[k] - low;
        }

        return low + (excess / width);
    }

    /// <summary>A few values are placed by counting the larger ones, which has no branch to mispredict.</summary>
    private static void SortLargestFirst(Span<double> values)
    {
        const int Few = 64;
        if (values.Length > Few)
        {
            values.Sort();
            values.Reverse();
            return;
        }

        int width = Vector<double>.Count;
        Span<double> padded = stackalloc double[(values.Length + width - 1) / width * width];
        padded.Fill(double.NegativeInfinity);
        values.CopyTo(padded);
        values.Fill(double.PositiveInfinity);
        ReadOnlySpan<Vector<double>> blocks = MemoryMarshal.Cast<double, Vector<double>>(padded);
        foreach (double value in padded[..values.Length])
        {
            Vector<long> larger = default;
            foreach (Vector<double> block in blocks)
            {
                larger -= Vector.GreaterThan(block, new Vector<double>(value));
            }

            values[(int)Vector.Sum(larger)] = value;
        }

        // Equal values took one place, and left those after it empty.
        for (int k = 1; k < values.Length; k++)
        {
            values[k] = double.MinNative(values[k], values[k - 1]);
        }
    }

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
        ReadOnlySpan<Vector<double>> blocks = MemoryMarshal.Cast<double, Vector<double>>(losses);
        int width = Vector<double>.Count, marked = 0, above = 0;
        double floor = Floor(wanted);
        var floors = new Vector<double>(floor);

        // Both loops write every item and count only those that they keep, for the same reason as the sort.
        int[] marks = ArrayPool<int>.Shared.Rent(blocks.Length + 1);
        for (int block = 0; block < blocks.Length; block++)
        {
            marks[marked] = block;
            marked += Vector.GreaterThanAny(blocks[block], floors) ? 1 : 0;
        }

        marks[marked++] = blocks.Length;
        Span<double> top = _top.Length >= marked * width ? _top : _top = new double[2 * marked * width];
        foreach (int block in marks.AsSpan(0, marked))
        {
            foreach (double loss in losses[(block * width)..Math.Min((block + 1) * width, losses.Length)])
            {
                top[above] = loss;
                above += loss > floor ? 1 : 0;
            }
        }

        ArrayPool<int>.Shared.Return(marks);
        SortLargestFirst(top[..above]);
        (_floor, _above, _known) = (floor, above, Math.Max(above, wanted));
    }

    /// <summary>
    /// A loss that at least <paramref name="wanted"/> reach, and usually few more: the losses are dealt into about
    /// twice as many groups, and so many of the groups' maxima reach it.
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

        SortLargestFirst(maxima);
        return maxima[wanted - 1];
    }
}
