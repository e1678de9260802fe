using static RiskGrpc.Core.Tests.Distributions.HardSamples;

namespace RiskGrpc.Core.Tests.Distributions;

public class EmpiricalDistributionTests
{
    private static readonly Curve[] Curves =
    [
        new(t => Math.Pow(t, 0.05), s => -double.ExpM1(0.05 * Math.Log(1 - s))),
        new(t => t == 0 ? 0 : Math.Sqrt(t) * (1 - (0.5 * Math.Log(t))), null),
        new(t => 1 - Math.Pow(1 - t, 500), s => Math.Pow(s, 500)),
        new(t => t * t * t, null),
    ];

    [Theory]
    [MemberData(nameof(All), MemberType = typeof(HardSamples))]
    public void A_sliding_window_answers_as_plain_sums_over_its_samples_do(string shape, string weighting)
    {
        foreach (int size in new[] { 1, 2, 40, 300, 4_500 })
        {
            var random = new Random(size);
            var window = new LossWindow(new WindowSettings { Count = size });
            window.Add(1e18);
            Queue<(double Loss, double Weight)> held = [];
            for (int index = 0; index < 2 * size; index++)
            {
                var sample = new Sample(Loss(shape, random, index)) { Weight = Weight(weighting, random) };
                window.Add(sample);
                held.Enqueue((sample.Loss, sample.Weight));
                if (held.Count > size)
                {
                    held.Dequeue();
                }

                if (index == size / 2 && !window.Empirical.IsEmpty)
                {
                    // Summarised while the outlier is inside.
                    window.Empirical.Tree.Whole(Detail.Gaps);
                }
                else if (index == size || index >= (2 * size) - 2)
                {
                    AssertSame([.. held.Where(entry => entry.Weight > 0).Order()], window.Empirical, random);
                }
            }
        }
    }

    [Fact]
    public void A_level_is_the_decimal_typed()
    {
        EmpiricalDistribution hundred = EmpiricalDistribution.Of([.. Enumerable.Range(1, 100).Select(k => k * 1.0)]);
        EmpiricalDistribution tenths =
            EmpiricalDistribution.Of(hundred.Atoms().Values, [.. Enumerable.Repeat(0.1, 100)]);
        for (int percent = 1; percent < 100; percent++)
        {
            double tail = 1 - (percent / 100.0);
            Assert.All([hundred, tenths],
                law => Assert.Equal((percent, percent + 1.0), (law.TailQuantile(tail), law.UpperTailQuantile(tail))));
        }
    }

    [Fact]
    public void An_enormous_profit_just_outside_a_tail_leaves_its_mean_alone()
    {
        EmpiricalDistribution law = EmpiricalDistribution.Of([.. Enumerable.Repeat(-1e18, 95), 1, 2, 3, 4, 5]);
        AssertClose(3, law.TailAverage(0, 1 - 0.95));
    }

    [Fact]
    public void An_enormous_profit_that_a_distortion_ignores_leaves_its_mean_alone()
    {
        double[] losses = [.. Enumerable.Range(1, 9_999).Select(k => k / 7.0), -1e18];
        double expected =
            Enumerable.Range(1, 9_999).Sum(k => k / 7.0 * (Math.Pow((k + 1) / 1e4, 500) - Math.Pow(k / 1e4, 500)));
        AssertClose(expected, EmpiricalDistribution.Of(losses).DistortedMean(Curves[2]));
    }

    [Fact]
    public void A_smooth_distortion_reads_few_points_of_a_large_window()
    {
        var random = new Random(3);
        double[] losses = [.. Enumerable.Range(0, 400_000).Select(k => Loss("heavy", random, k))];
        int calls = 0;
        double value =
            EmpiricalDistribution.Of(losses).DistortedMean(new Curve(t => Math.Sqrt(t) + (0 * calls++), null));

        Array.Sort(losses);
        double n = losses.Length;
        AssertClose(losses.Select((x, k) => x * (Math.Sqrt((n - k) / n) - Math.Sqrt((n - k - 1) / n))).Sum(), value);
        Assert.InRange(calls, 1, 3_000);
    }

    private static void AssertSame((double Loss, double Weight)[] samples, EmpiricalDistribution live, Random random)
    {
        Assert.Equal(samples.Length, live.Count);
        if (samples.Length == 0)
        {
            Assert.True(live.IsEmpty);
            return;
        }

        Assert.Equal((samples[0].Loss, samples[^1].Loss), (live.Min, live.Max));
        Assert.Equal(samples.All(entry => entry.Weight == samples[0].Weight), live.HasEqualWeights);

        // The sums below run on the centred view, in units of the range, where plain doubles are exact enough.
        Distribution law = live.Centred();
        double centre = live.TailQuantile(0.5), unit = live.Max > live.Min ? live.Max - live.Min : 1;
        centre = samples.Select(entry => entry.Loss).OrderBy(loss => Math.Abs(loss - centre))
            .First(loss => live.Min - loss == law.Min && live.Max - loss == law.Max);
        double total = samples.Sum(entry => entry.Weight);
        double[] x = [.. samples.Select(entry => (entry.Loss - centre) / unit)],
            p = [.. samples.Select(entry => entry.Weight / total)];
        double[] atLeast = new double[x.Length + 1];
        for (int k = x.Length - 1; k >= 0; k--)
        {
            atLeast[k] = Math.Min(atLeast[k + 1] + p[k], 1);
        }

        atLeast[0] = 1;
        double Expect(Func<double, double> f) => x.Zip(p, (value, share) => share * f(value)).Sum();
        double Distort(Func<double, double> g, Func<double, double> f) =>
            x.Select((value, k) => f(value) * (g(atLeast[k]) - g(atLeast[k + 1]))).Sum();

        double mean = Expect(v => v);
        AssertClose(1 / p.Sum(share => share * share), law.SampleSize);
        AssertClose(mean, law.Mean / unit, 1e-3);
        AssertClose(centre + (mean * unit), live.Mean, 1e-3 * unit);
        AssertClose(Math.Sqrt(Expect(v => (v - mean) * (v - mean))), live.StandardDeviation / unit);
        AssertClose(Distort(t => t - (t * t), v => v), law.Gini / unit, 1e-3);

        double from = random.NextDouble() / 2, to = from + (random.NextDouble() / 2);
        Assert.Equal(
            samples[Array.FindIndex(atLeast, share => share <= from + 1e-12) - 1].Loss, live.TailQuantile(from));
        foreach ((double a, double b) in new[] { (0, to), (from, to), (from, 1) })
        {
            AssertClose(Distort(t => Math.Clamp((t - a) / (b - a), 0, 1), v => v), law.TailAverage(a, b) / unit, 1e-2);
        }

        double atSample = samples[random.Next(x.Length)].Loss - centre;
        foreach (double threshold in new[] { atSample, (random.NextDouble() - 0.5) * unit, -3 * unit, 3 * unit })
        {
            double t = threshold / unit;
            for (int n = 0; n <= 3; n++)
            {
                double power = Math.Pow(unit, n);
                AssertClose(
                    Expect(v => v > t ? Math.Pow(v - t, n) : 0) * power, law.UpperMoment(threshold, n), 1e-6 * power);
                if (n < 3)
                {
                    AssertClose(Expect(v => v < t ? Math.Pow(t - v, n) : 0) * power, law.LowerMoment(threshold, n),
                        1e-6 * power);
                }
            }

            AssertClose(Math.Sqrt(Expect(v => v > t ? (v - t) * (v - t) : 0)), law.UpperNorm(threshold) / unit, 1e-6);
            AssertClose(
                Distort(Curves[1].At, v => Math.Max(v - t, 0)), law.DistortedExcess(Curves[1], threshold) / unit, 1e-2);

            double least = x.FirstOrDefault(v => v >= t, x[^1]), part = Expect(v => v >= least ? 1 : 0);
            double partMean = Expect(v => v >= least ? v - least : 0) / part;
            Tail tail = law.TailFrom(new AtLeast(threshold));
            AssertClose(part, tail.Probability);
            AssertClose(least + partMean, tail.Mean / unit, 1e-3);
            AssertClose(Math.Sqrt(Expect(v => v >= least ? Math.Pow(v - least - partMean, 2) : 0) / part),
                tail.StandardDeviation / unit, 1e-6);
        }

        Assert.All(Curves, g => AssertClose(Distort(g.At, v => v), law.DistortedMean(g) / unit, 1e-1));
    }

    private readonly struct AtLeast(double least) : ITailTest
    {
        public bool NeedsNorm => true;

        public bool Holds(double threshold, double excess, double norm) =>
            threshold >= least && norm >= excess * (1 - 1e-9);
    }

    private sealed class Curve(Func<double, double> g, Func<double, double>? dual) : SmoothCurve
    {
        public override double PowerAtZero => throw new NotSupportedException();

        public override double DualPowerAtZero => throw new NotSupportedException();

        public override double At(double t) => g(t);

        public override double DualAt(double s) => dual?.Invoke(s) ?? 1 - g(1 - s);
    }
}
