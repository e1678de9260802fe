using System.Numerics.Tensors;
using MathNet.Numerics.Random;

namespace RiskGrpc.Core;

/// <param name="PFirstLessRisky">The p-value of the hypothesis that the first is less risky: small refutes it.</param>
/// <param name="PSecondLessRisky">The same for the second.</param>
/// <param name="Note">How the samples were drawn, or why there are no p-values.</param>
internal readonly record struct BootstrapResult(double? PFirstLessRisky, double? PSecondLessRisky, string Note);

/// <summary>
/// Tests whether an order holds between the laws behind two feeds. The statistic is the largest breach,
/// max E (X − t)₊ⁿ − E (Y − t)₊ⁿ over the samples t. Its null distribution is that of the least favourable case, equal
/// laws, drawn by a recentred circular block bootstrap.
/// </summary>
internal static class DominanceBootstrap
{
    /// <summary>The most replicates × samples of one test: a few seconds of one core.</summary>
    public const long MaxWork = 200_000_000;

    public const int LeastSamples = 20;

    // The losses are scaled to a range of 1; a replicate this close to the statistic has reached it.
    private const double Rounding = 1e-14;

    public static Work WorkOn(DataSize first, DataSize second, int replicates)
    {
        var both = new DataSize(first.Samples + second.Samples);
        return both.Sort + new Work(25 * Math.Min(replicates * both.Samples, MaxWork));
    }

    public static BootstrapResult Run(
        Order order, Distribution first, Distribution second, int replicates, ulong seed, int blockLength,
        CancellationToken cancellation)
    {
        if (order.Kind != OrderKind.Icx)
        {
            return Refused($"the test does not cover moment conditions; ask for icx({order.Degree + 1})");
        }

        if (first is not SampleDistribution x || second is not SampleDistribution y)
        {
            return Refused("the test needs samples on both sides");
        }

        if (Math.Min(x.Count, y.Count) < LeastSamples)
        {
            return Refused(
                $"the test needs {LeastSamples} samples on each side, and one has {Math.Min(x.Count, y.Count)}");
        }

        if (x.Samples() is not { } xs || y.Samples() is not { } ys)
        {
            return Refused(x.WhyNoSamples ?? y.WhyNoSamples!);
        }

        int shorter = Math.Min(xs.Losses.Length, ys.Losses.Length);
        long work = (long)replicates * (xs.Losses.Length + ys.Losses.Length);
        int block = blockLength > 0 ? blockLength : (int)Math.Ceiling(Math.Cbrt(shorter));
        if (work > MaxWork)
        {
            return Refused($"replicates × samples is {work:N0}, over the limit of {MaxWork:N0}");
        }

        return block > shorter / 2
            ? Refused($"block_length {block} is more than half of {shorter} samples")
            : Resample(order.Degree, xs, ys, replicates, seed, block, cancellation);
    }

    private static BootstrapResult Refused(string why) => new(null, null, $"no p-value: {why}");

    private static BootstrapResult Resample(
        int degree, SampleArrays xs, SampleArrays ys, int replicates, ulong seed, int block,
        CancellationToken cancellation)
    {
        using var scope = new CancellationScope(cancellation);
        int n = xs.Losses.Length, m = ys.Losses.Length;
        var pool = new Pool(xs, ys, degree);
        double[] draws = new double[n + m], observed = new double[n + m], drawn = new double[n + m];
        Array.Fill(draws, 1);
        pool.Differences(draws, observed);
        double breachByFirst = TensorPrimitives.Max<double>(observed),
            breachBySecond = -TensorPrimitives.Min<double>(observed);

        var random = new Xoshiro256StarStar((int)(seed ^ (seed >> 32)), threadSafe: false);
        int atLeastFirst = 1, atLeastSecond = 1;
        for (int replicate = 0; replicate < replicates; replicate++)
        {
            cancellation.ThrowIfCancellationRequested();
            DrawBlocks(draws.AsSpan(0, n), block, random);
            if (n == m)
            {
                // The same days on both sides, which keeps whatever moves them together.
                draws.AsSpan(0, n).CopyTo(draws.AsSpan(n));
            }
            else
            {
                DrawBlocks(draws.AsSpan(n), block, random);
            }

            // A draw of weight 0 gives NaN, and so counts for the hypothesis.
            pool.Differences(draws, drawn);
            TensorPrimitives.Subtract(drawn, observed, drawn);
            atLeastFirst += TensorPrimitives.Max<double>(drawn) < breachByFirst - Rounding ? 0 : 1;
            atLeastSecond += -TensorPrimitives.Min<double>(drawn) < breachBySecond - Rounding ? 0 : 1;
        }

        return new(
            atLeastFirst / (replicates + 1.0),
            atLeastSecond / (replicates + 1.0),
            $"p-values from {replicates} {(n == m ? "paired" : "independent")} resamples in blocks of {block}");
    }

    /// <summary>Counts how often each sample is drawn, in blocks that wrap around the end.</summary>
    private static void DrawBlocks(Span<double> draws, int block, Random random)
    {
        draws.Clear();
        for (int left = draws.Length; left > 0; left -= block)
        {
            for (int k = random.Next(draws.Length), taken = Math.Min(block, left); taken > 0; taken--)
            {
                draws[k]++;
                k = k + 1 == draws.Length ? 0 : k + 1;
            }
        }
    }

    /// <summary>
    /// Both sides' samples in one ascending order, the first's before the second's in every other column.
    /// </summary>
    private sealed class Pool
    {
        private readonly double[] _values, _weights;
        private readonly int[] _origins;
        private readonly int _firstLength, _degree;

        public Pool(SampleArrays xs, SampleArrays ys, int degree)
        {
            (_firstLength, _degree) = (xs.Losses.Length, degree);
            _weights = [.. Shares(xs), .. Shares(ys)];
            _values = [.. xs.Losses, .. ys.Losses];

            // A voided sample keeps its place in the blocks, but its loss must not stretch the range.
            double least = _values.Where((_, k) => _weights[k] > 0).Min(),
                range = _values.Where((_, k) => _weights[k] > 0).Max() - least;
            _values = [.. _values.Select((value, k) => _weights[k] > 0 && range > 0 ? (value - least) / range : 0)];
            _origins = [.. Enumerable.Range(0, _values.Length)];
            CancellableSort.Sort<int>(_values, _origins);
        }

        /// <summary>E (X − t)₊ⁿ − E (Y − t)₊ⁿ at each sample t, with each sample drawn so many times.</summary>
        public void Differences(ReadOnlySpan<double> draws, Span<double> differences)
        {
            double perFirst = 1 / TensorPrimitives.Dot(draws[.._firstLength], _weights.AsSpan(0, _firstLength));
            double perSecond = -1 / TensorPrimitives.Dot(draws[_firstLength..], _weights.AsSpan(_firstLength));
            Moments above = default;
            double at = _values[^1], difference = 0;
            for (int k = _values.Length - 1; k >= 0; k--)
            {
                if (_values[k] < at)
                {
                    (above, at) = (above.From(at - _values[k]), _values[k]);
                    difference = above[_degree];
                }

                differences[k] = difference;
                int origin = _origins[k];
                above = above.Plus(draws[origin] * _weights[origin] * (origin < _firstLength ? perFirst : perSecond));
            }
        }

        private static IEnumerable<double> Shares(SampleArrays samples)
        {
            double heaviest = samples.Weights?.Max() ?? 1;
            return samples.Weights?.Select(weight => weight / heaviest)
                ?? Enumerable.Repeat(1.0, samples.Losses.Length);
        }
    }
}
