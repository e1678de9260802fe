using System.Numerics;
using static RiskGrpc.Core.Tests.Distributions.HardSamples;

namespace RiskGrpc.Core.Tests.Numerics;

public class CurveTableTests
{
    private static readonly DistortionCurve[] Gentle =
    [
        new Lookback(0.5), new ProportionalHazard(0.05), new WangTransform(0.5), new WangTransform(-1),
        new DualPower(5), new ExponentialSpectrum(10),
    ];

    private static readonly DistortionCurve[] All =
        [.. Gentle, new WangTransform(-8), new WangTransform(30), new DualPower(500), new ExponentialSpectrum(3_000)];

    [Fact]
    public void A_table_gives_the_curve_or_declines() => Assert.All(All, g =>
    {
        var random = new Random(1);
        int answered = 0;
        for (int trial = 0; trial < 2_000; trial++)
        {
            bool dual = trial % 2 == 0, nearOne = trial % 4 < 2;
            double distance = Math.Pow(10, -(trial < 1_000 ? 8 : 20) * random.NextDouble()) / 2;
            double[] points = [.. Enumerable.Range(0, CurveTable.Width)
                .Select(_ => distance * (1 + random.NextDouble())).Select(t => nearOne ? 1 - t : t)];
            double[] factors = new double[points.Length];
            int chosen = random.Next(points.Length);
            factors[chosen] = 1;
            Vector<double> sum = default;
            if (g.Table(dual).TryDot(points, factors, ref sum))
            {
                answered += trial < 1_000 ? 1 : 0;
                AssertClose(dual ? g.DualAt(points[chosen]) : g.At(points[chosen]), Vector.Sum(sum), 0, 1e-12);
            }
        }

        Assert.InRange(answered, Gentle.Contains(g) ? 990 : 100, 1_000);
    });

    [Fact]
    public void Sums_that_are_recalled_from_tick_to_tick_equal_those_of_a_new_tree()
    {
        var random = new Random(3);
        var window = new LossWindow(new() { Count = 6_000 });
        for (int tick = 0; tick < 13_000; tick++)
        {
            window.Add(Loss("heavy", random, tick));
            if (tick > 5_900 && tick % 2_000 < 100)
            {
                // An amendment at either end changes a node, but not its weight.
                window.Amend(tick, new(tick % 3 == 0 ? 20 * (random.NextDouble() - 0.5) : 0));
                var anew = EmpiricalDistribution.Of(window.Export().Losses);
                Assert.All(Gentle[..4], g => AssertClose(anew.DistortedMean(g), window.Empirical.DistortedMean(g), 1));
                AssertClose(anew.DistortedExcess(Gentle[0], 3), window.Empirical.DistortedExcess(Gentle[0], 3));
            }
        }
    }

    [Theory]
    [InlineData("unit", 0)]
    [InlineData("wild", 0)]
    [InlineData("unit", -1e9)]
    public void A_large_windows_distorted_mean_equals_a_plain_sum(string weighting, double outlier)
    {
        var random = new Random(2);
        double[] x = [.. Enumerable.Range(0, 20_000).Select(k => Loss("heavy", random, k)).Append(outlier).Order()];
        double[] weights = [.. x.Select(_ => Weight(weighting, random))];
        double[] above = new SortedSample(x, weights).Tails();
        double[] below = [.. new SortedSample(x, [.. weights.Reverse()]).Tails().Reverse()];
        int middle = Array.FindIndex(above, share => share < 0.5);
        Assert.All(All, g => AssertClose(
            x[middle] + Enumerable.Range(1, x.Length - 1)
                .Sum(k => (x[k] - x[k - 1]) * (k > middle ? g.At(above[k]) : -g.DualAt(below[k]))),
            EmpiricalDistribution.Of(x, weights).DistortedMean(g),
            scale: 1));
    }
}
