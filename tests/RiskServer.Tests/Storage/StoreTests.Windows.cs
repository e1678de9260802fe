using Grpc.Core;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

// Changing a feed's window.
public abstract partial class StoreTests
{
    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task A_window_that_is_changed_holds_what_a_plain_list_would_through_trims_and_restarts(int seed)
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a");
        var random = new Random(seed);
        List<(long Index, long Time)> held = [];
        (long total, long newest, long count, long seconds) = (0, -9 * Second, 0, 0);
        for (int step = 1; step <= 90; step++)
        {
            if (random.Next(3) == 0)
            {
                (count, seconds) =
                    (random.GetItems<long>([0, 2, 7, 900], 1)[0], random.GetItems<long>([0, 3, 20], 1)[0]);
                await engine.UpdateAsync("a", new() { WindowCount = (ulong)count, WindowDuration = Seconds(seconds) });
            }
            else
            {
                // Times come out of order, and some batches are large enough to bring a checkpoint.
                long[] times =
                    [.. Run(0, random.Next(4) == 0 ? 3000 : 2).Select(_ => (step - random.Next(6)) * Second)];
                await engine.AppendAsync(Losses("a", Run((int)total, times.Length)).At(times));
                held.AddRange(times.Select(time => (total++, time)));
                newest = Math.Max(newest, times.Max());
            }

            held.RemoveAll(sample => (count > 0 && sample.Index < total - count)
                || (seconds > 0 && sample.Time <= newest - (seconds * Second)));
            if (step % 9 == 0)
            {
                await engine.EventsAsync("a");
                await BeforeAndAfterRestartAsync(engine, async () =>
                {
                    Assert.Equal(held.Select(sample => (double)sample.Index), await engine.LossesAsync("a"));
                    Assert.Equal((ulong)held.Count, (await engine.ListAsync()).Single().Count);
                });
            }
        }

        Assert.Equal(1, await engine.StoredAsync("SELECT count(*) FROM checkpoints"));
    }

    [Fact]
    public async Task A_narrower_window_is_checked_against_the_limits_and_either_settings_create_the_feed_again()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 9 });
        await engine.AppendAsync(Losses("a", 1, 1, 10));
        await engine.SetLimitAsync("a", "mean", 5);

        UpdateFeedResponse narrowed = await engine.UpdateAsync("a", new() { WindowCount = 1 });

        Assert.Equal([(3, LimitEventKind.Breach, 10)], Brief(narrowed.Breaches));
        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            Assert.Equal(narrowed.Feed, (await engine.UpdateAsync("a", new() { WindowCount = 1 })).Feed);
            Assert.Equal(narrowed.Feed, await engine.CreateAsync("a", new() { WindowCount = 9 }));
            Assert.Equal(narrowed.Feed, await engine.CreateAsync("a", new() { WindowCount = 1 }));
            await RefusedAsync(StatusCode.AlreadyExists, () => engine.CreateAsync("a", new() { WindowCount = 2 }));
        });
    }

    [Fact]
    public async Task A_change_that_would_lose_samples_unasked_or_touch_another_setting_is_refused()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("untimed", 1), Losses("ahead", 1).At(engine.Clock.Nanos + (3600 * Second)));
        (string Feed, FeedSettings Settings, string Cause)[] faults =
        [
            ("untimed", new() { WindowDuration = Seconds(9) }, "its sample 0 has no time"),
            ("ahead", new() { WindowDuration = Seconds(9) }, "3,600 s ahead"),
            ("untimed", new() { HalfLife = 5 }, "half_life cannot be changed"),
            ("untimed", new() { InMemory = true }, "in_memory cannot be changed"),
        ];

        await BeforeAndAfterRestartAsync(engine, () => Assert.AllAsync(faults, async fault => Assert.Contains(
            fault.Cause,
            (await RefusedAsync(StatusCode.FailedPrecondition, () => engine.UpdateAsync(fault.Feed, fault.Settings)))
                .Message)));
        await RefusedAsync(StatusCode.NotFound, () => engine.UpdateAsync("missing", new()));
    }
}
