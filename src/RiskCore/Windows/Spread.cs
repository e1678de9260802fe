using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>The extremes, mean and squared deviations of losses that weigh the same.</summary>
/// <param name="Count">How many they are.</param>
/// <param name="Min">The least.</param>
/// <param name="Max">The greatest.</param>
/// <param name="Mean">Their mean, rounded.</param>
/// <param name="MeanRemainder">What the rounding left out, so that losses of 1e9 ± 1e-3 keep their deviation.</param>
/// <param name="Squares">Σ(x − mean)².</param>
internal readonly record struct Spread(
    double Count, double Min, double Max, double Mean, double MeanRemainder, double Squares);

/// <summary>Joins runs as Chan, Golub and LeVeque do, in "Algorithms for Computing the Sample Variance".</summary>
internal readonly record struct SpreadSummariser : ISummariser<Spread>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Spread Of(ReadOnlySpan<double> losses, ReadOnlySpan<double> weights)
    {
        int lanes = Vector<double>.Count, whole = losses.Length / lanes * lanes;
        Vector<double> sums = default, lows = new(losses[0]), highs = lows;
        for (int k = 0; k < whole; k += lanes)
        {
            var x = new Vector<double>(losses[k..]);
            (sums, lows, highs) = (sums + x, Vector.MinNative(lows, x), Vector.MaxNative(highs, x));
        }

        double sum = Vector.Sum(sums), min = losses[0], max = min;
        for (int lane = 0; lane < lanes; lane++)
        {
            (min, max) = (double.MinNative(min, lows[lane]), double.MaxNative(max, highs[lane]));
        }

        foreach (double x in losses[whole..])
        {
            (sum, min, max) = (sum + x, double.MinNative(min, x), double.MaxNative(max, x));
        }

        double mean = Math.Clamp(sum / losses.Length, min, max);
        Vector<double> firsts = default, seconds = default;
        for (int k = 0; k < whole; k += lanes)
        {
            Vector<double> distance = new Vector<double>(losses[k..]) - new Vector<double>(mean);
            (firsts, seconds) = (firsts + distance, seconds + (distance * distance));
        }

        double first = Vector.Sum(firsts), second = Vector.Sum(seconds);
        foreach (double x in losses[whole..])
        {
            (first, second) = (first + (x - mean), second + ((x - mean) * (x - mean)));
        }

        double remainder = first / losses.Length;
        return new(losses.Length, min, max, mean, remainder, Math.Max(second - (first * remainder), 0));
    }

    public Spread Join(in Spread earlier, in Spread later)
    {
        // Moving the larger run's mean towards the smaller's takes the shorter step, which rounds less.
        ref readonly Spread large = ref earlier.Count >= later.Count ? ref earlier : ref later;
        ref readonly Spread small = ref earlier.Count >= later.Count ? ref later : ref earlier;
        if (small.Count == 0)
        {
            return large;
        }

        double count = large.Count + small.Count, share = small.Count / count;
        double distance = small.Mean - large.Mean + (small.MeanRemainder - large.MeanRemainder);
        double step = large.MeanRemainder + (distance * share), mean = large.Mean + step, taken = mean - large.Mean;
        return new(
            count,
            double.MinNative(large.Min, small.Min),
            double.MaxNative(large.Max, small.Max),
            mean,
            large.Mean - (mean - taken) + (step - taken),
            large.Squares + small.Squares + (distance * distance * large.Count * share));
    }
}
