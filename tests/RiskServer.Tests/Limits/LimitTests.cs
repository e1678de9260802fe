using Grpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Limits;

public sealed class LimitTests
{
    [Fact]
    public async Task A_limit_is_breached_strictly_above_its_threshold_and_stays_as_it_was_while_undefined()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("a", new() { WindowCount = 1 });
        LimitStatus empty = (await engine.SetLimitAsync("a", "mean", 10)).Status;
        Batch weightless = Losses("a", 0);
        weightless.Weights.Add(0);

        PushResponse[] responses = await engine.BurstAsync(
            [Losses("a", 10), Losses("a", Math.BitIncrement(10)), weightless, Losses("a", 11), Losses("a", 10)]);

        Assert.Equal(("mean", false, false), (empty.Limit.Name, empty.Breached, empty.HasValue));
        Assert.NotEmpty(empty.Note);
        Assert.Equal(
            [null, LimitEventKind.Breach, null, null, LimitEventKind.Recovery],
            responses.Select(response => response.Breaches.SingleOrDefault()?.Kind));
    }

    [Fact]
    public async Task Setting_a_limit_checks_it_at_once_and_setting_it_again_changes_nothing()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("a", Run(1, 250)));

        SetLimitResponse set = await engine.SetLimitAsync("a", "es(0.975)", 200, "tail");
        SetLimitResponse again = await engine.SetLimitAsync("a", "es(0.975)", 200, "tail");
        SetLimitResponse raised = await engine.SetLimitAsync("a", "es(0.975)", 300, "tail");

        // (250 + … + 245 + 0.25 × 244) / 6.25
        Assert.Equal(247.36, Assert.Single(set.Breaches).Value, 1e-9);
        Assert.Equal(new SetLimitResponse { Status = set.Status }, again);
        Assert.Equal((LimitEventKind.Recovery, 3ul), (raised.Breaches.Single().Kind, raised.Status.SinceRevision));
    }

    [Fact]
    public async Task One_request_tells_of_every_limit_on_every_feed_by_name_and_a_duplicate_of_none()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("a"), Losses("b"));
        await engine.SetLimitAsync("a", "max", 0, "z");
        await engine.SetLimitAsync("a", "mean", 0, "y");
        await engine.SetLimitAsync("b", "max", 0, "x");
        Batch[] request = [Losses("a", 1).From("p", 0), Losses("b", 1).From("p", 0)];

        AppendResponse first = await engine.AppendAsync(request);

        Assert.Equal(["a y", "a z", "b x"], first.Breaches.Select(breach => $"{breach.Feed} {breach.Limit.Name}"));
        Assert.Empty((await engine.AppendAsync(request)).Breaches);
        Assert.Equal([2, 1], engine.Engine.Status.FeedStatistics(TestEngine.Anyone).Select(feed => feed.Breaches));
    }

    [Fact]
    public async Task The_cursor_of_a_listing_gives_exactly_the_later_events_and_a_foreign_one_is_refused()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("a", 1));
        await engine.SetLimitAsync("a", "max", 0);
        BreachCursor cursor = (await engine.LimitsAsync("a")).Cursor;
        await engine.DeleteLimitAsync("a", "max");

        LimitEvent removal = Assert.Single(await engine.EventsAsync("a", cursor));

        Assert.Equal((LimitEventKind.Removed, 3ul, false), (removal.Kind, removal.Revision, removal.HasValue));
        await RefusedAsync(StatusCode.OutOfRange, () => engine.EventsAsync("a", new() { Revision = 4 }));
        await RefusedAsync(StatusCode.FailedPrecondition, () => engine.EventsAsync("a", new() { FeedId = "old" }));
        await RefusedAsync(StatusCode.NotFound, () => engine.DeleteLimitAsync("a", "max"));
    }

    [Theory]
    [InlineData("", 1, "needs a measure")]
    [InlineData("es(97.5)", 1, "es(0.975)")]
    [InlineData("max", double.NaN, "must be finite")]
    [InlineData("max", double.PositiveInfinity, "must be finite")]
    public async Task A_malformed_limit_is_refused_with_its_cause(string measure, double threshold, string cause)
    {
        await using TestEngine engine = await TestEngine.OpenAsync(store: null);

        Rejection refusal = await RefusedAsync(
            StatusCode.InvalidArgument, () => engine.SetLimitAsync("a", measure, threshold));

        Assert.Contains(cause, refusal.Message);
    }

    [Fact]
    public async Task A_feed_with_its_fill_of_limits_can_only_replace_them()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync(new() { MaxLimitsPerFeed = 1 });
        await engine.CreateAsync("a");
        await engine.SetLimitAsync("a", "max", 1);

        await engine.SetLimitAsync("a", "max", 2);
        Rejection refusal = await RefusedAsync(
            StatusCode.ResourceExhausted, () => engine.SetLimitAsync("a", "mean", 1));

        Assert.Equal("feed \"a\" would have 2 limits; the limit is 1", refusal.Message);
    }

    [Fact]
    public async Task A_limit_that_takes_a_pass_is_checked_on_a_large_window_too()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("a", new double[5000]));
        await engine.SetLimitAsync("a", "entropic(1)", 1);

        AppendResponse response = await engine.AppendAsync(Losses("a", 20));

        Assert.Equal(Math.Log((5000 + Math.Exp(20)) / 5001), response.Breaches.Single().Value, 1e-9);
    }

    [Fact]
    public async Task A_memory_feed_restarts_with_its_limits_but_a_new_id_and_no_history()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        Feed before = await engine.CreateAsync("a", new() { InMemory = true });
        await engine.SetLimitAsync("a", "max", 10);
        await engine.SetLimitAsync("a", "mean", 99);
        await engine.DeleteLimitAsync("a", "mean");
        await engine.AppendAsync(Losses("a", 1).From("p", 0));
        await engine.AmendAsync(Replace("a", 0, "fix", 11));
        Assert.Single(await engine.EventsAsync("a"));
        Assert.Equal(0, await engine.LogBytesAsync());

        await engine.RestartAsync();

        Feed after = await engine.FeedAsync("a");
        Assert.NotEqual(before.FeedId, after.FeedId);
        Assert.Equal((before.Settings, 0ul), (after.Settings, after.Total));
        Assert.Empty(await engine.EventsAsync("a"));
        Assert.Empty(await engine.AmendmentsAsync("a"));
        Assert.False((await engine.LimitsAsync("a")).Limits.Single().Breached);
        Assert.Equal((await engine.AppendAsync(Losses("a", 12).From("p", 0))).Breaches, await engine.EventsAsync("a"));
    }

    [Fact]
    public async Task Events_that_cannot_be_stored_stop_their_feed_before_they_fill_memory_and_none_is_lost()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("a", new() { InMemory = true, WindowCount = 1 });
        await engine.SetLimitAsync("a", "max", 0);
        engine.FailAt(FaultPoint.BeforeBreachStore);
        int accepted = 0;
        await engine.BurstAsync(Enumerable.Range(0, Outbox.MostEvents).Select(_ => Losses("a", ++accepted % 2)));

        await Eventually.TrueAsync(async () => !await FlipAsync());
        engine.Fault = null;
        await Eventually.TrueAsync(FlipAsync);

        Assert.Equal(Run(2, accepted), (await engine.EventsAsync("a")).Select(e => (double)e.Revision));

        async Task<bool> FlipAsync()
        {
            Rejection? refusal = (await engine.BurstAsync([Losses("a", (accepted + 1) % 2)]))[0].Rejection;
            Assert.True(refusal is null or { Code: (int)StatusCode.Unavailable });
            accepted += refusal is null ? 1 : 0;
            return refusal is null;
        }
    }
}
