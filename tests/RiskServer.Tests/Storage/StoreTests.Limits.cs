using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

// Risk limits: no event is missed, and none is told twice.
public abstract partial class StoreTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, LongForm.Choose(2, 40))];

    [Fact]
    public async Task A_subscriber_resumes_after_a_restart_with_exactly_the_events_that_it_has_not_seen()
    {
        await using TestEngine engine = await OpenLimitedAsync();
        BreachCursor cursor;
        await using (IAsyncEnumerator<WatchBreachesResponse> first = engine.Subscribe("a"))
        {
            Task<WatchBreachesResponse> next = first.NextAsync();
            AppendResponse push = await engine.AppendAsync(Losses("a", 11));
            Assert.Equal([(2, LimitEventKind.Breach, 11)], Brief(push.Breaches));
            Assert.Equal(push.Breaches, (await next).Events);
            cursor = (await next).Cursor;
        }

        await engine.BurstAsync([Losses("a", 12), Losses("a", 10)]);
        await engine.RestartAsync();

        await using IAsyncEnumerator<WatchBreachesResponse> second = engine.Subscribe("a", cursor);
        Assert.Equal([(4, LimitEventKind.Recovery, 10)], Brief((await second.NextAsync()).Events));
        await engine.AppendAsync(Losses("a", 13));
        Assert.Equal([(5, LimitEventKind.Breach, 13)], Brief((await second.NextAsync()).Events));
        await engine.DeleteAsync("a");
        await RefusedAsync(StatusCode.NotFound, second.NextAsync);
    }

    [Fact]
    public async Task A_crash_between_a_commit_and_its_check_misses_no_breach()
    {
        await using TestEngine engine = await OpenLimitedAsync();
        long accepted = engine.Clock.Nanos;
        engine.FailAt(FaultPoint.AfterCommit, outcomeUnknown: true);
        await Assert.ThrowsAsync<OutcomeUnknownException>(() => engine.AppendAsync(Losses("a", 11)));
        engine.Clock.Move(TimeSpan.FromHours(1));

        await engine.RestartAsync();

        await using IAsyncEnumerator<WatchBreachesResponse> events = engine.Subscribe("a");
        LimitEvent breach = Assert.Single((await events.NextAsync()).Events);
        Assert.Equal((2, LimitEventKind.Breach, 11), Brief([breach])[0]);
        Assert.Equal(accepted, breach.TimeUnixNanos);
    }

    [Fact]
    public async Task Nothing_is_trimmed_that_an_event_not_yet_stored_needs()
    {
        await using TestEngine engine = await OpenLimitedAsync();
        engine.FailAt(FaultPoint.BeforeBreachStore);
        await engine.BurstAsync([Losses("a", 11), Losses("a", new double[20_000]), Losses("a", 1), Losses("a", 2)]);
        Assert.Equal(0, await engine.StoredAsync("SELECT count(*) FROM events"));

        await engine.RestartAsync();

        Assert.Equal(
            [(2, LimitEventKind.Breach, 11), (3, LimitEventKind.Recovery, 0)], Brief(await engine.EventsAsync("a")));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Events_are_those_of_a_check_after_every_change_through_trims_and_crashes(int seed)
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 3 });
        var random = new Random(seed);
        List<double> losses = [];
        List<(long, LimitEventKind, double)> expected = [];
        (double? threshold, bool breached, long revision, long since) = (null, false, 0, 0);
        for (int step = 1; step <= 120; step++)
        {
            int choice = losses.Count == 0 ? 9 : random.Next(10);
            if (choice == 0 && threshold is not null)
            {
                await engine.DeleteLimitAsync("a", "max");
                expected.AddRange(breached ? [(revision + 1, LimitEventKind.Removed, 0)] : []);
                (threshold, breached) = (null, false);
            }
            else if (choice <= 1 || (threshold is null && choice <= 5))
            {
                (threshold, since) = (70 + (10 * random.NextDouble()), revision + 1);
                await engine.SetLimitAsync("a", "max", threshold.Value);
            }
            else if (choice == 2)
            {
                losses[^1] = random.Next(100);
                await engine.AmendAsync(Replace("a", losses.Count - 1, $"step {step}", losses[^1]));
            }
            else
            {
                double[] batch = [.. Run(0, choice > 7 ? 2000 : 1).Select(_ => (double)random.Next(100))];
                losses.AddRange(batch);
                await engine.AppendAsync(Losses("a", batch));
            }

            revision++;
            double most = losses.TakeLast(3).Max();
            if (threshold is not null && most > threshold != breached)
            {
                (breached, since) = (!breached, revision);
                expected.Add((revision, breached ? LimitEventKind.Breach : LimitEventKind.Recovery, most));
            }

            if (step % 30 == 20)
            {
                engine.FailAt(random.Next(2) == 0 ? FaultPoint.BeforeBreachStore : FaultPoint.BeforeTrim);
            }
            else if (step % 30 == 0)
            {
                await engine.RestartAsync();
                Assert.Equal(expected, Brief(await engine.EventsAsync("a")));
                Assert.Equal(
                    threshold is null ? [] : [(breached, most, since)],
                    (await engine.LimitsAsync("a")).Limits.Select(s => (s.Breached, s.Value, (long)s.SinceRevision)));
            }
        }

        Assert.True(expected.Count > 10);
    }

    [Fact]
    public async Task A_subscriber_that_reads_nothing_for_a_long_time_still_gets_every_event()
    {
        await using TestEngine engine = await OpenLimitedAsync();
        await using IAsyncEnumerator<WatchBreachesResponse> slow = engine.Subscribe("a");
        await engine.AppendAsync(Losses("a", 11));
        await slow.NextAsync();

        await engine.BurstAsync(Enumerable.Range(0, 200).Select(i => Losses("a", 11 * (i % 2))));

        for (ulong revision = 3; revision < 203; revision++)
        {
            Assert.Equal(revision, (await slow.NextAsync()).Events.Single().Revision);
        }
    }

    [Fact]
    public async Task A_feed_with_no_window_stores_how_far_its_limits_are_checked_even_once_they_are_deleted()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("a", 1));
        await engine.SetLimitAsync("a", "max", 10);
        await engine.DeleteLimitAsync("a", "max");

        await engine.AppendAsync(Losses("a", new double[140_000]));

        await Eventually.TrueAsync(
            async () => await engine.StoredAsync("SELECT count(*) FROM checkpoints WHERE revision = 4") == 1);
        await engine.RestartAsync();
        Assert.Equal(140_001ul, (await engine.FeedAsync("a")).Count);
    }

    private static List<(long, LimitEventKind, double)> Brief(IEnumerable<LimitEvent> events) =>
        [.. events.Select(happened => ((long)happened.Revision, happened.Kind, happened.Value))];

    /// <summary>At revision 1, feed "a" has a limit of 10 on its latest loss.</summary>
    private async Task<TestEngine> OpenLimitedAsync()
    {
        TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 1 });
        await engine.SetLimitAsync("a", "max", 10);
        return engine;
    }
}
