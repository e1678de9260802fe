using System.Numerics;

namespace RiskGrpc.Core;

/// <summary>Vector kernel: the parts of a leaf's summary that <see cref="PowerSums"/> does not give.</summary>
internal static class LeafSums
{
    public static (double Sum, double Squares, double Least, double Greatest) OfWeights(ReadOnlySpan<double> weights)
    {
        Vector<double> sums = default, squared = default, lows = new(weights[0]), highs = lows;
        int k = 0;
        for (; k <= weights.Length - Vector<double>.Count; k += Vector<double>.Count)
        {
            var w = new Vector<double>(weights[k..]);
            (sums, squared) = (sums + w, squared + (w * w));
            (lows, highs) = (Vector.MinNative(lows, w), Vector.MaxNative(highs, w));
        }

        double sum = Vector.Sum(sums), squares = Vector.Sum(squared), least = lows[0], greatest = highs[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            (least, greatest) = (double.MinNative(least, lows[lane]), double.MaxNative(greatest, highs[lane]));
        }

        foreach (double w in weights[k..])
        {
            (sum, squares) = (sum + w, squares + (w * w));
            (least, greatest) = (double.MinNative(least, w), double.MaxNative(greatest, w));
        }

        return (sum, squares, least, greatest);
    }

    /// <summary>
    /// For ascending values of weight 1, Σd and Σd² about the greatest, and the sum of the distances within each pair.
    /// </summary>
    public static (double First, double Second, double Pairs) Downward(ReadOnlySpan<double> x)
    {
        // The gap above k values lies within k(n − k) pairs.
        Vector<double> firsts = default, seconds = default, pairSums = default;
        Vector<double> max = new(x[^1]), count = new((double)x.Length), below = Vector.CreateSequence(1.0, 1);
        int k = 1;
        for (; k <= x.Length - Vector<double>.Count; k += Vector<double>.Count)
        {
            Vector<double> lower = new(x[(k - 1)..]), distance = max - lower;
            (firsts, seconds) = (firsts + distance, seconds + (distance * distance));
            pairSums += (new Vector<double>(x[k..]) - lower) * (below * (count - below));
            below += new Vector<double>((double)Vector<double>.Count);
        }

        double first = Vector.Sum(firsts), second = Vector.Sum(seconds), pairs = Vector.Sum(pairSums);
        for (; k < x.Length; k++)
        {
            double distance = x[^1] - x[k - 1];
            (first, second) = (first + distance, second + (distance * distance));
            pairs += (x[k] - x[k - 1]) * (k * (x.Length - k));
        }

        return (first, second, pairs);
    }
}
