using static RiskGrpc.Core.Tests.Distributions.HardSamples;

namespace RiskGrpc.Core.Tests.Windows;

/// <summary>Windows that sort only their tails, held to a sort of all their samples.</summary>
public class FloorTests
{
    private const int Size = 3_000;

    public static TheoryData<string, bool> Streams =>
    [
        .. from shape in Shapes.Concat(["falling", "regimes", "mostly zero", "few values"])
           from timed in new[] { false, true }
           select (shape, timed),
    ];

    [Theory]
    [MemberData(nameof(Streams))]
    public void Tails_and_moments_are_exact_wherever_the_floor_moves(string shape, bool timed)
    {
        var random = new Random(shape.Length);
        var naive =
            new NaiveWindow(timed ? new() { Duration = TimeSpan.FromTicks(Size / 10) } : new() { Count = Size });
        int index = 0, partlySorted = 0;
        long clock = 0;
        Sample Next() => new(Draw(shape, random, index++))
        {
            TimeUnixNanos = timed ? (clock += 10) - (random.Next(4) == 0 ? random.Next(Size * 4) : 0) : null,
        };

        for (int step = 0; step < 300; step++)
        {
            clock += step == 200 ? Size * 8 : 0;
            naive.Add([.. Enumerable.Range(0, step % 3 == 0 ? 1 : random.Next(1, 450)).Select(_ => Next())]);
            if (step % 7 == 0)
            {
                // Across the floor in either direction, or onto it; later also out of the law, or to another weight.
                double loss = naive.Losses.OrderDescending().ElementAt(random.Next((naive.Losses.Length / 8) + 1));
                naive.Amend(random.Next(naive.Held.Count), sample => sample with { Loss = loss });
                int worst = naive.Held.IndexOf(naive.Held.MaxBy(item => item.Sample.Loss));
                naive.Amend(worst, sample => sample with { Loss = naive.Losses.Min(), Weight = step > 220 ? 0 : 1 });
            }

            if (step == 100)
            {
                naive.Amend(naive.Held.Count - 1, sample => sample with { Weight = 3 });
                AssertClose(naive.Held.Count + 2, naive.Window.Empirical.TotalWeight);
                naive.Amend(naive.Held.Count - 1, sample => sample with { Weight = 1 });
            }

            // Queries come late, go deeper, and stop for longer than a tree is kept.
            if (step is > 20 and (< 110 or > 180))
            {
                EmpiricalDistribution law = step % 10 == 0 ? naive.Window.Empirical.Snapshot() : naive.Window.Empirical;
                AssertSame(naive.Losses, law, step == 60 ? 0.9 : step == 250 ? 0.2 : 0.04 * random.NextDouble());
                partlySorted += naive.Window.HeldBytes - naive.Window.Footprint.SampleBytes < 13 * naive.Held.Count
                    ? 1
                    : 0;
            }
        }

        // Tiny losses need the magnified copy of a whole tree.
        Assert.True(partlySorted > 40 || shape == "tiny", $"only {partlySorted} reads found a floor");
    }

    [Theory]
    [InlineData("heavy")]
    [InlineData("rising")]
    [InlineData("falling")]
    [InlineData("regimes")]
    [InlineData("mostly zero")]
    public void Moving_the_floor_costs_a_constant_for_each_sample_on_any_stream(string shape)
    {
        // Each pass allocates at least the tail, so bytes count the passes without a clock.
        const int Count = 50_000;
        var random = new Random(1);
        var window = new LossWindow(new WindowSettings { Count = Count });
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int index = 0; index < 4 * Count; index++)
        {
            window.Add(Draw(shape, random, index));
            window.Empirical.TailAverage(0, 0.025);
        }

        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / (4 * Count), 0, 150);
        Assert.InRange(window.HeldBytes / (double)Count, 8, 16);
    }

    [Fact]
    public void The_body_stays_sorted_only_while_it_is_read()
    {
        const int Count = 20_000;
        var random = new Random(2);
        var window = new LossWindow(new WindowSettings { Count = Count });
        double BytesAfterTurnovers(string measure)
        {
            for (int batch = 0; batch < 300; batch++)
            {
                double[] losses = [.. Enumerable.Range(0, 200).Select(_ => random.NextDouble())];
                window.Add(new SampleColumns { Losses = losses });
                Assert.NotNull(Measure.Parse(measure).Evaluate(window.Distribution).Value);
            }

            return window.HeldBytes / (double)Count;
        }

        Assert.InRange(BytesAfterTurnovers("gini"), 20, 41);
        Assert.InRange(BytesAfterTurnovers("es(0.975)"), 8, 12);
        foreach (string measure in new[] { "stdev", "max", "entropic(1)", "rvar(0.98, 0.99)" })
        {
            Assert.InRange(BytesAfterTurnovers("gini"), 20, 41);
            Assert.InRange(BytesAfterTurnovers(measure), 8, 15);
        }
    }

    private static double Draw(string shape, Random random, int index) => shape switch
    {
        "falling" => -index,
        "regimes" => Loss("heavy", random, index) * (index / 4_000 % 3 == 0 ? 100 : 1),
        "mostly zero" => random.Next(50) == 0 ? random.NextDouble() : 0,
        "few values" => Math.Round(Loss("heavy", random, index)),
        _ => Loss(shape, random, index),
    };

    private static void AssertSame(double[] losses, EmpiricalDistribution law, double tail)
    {
        double[] x = [.. losses.OrderDescending()];
        double n = x.Length, range = x[0] > x[^1] ? x[0] - x[^1] : 1, quantile = x[(int)(tail * n)];
        double Average(double from, double to) => quantile + (range * x.Select((loss, k) =>
            (loss - quantile) / range * Math.Max(Math.Min(k + 1, to * n) - Math.Max(k, from * n), 0)).Sum()
            / ((to - from) * n));

        // The same levels at every step, so that values which are kept between steps are held to the sort too.
        Assert.Equal(x[(int)((0.01 + 1e-12) * n)], law.TailQuantile(0.01));
        AssertClose(Average(0, 0.025), law.TailAverage(0, 0.025), range);
        Assert.Equal((x.Length, x[0], x[^1]), (law.Count, law.Max, law.Min));
        Assert.Equal(quantile, law.ValueAtRank(x.Length - 1 - (int)(tail * n)));
        AssertClose(Average(tail / 2, tail), law.TailAverage(tail / 2, tail), range);
        Assert.Equal(x.Count(loss => loss > quantile) / n, law.UpperMoment(quantile, 0));
        AssertClose(
            range * Math.Sqrt(x.Sum(loss => Math.Pow(Math.Max(loss - quantile, 0) / range, 2)) / n),
            law.UpperNorm(quantile));

        double mean = x.Average(loss => (loss - quantile) / range);
        AssertClose(quantile + (range * mean), law.Mean, range);
        AssertClose(
            range * Math.Sqrt(x.Average(loss => Math.Pow(((loss - quantile) / range) - mean, 2))),
            law.StandardDeviation);
    }
}
