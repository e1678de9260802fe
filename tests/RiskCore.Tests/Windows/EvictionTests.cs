using static RiskGrpc.Core.Tests.Distributions.HardSamples;

namespace RiskGrpc.Core.Tests.Windows;

public class EvictionTests
{
    [Theory]
    [InlineData(1, 100)]
    [InlineData(2, 100)]
    [InlineData(3, 6_000)]
    public void A_window_that_is_resized_holds_and_foretells_what_a_list_does(int seed, int most)
    {
        var random = new Random(seed);
        var naive = new NaiveWindow(new());
        long clock = 0;
        for (int step = 0; step < (most > 100 ? 50 : 400); step++)
        {
            WindowFootprint planned = naive.Window.Footprint;
            if (random.Next(6) == 0)
            {
                naive.Resize(random.Next(2) * random.Next(1, 8 * most), random.Next(2) * random.Next(1, most) * 100);
                planned = planned.Resized(naive.Window.Settings);
            }
            else
            {
                clock += random.Next(8) == 0 ? random.Next(60 * most) : 0;
                Sample[] batch = [.. Enumerable.Range(0, random.Next(1, most)).Select(_ => new Sample(random.Next(999))
                {
                    TimeUnixNanos = (clock += 5) - (random.Next(2) * random.Next(60 * most)),
                    State = $"s{random.Next(3)}",
                })];
                long total = naive.Window.Total, count = naive.Window.Count;
                long foretold = naive.Window.CountEvicted(batch.Length, batch.Max(sample => sample.TimeUnixNanos));
                naive.Add(batch);
                Assert.Equal(count - naive.Held.Count(item => item.Index < total), foretold);
                planned = planned.After(batch.Length, OptionalColumns.Times, 3, 6, foretold);
            }

            Assert.True(naive.Held.Select(item => item.Index).SequenceEqual(naive.Window.Export().Indices));
            Assert.True(naive.Losses.Order().SequenceEqual(naive.Window.Empirical.Atoms().Values.ToArray()));
            Assert.Equal(
                naive.Held.Count(item => item.Sample.State == "s1"),
                naive.Window.Empirical.GivenState("s1")?.Count ?? 0);
            Assert.InRange(naive.Window.HeldBytes, 0, naive.Window.Footprint.MostBytes);
            Assert.InRange(naive.Window.Footprint.MostBytes, 0, planned.MostBytes);
        }
    }

    [Fact]
    public void A_duration_evicts_the_samples_that_have_no_time()
    {
        var window = new LossWindow();
        window.Add(1);
        window.Add(new Sample(2) { TimeUnixNanos = 5 });
        window.Add(3);
        Assert.True(window.HasUntimedSamples);
        window.Resize(0, TimeSpan.FromDays(1));
        Assert.Equal([2.0], window.Export().Losses);
        Assert.False(window.HasUntimedSamples);
    }

    [Fact]
    public void Bad_bounds_leave_the_window_as_it_was()
    {
        var merged = new LossWindow(new() { SignificantDigits = 2 });
        merged.Add(1.234);
        Assert.Contains("no order", Assert.Throws<ArgumentException>(() => merged.Resize(5, default)).Message);
        Assert.Equal(0, merged.Settings.Count);
        Assert.Equal((true, false, false),
            (merged.HasEntryFor(1.21, ""), merged.HasEntryFor(1.2, ""), merged.HasEntryFor(1.21, "calm")));
    }

    [Theory]
    [InlineData(0.7, 1)]
    [InlineData(3, 1e-300)]
    [InlineData(3, 1e59)]
    public void A_new_epoch_of_decay_leaves_the_weights_that_a_replay_computes(double halfLife, double unit)
    {
        var random = new Random(7);
        var settings = new WindowSettings { Count = 5_000, HalfLife = halfLife };
        LossWindow live = new(settings), replay = new(settings);
        for (int index = 0; index < 12_000; index++)
        {
            var sample = new Sample(random.Next(40)) { Weight = unit * random.Next(4), State = $"s{index % 2}" };
            live.Add(sample);
            replay.Add(sample);
            _ = (live.Empirical.ByState, live.Empirical.Count);
        }

        Assert.All(["s0", "s1"], state => Assert.Equal(
            replay.Empirical.GivenState(state)!.Atoms().Weights, live.Empirical.GivenState(state)!.Atoms().Weights));
        AssertClose(replay.Empirical.Mean, live.Empirical.Mean);
    }

    [Fact]
    public void A_new_epoch_of_decay_sorts_nothing()
    {
        var random = new Random(8);
        var window = new LossWindow(new() { HalfLife = 50 });
        window.Add(new SampleColumns { Losses = [.. Enumerable.Range(0, 54_990).Select(_ => random.NextDouble())] });
        _ = window.Empirical.Mean;
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int tick = 0; tick < 20; tick++)
        {
            window.Add(0.5);
            _ = window.Empirical.Mean;
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, window.Count);
    }
}
