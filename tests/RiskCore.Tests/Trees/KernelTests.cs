using RiskGrpc.Core.Tests.Distributions;

namespace RiskGrpc.Core.Tests.Trees;

public class KernelTests
{
    [Fact]
    public void A_leafs_sums_equal_plain_ones_at_every_length() => Assert.All(Enumerable.Range(1, 40), length =>
    {
        // Small whole numbers, whose sums are exact in any order.
        var random = new Random(length);
        double[] w = [.. Enumerable.Range(0, length).Select(_ => random.Next(1, 99) * 1.0)], x = [.. w.Order()];
        Assert.Equal((w.Sum(), w.Sum(v => v * v), w.Min(), w.Max()), LeafSums.OfWeights(w));
        Assert.Equal(
            (x.Sum(v => x[^1] - v), x.Sum(v => Math.Pow(x[^1] - v, 2)), x.Sum(a => x.Sum(b => Math.Max(a - b, 0)))),
            LeafSums.Downward(x));
    });

    private readonly Random _random = new(2);

    [Theory]
    [InlineData(32)]
    [InlineData(128)]
    public void The_search_counts_as_a_loop_does_and_ignores_what_lies_past_the_length(int capacity)
    {
        for (int length = 0; length <= capacity; length++)
        {
            double[] buffer = [.. Enumerable.Range(0, capacity).Select(_ => _random.Next(40) * 1.0)];
            Array.Sort(buffer, 0, length);
            for (double limit = -4; limit < 40; limit += 0.5)
            {
                Assert.Equal(
                    buffer.Take(length).Count(x => x - 3 <= limit), SortedSearch.CountAtMost(buffer, length, 3, limit));
            }
        }
    }

    [Fact]
    public void Shifts_keep_a_run_as_a_sorted_list_does()
    {
        List<double> list = [];
        double[] Padded() =>
            [double.NegativeInfinity, .. list.Order(), .. Enumerable.Repeat(double.PositiveInfinity, 129 - list.Count)];
        double[] run = Padded();
        while (list.Count < 128)
        {
            list.Add(_random.Next(-40, 40));
            SortedShift.Insert(run, list[^1]);
            Assert.Equal(Padded(), run);
        }

        Assert.False(SortedShift.Remove(Padded(), 0.5));
        while (list.Count > 0)
        {
            Assert.True(SortedShift.Remove(run, list[0]));
            list.RemoveAt(0);
            Assert.Equal(Padded(), run);
        }
    }

    [Fact]
    public void Power_sums_equal_a_loop_at_every_length()
    {
        for (int length = 0; length <= 40; length++)
        {
            double[] values = Uniform(length), weights = Uniform(length);
            Moments sums = PowerSums.About(values, weights, 0.5, 2);
            for (int degree = 0; degree <= 3; degree++)
            {
                HardSamples.AssertClose(
                    values.Zip(weights, (x, w) => w * Math.Pow(2.5 - x, degree)).Sum(), sums[degree], 0, 1e-14);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(33)]
    [InlineData(128)]
    public void A_gap_rule_sums_polynomials_as_its_gaps_do(int length)
    {
        double[] gaps = Uniform(128), above = Uniform(128), points = new double[GapRule.Points],
            shares = new double[GapRule.Points];
        GapRule rule = default;
        rule.Condense([.. gaps], [.. above.Select(share => 7 * share)], length, 7);
        rule.Spread(points, shares, 0, 1);
        for (int power = 0; power < GapRule.Points; power++)
        {
            HardSamples.AssertClose(
                gaps.Take(length).Zip(above, (gap, u) => gap * Math.Pow(u, power)).Sum(),
                points.Zip(shares, (gap, u) => gap * Math.Pow(u, power)).Sum(),
                gaps.Take(length).Sum(),
                1e-13);
        }
    }

    private double[] Uniform(int length) => [.. Enumerable.Range(0, length).Select(_ => _random.NextDouble())];
}
