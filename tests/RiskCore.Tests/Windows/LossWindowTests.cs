using static RiskGrpc.Core.Tests.Distributions.HardSamples;

namespace RiskGrpc.Core.Tests.Windows;

public class LossWindowTests
{
    public static TheoryData<int, int, double> Bounds => new()
    {
        { 0, 0, 0 }, { 1, 0, 0 }, { 700, 0, 0 }, { 0, 5_000, 0 }, { 0, 300, 0 }, { 200, 3_000, 0 },
        { 0, 0, 1.5 }, { 0, 0, 0.001 }, { 3_000, 0, 2 }, { 0, 4_000, 7 },
    };

    [Theory]
    [MemberData(nameof(Bounds))]
    public void A_window_holds_what_a_filter_over_all_its_samples_keeps(int count, int nanoseconds, double halfLife)
    {
        var random = new Random(count + nanoseconds);
        var settings =
            new WindowSettings { Count = count, Duration = TimeSpan.FromTicks(nanoseconds / 100), HalfLife = halfLife };
        var window = new LossWindow(settings);
        List<Sample> all = [];
        long clock = 0, newest = long.MinValue, late = 0;
        for (int step = 0; step < 60; step++)
        {
            int length = step % 20 == 7 ? 1_500 : random.Next(1, 60);
            clock += step == 40 ? 100_000 : 0;
            Sample[] batch =
                [.. Enumerable.Range(0, length).Select(_ => Draw(random, clock += random.Next(10), plain: step < 3))];
            foreach (Sample sample in batch)
            {
                newest = Math.Max(newest, sample.TimeUnixNanos!.Value);
                late += nanoseconds > 0 && sample.TimeUnixNanos <= newest - nanoseconds ? 1 : 0;
            }

            all.AddRange(batch);
            Add(window, batch);
            long reach = count > 0 ? count : halfLife > 0 && nanoseconds == 0
                ? (long)(1000 * halfLife) + 1
                : long.MaxValue;
            int[] kept = [.. Enumerable.Range(0, all.Count)
                .Where(
                    k => all.Count - k <= reach && (nanoseconds == 0 || all[k].TimeUnixNanos > newest - nanoseconds))];
            if (kept.Length > 0)
            {
                int amended = kept[random.Next(kept.Length)];
                all[amended] = Draw(random, 0, plain: step < 3) with { TimeUnixNanos = all[amended].TimeUnixNanos };
                window.Amend(amended, all[amended]);
                Assert.True(window.TryGet(amended, out Sample found));
                Assert.Equal(all[amended], found);
            }

            Assert.Equal((kept.Length, all.Count, late, newest),
                (window.Count, window.Total, window.Late, window.NewestTimeUnixNanos));
            if (step % 4 == 3)
            {
                AssertHolds(all, kept, halfLife, window);
                AssertHolds(all, kept, halfLife, Replay(settings, all, window));
            }
        }
    }

    [Theory]
    [InlineData(1, "weight")]
    [InlineData(5, "state")]
    [InlineData(700, "time")]
    [InlineData(700, "weight")]
    [InlineData(700, "state")]
    public void A_full_window_of_bare_losses_slides_and_can_gain_a_column(int count, string column)
    {
        var random = new Random(count);
        var window = new LossWindow(new WindowSettings { Count = count });
        List<Sample> all = [];
        for (int step = 0; step < 40; step++)
        {
            double[] losses = [.. Enumerable.Range(0, random.Next(1, 300)).Select(_ => random.Next(-400, 400) / -8.0)];
            window.Add(new SampleColumns { Losses = losses });
            all.AddRange(losses.Select(loss => new Sample(loss)));
            if (step == 25)
            {
                all.Add(new(3)
                {
                    Weight = column == "weight" ? 2 : 1,
                    State = column == "state" ? "calm" : "",
                    TimeUnixNanos = column == "time" ? 7 : null,
                });
                window.Add(all[^1]);
            }

            int[] kept = [.. Enumerable.Range(0, all.Count).TakeLast(count)];
            Assert.Equal((kept.Length, all.Count, kept[0]), (window.Count, window.Total, window.OldestIndex));
            AssertHolds(all, kept, 0, window);
        }
    }

    [Fact]
    public void Decay_does_not_overflow_after_a_trillion_samples()
    {
        var window = new LossWindow(new WindowSettings { HalfLife = 1 });
        window.SkipTo(1_000_000_000_000 - 2);
        window.Add(new SampleColumns { Losses = [7, 14, 21] });
        AssertClose(((7 * 1) + (14 * 2) + (21 * 4)) / 7.0, window.Empirical.Mean);
    }

    [Fact]
    public void A_snapshot_does_not_follow_the_window()
    {
        var window = new LossWindow(new WindowSettings { Count = 3 });
        window.Add(new SampleColumns { Losses = [1, 2, 6], States = ["calm", "calm", "storm"] });
        EmpiricalDistribution before = window.Empirical.Snapshot();
        window.Add(new SampleColumns { Losses = [50, 50, 50] });

        Assert.Equal((3, 1.5), (before.Mean, before.GivenState("calm")!.Mean));
        Assert.Equal([6.0], before.GivenState("storm")!.Samples()!.Losses);
        Assert.Equal([""], window.StateNames);
    }

    [Fact]
    public void Times_at_both_ends_of_their_range_do_not_wrap_around()
    {
        var window = new LossWindow(new WindowSettings { Duration = TimeSpan.FromDays(1) });
        window.Add(
            new SampleColumns
            {
                Losses = [1, 2, 3],
                TimesUnixNanos = [long.MinValue + 1, long.MaxValue,
                long.MinValue + 1]
            });
        Assert.Equal((1, 1, 2), (window.Count, window.Late, window.Empirical.Max));
    }

    [Theory]
    [InlineData(double.NaN, 1, "losses[1] is NaN")]
    [InlineData(-2e60, 1, "losses[1] is -2E+60")]
    [InlineData(1, -1, "weights[1] is -1")]
    [InlineData(1, double.PositiveInfinity, "weights[1] is Infinity")]
    public void A_bad_sample_is_named_and_its_batch_left_out(double loss, double weight, string message)
    {
        var window = new LossWindow();
        var error = Assert.Throws<ArgumentException>(
            () => window.Add(new SampleColumns { Losses = [1, loss], Weights = [1, weight] }));
        Assert.StartsWith(message, error.Message);
        Assert.Equal(0, window.Total);
    }

    [Fact]
    public void A_sample_that_does_not_fit_the_window_is_refused()
    {
        var window = new LossWindow();
        window.Add(new Sample(1) { Background = 2 });
        Assert.Contains("all its samples or on none", Assert.Throws<ArgumentException>(() => window.Add(1)).Message);
        Assert.Contains("needs a time", Assert.Throws<ArgumentException>(
            () => new LossWindow(new() { Duration = TimeSpan.FromDays(1) }).Add(1)).Message);
        Assert.Contains("no order",
            Assert.Throws<ArgumentException>(() => new LossWindow(new() { Count = 5, SignificantDigits = 2 })).Message);
        Assert.Contains("half_life is NaN",
            Assert.Throws<ArgumentException>(() => new LossWindow(new() { HalfLife = double.NaN })).Message);
    }

    [Fact]
    public void A_steady_window_allocates_nothing()
    {
        var random = new Random(4);
        var window = new LossWindow(new WindowSettings { Count = 5_000 });
        Measure[] measures = Array.ConvertAll(
            [
                "var(0.99)", "es(0.975)", "lookback", "extropy(4)", "expectile(0.99)",
                "mean_deviation(gini, convex_exp(1))",
            ],
            Measure.Parse);
        int values = 0;
        long Allocated(int ticks)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int tick = 0; tick < ticks; tick++)
            {
                window.Add(Loss("heavy", random, tick));
                for (int m = 0; m < measures.Length && tick % 10 == 0; m++)
                {
                    values += measures[m].Evaluate(window.Distribution).Value.HasValue ? 1 : 0;
                }
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.NotEqual(0, Allocated(50_000));
        Assert.Equal(0, Allocated(20_000));
        Assert.Equal(7_000 * measures.Length, values);
    }

    private static Sample Draw(Random random, long clock, bool plain) => new(random.Next(-200, 200))
    {
        Weight = plain ? 1 : random.Next(3),
        TimeUnixNanos = clock - (random.Next(3) == 0 ? random.Next(4_000) : 0),
        State = plain || random.Next(3) == 0 ? "" : $"s{(clock / 2_000) + random.Next(2)}",
        Background = random.Next(9),
    };

    private static void Add(LossWindow window, IEnumerable<Sample> batch) => window.Add(new SampleColumns
    {
        Losses = [.. batch.Select(sample => sample.Loss)],
        Weights = [.. batch.Select(sample => sample.Weight)],
        TimesUnixNanos = [.. batch.Select(sample => sample.TimeUnixNanos!.Value)],
        States = [.. batch.Select(sample => sample.State)],
        Background = [.. batch.Select(sample => sample.Background!.Value)],
    });

    private static LossWindow Replay(WindowSettings settings, List<Sample> all, LossWindow original)
    {
        var window = new LossWindow(settings);
        window.SkipTo(original.OldestIndex);
        Add(window, all.Skip((int)original.OldestIndex));
        window.Resume(original.Late, original.NewestTimeUnixNanos);
        return window;
    }

    private static void AssertHolds(List<Sample> all, int[] kept, double halfLife, LossWindow window)
    {
        SampleArrays held = window.Export();
        Assert.Equal(kept.Select(k => (long)k), held.Indices);
        Assert.Equal(kept.Select(k => all[k].Loss), held.Losses);
        Assert.Equal(kept.Select(k => all[k].Weight), held.Weights ?? [.. kept.Select(_ => 1.0)]);
        Assert.Equal(kept.Select(k => all[k].State).Where(name => name != "").Distinct().Order(),
            window.StateNames.Where(name => name != "").Order());
        Assert.False(window.TryGet(
            Enumerable.Range(0, all.Count + 1).Except(kept).Last(k => k < all.Count || kept.Length == k), out _));

        double Weight(int k) => all[k].Weight * (halfLife == 0 ? 1 : Math.Pow(0.5, (all.Count - 1 - k) / halfLife));
        double total = kept.Sum(Weight);
        Assert.Equal(total == 0, window.Empirical.IsEmpty);
        foreach (IGrouping<string, int> state in kept.GroupBy(k => all[k].State)
            .Where(state => state.Sum(Weight) > 1e-200 * total))
        {
            StatePart share = window.Empirical.ByState.Single(share => share.Name == state.Key);
            AssertClose(state.Sum(Weight) / total, share.Weight / window.Empirical.TotalWeight);
            AssertClose(state.Sum(k => Weight(k) * all[k].Loss) / state.Sum(Weight), share.Law.Mean, 1);
            AssertClose(kept.Sum(k => Weight(k) * all[k].Loss) / total, window.Empirical.Mean, 1);
        }
    }
}
