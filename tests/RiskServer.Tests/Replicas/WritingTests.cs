using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Server.Tests.Replicas.Replica;

namespace RiskGrpc.Server.Tests.Replicas;

/// <summary>Two replicas that hear nothing of each other, so that each write meets a stale feed.</summary>
public sealed class WritingTests : IAsyncLifetime
{
    private string _database = null!;
    private Replica _a = null!, _b = null!;

    public async ValueTask InitializeAsync()
    {
        _database = await TemporaryPostgres.SharedDatabaseAsync();
        await MuteAsync(_database);
        (_a, _b) = (await OpenAsync(_database, Never), await OpenAsync(_database, Never));
    }

    public async ValueTask DisposeAsync()
    {
        await using var a = _a;
        await using var b = _b;
    }

    [Fact]
    public async Task The_loser_of_a_race_catches_up_and_reports_the_winners_samples_too()
    {
        await _a.AppendAsync(Losses("desk", 1));
        await _b.AppendAsync(Losses("desk", 2));

        var response = await _a.AppendAsync(Losses("desk", 3));

        var report = response.Report.Feeds[0];
        Assert.Equal((2UL, 3UL, 3UL), (response.FirstIndices[0], report.Total, report.Revision));
        Assert.Equal([1, 2, 3], await _b.LossesAsync("desk"));
    }

    [Fact]
    public async Task Racing_writers_of_the_same_new_feeds_in_opposite_orders_store_each_request_once_and_whole()
    {
        const int Writers = 6, Requests = 25;
        var placed = await Task.WhenAll(Enumerable.Range(0, Writers).Select(writer => Task.Run(async () =>
        {
            var (replica, feeds) = writer % 2 == 0 ? (_a, new[] { "x", "y" }) : (_b, ["y", "x"]);
            List<(ulong Index, double Loss)> mine = [];
            foreach (var loss in Run(writer * Requests, Requests))
            {
                var response = await replica.AppendAsync([.. feeds.Select(feed => Losses(feed, loss))]);
                Assert.Equal(response.FirstIndices[0], response.FirstIndices[1]);
                mine.Add((response.FirstIndices[0], loss));
            }

            return mine;
        })));

        var expected = placed.SelectMany(mine => mine).Order().Select(sample => sample.Loss).ToList();
        Assert.Equal(expected, await _a.LossesAsync("y"));
        Assert.Equal(expected, await _b.LossesAsync("x"));
    }

    [Fact]
    public async Task A_request_that_one_feed_refuses_after_catching_up_stores_nothing_in_the_other()
    {
        await _a.AppendAsync(Losses("x", 1), Losses("y", 1));
        await _b.AppendAsync(Losses("y", 2).From("pricer", 0));

        var refusal = await Assert.ThrowsAsync<RejectedException>(
            () => _a.AppendAsync(Losses("x", 3).From("pricer", 0), Losses("y", 3).From("pricer", 0)));

        Assert.Equal(1UL, refusal.Rejection.ExpectedOffset);
        Assert.Equal([1], await _b.LossesAsync("x"));
    }

    [Fact]
    public async Task A_resend_to_another_replica_is_a_duplicate_and_the_next_batch_is_no_gap()
    {
        await _b.AppendAsync(Losses("desk", 9));
        await _a.AppendAsync(Losses("desk", 1, 2).From("pricer", 0));

        var resent = await _b.AppendAsync(Losses("desk", 1, 2).From("pricer", 0));
        await _b.AppendAsync(Losses("desk", 3).From("pricer", 2));
        var next = await _a.AppendAsync(Losses("desk", 4).From("pricer", 3));

        Assert.Equal((true, 1UL, false), (resent.Duplicate, resent.FirstIndices[0], next.Duplicate));
        Assert.Equal(4UL, (await _b.ProducerAsync("desk", "pricer")).Offset);
        Assert.Equal([9, 1, 2, 3, 4], await _b.LossesAsync("desk"));
    }

    [Fact]
    public async Task A_batch_sent_to_both_replicas_at_once_is_stored_by_one()
    {
        for (var i = 0; i < 20; i++)
        {
            var batch = Losses("desk", i).From("pricer", i);
            var responses = await Task.WhenAll(_a.AppendAsync(batch), _b.AppendAsync(batch.Clone()));
            Assert.Single(responses, response => response.Duplicate);
        }

        Assert.Equal(Run(0, 20), await _a.LossesAsync("desk"));
    }

    [Fact]
    public async Task Requests_that_arrive_during_a_commit_share_the_next()
    {
        await _a.AppendAsync(Losses("desk", 0));
        Task[] appends;
        await using (await HeldTransaction.BeginAsync(_database, "SELECT FROM riskgrpc.machines FOR UPDATE"))
        {
            var first = _a.AppendAsync(Losses("desk", 1));
            await Backends.WaitingAsync(_database, "transactionid", 1);
            appends = [first, .. Run(2, 98).Select(loss => _a.AppendAsync(Losses("desk", loss)))];
        }

        await Task.WhenAll(appends);

        // Rows carry the id of the transaction that wrote them.
        Assert.Equal(
            3L, await TemporaryPostgres.RunAsync(_database, "SELECT count(DISTINCT xmin::text) FROM riskgrpc.log"));
        Assert.Equal(Run(0, 100), await _b.LossesAsync("desk"));
    }

    [Fact]
    public async Task Every_kind_of_read_sees_what_another_replica_has_just_acknowledged()
    {
        await _b.CreateAsync("desk", new());
        Func<Task<ulong>>[] reads =
        [
            async () => (await _b.FeedAsync("desk")).Total,
            async () => (await _b.ListAsync())[0].Total,
            async () => (await _b.ReportAsync("desk", "mean")).Total,
            async () => (ulong)(await _b.LossesAsync("desk")).Count,
            async () => (await _b.ProducerAsync("desk", "pricer")).Offset,
            async () => (ulong)(await _b.LimitsAsync("desk")).Limits[0].Value + 1,
            async () =>
            {
                await using var watch = _b.WatchFeed("desk");
                return (await watch.NextAsync()).Report.Feeds[0].Total;
            },
            async () =>
            {
                var request = new AppendRequest { Batches = { Losses("other", 1) } };
                request.Query = new() { Feeds = { "desk" } };
                return (await _b.Engine.Pushes.AppendAsync(Caller.Unrestricted, request, default))
                    .Report.Feeds[0].Total;
            },
        ];
        await _a.SetLimitAsync("desk", "var(0.999)", 100);

        // Twice, so that the second time everything is loaded.
        foreach (var (i, read) in reads.Concat(reads).Index())
        {
            await _a.AppendAsync(Losses("desk", i).From("pricer", i));
            Assert.Equal((ulong)i + 1, await read());
        }
    }

    [Fact]
    public async Task A_limit_set_on_one_replica_binds_the_other_and_each_event_is_stored_once()
    {
        await _b.CreateAsync("desk", new() { WindowCount = 1 });
        await _a.SetLimitAsync("desk", "mean", 10);

        var breach = await _b.AppendAsync(Losses("desk", 11));
        var still = await _a.AppendAsync(Losses("desk", 12));
        var recovery = await _b.AppendAsync(Losses("desk", 9));

        Assert.Equal((LimitEventKind.Breach, 2UL), breach.Breaches.Select(e => (e.Kind, e.Revision)).Single());
        Assert.Empty(still.Breaches);
        Assert.Equal((LimitEventKind.Recovery, 4UL), recovery.Breaches.Select(e => (e.Kind, e.Revision)).Single());
        Assert.Equal([.. breach.Breaches, .. recovery.Breaches], await _a.EventsAsync("desk"));
        Assert.Equal([.. breach.Breaches, .. recovery.Breaches], await _b.EventsAsync("desk"));
    }

    [Fact]
    public async Task A_correction_resent_to_another_replica_is_a_duplicate()
    {
        await _b.AppendAsync(Losses("desk", 1, 200, 3));
        var first = await _a.AmendAsync(Replace("desk", 1, "ticket", 2));

        var again = await _b.AmendAsync(Replace("desk", 1, "ticket", 2));

        Assert.Equal((false, true), (first.Duplicate, again.Duplicate));
        Assert.Equal([first.Amendment], await _b.AmendmentsAsync("desk"));
        Assert.Equal([1, 2, 3], await _b.LossesAsync("desk"));
    }

    [Fact]
    public async Task Racing_corrections_of_one_sample_each_record_the_value_that_they_replaced()
    {
        await _a.AppendAsync(Losses("desk", 0));

        await Task.WhenAll(Run(1, 8).Select(n => (n % 2 == 0 ? _a : _b).AmendAsync(Replace("desk", 0, $"{n}", n))));

        var audit = await _a.AmendmentsAsync("desk");
        var values = audit.Select(amendment => amendment.NewValue.Loss).ToList();
        Assert.Equal(Run(1, 8), values.Order());
        Assert.Equal([0, .. values[..^1]], audit.Select(amendment => amendment.OldValue.Loss));
        Assert.Equal([values[^1]], await _b.LossesAsync("desk"));
    }

    [Fact]
    public async Task Keys_are_shared()
    {
        var time = DateTimeOffset.FromUnixTimeSeconds(1_700_000_000);
        var key = new StoredKey("desk", [1, 2, 3], Role.Write, "rates/", time);

        Assert.True(await _a.Engine.Keys.AddAsync(key));
        Assert.False(await _b.Engine.Keys.AddAsync(key));
        Assert.True(await _b.Engine.Keys.RevokeAsync("desk", time.AddDays(1)));

        Assert.Equivalent(key with { Revoked = time.AddDays(1) }, Assert.Single(await _a.Engine.Keys.ListAsync()));
    }

    [Fact]
    public async Task A_feed_that_was_deleted_and_created_again_is_not_confused_with_the_old_one_at_the_same_revision()
    {
        var oldId = (await _b.AppendAsync(Losses("desk", 1).From("pricer", 0))).Report.Feeds[0].FeedId;
        await _a.DeleteAsync("desk");
        await _a.AppendAsync(Losses("desk", 2));

        // To the stale replica this looks like a duplicate.
        var resent = await _b.AppendAsync(Losses("desk", 1).From("pricer", 0));
        var refusal = await Assert.ThrowsAsync<RejectedException>(
            () => _b.AppendAsync(new Batch { Feed = "desk", FeedId = oldId, Losses = { 3 } }));

        Assert.False(resent.Duplicate);
        Assert.Equal(StatusCode.FailedPrecondition, refusal.Code);
        Assert.Equal([2, 1], await _a.LossesAsync("desk"));

        await _b.DeleteAsync("desk");
        refusal = await Assert.ThrowsAsync<RejectedException>(() => _a.FeedAsync("desk"));
        Assert.Equal(StatusCode.NotFound, refusal.Code);
    }

    [Fact]
    public async Task Of_two_racing_creations_with_different_settings_one_is_refused()
    {
        Task<Feed>[] creations =
            [_a.CreateAsync("desk", new() { WindowCount = 1 }), _b.CreateAsync("desk", new() { WindowCount = 2 })];

        var refusal = await Assert.ThrowsAsync<RejectedException>(() => Task.WhenAll(creations));

        Assert.Equal(StatusCode.AlreadyExists, refusal.Code);
        Assert.Equal([await creations.Single(creation => creation.IsCompletedSuccessfully)], await _a.ListAsync());
    }

    [Fact]
    public async Task The_limit_on_feeds_counts_those_of_other_replicas()
    {
        await using var bounded = await OpenAsync(_database, limits: new() { MaxFeeds = 2 });
        await _a.AppendAsync(Losses("x", 1), Losses("y", 1));

        var refusal = await Assert.ThrowsAsync<RejectedException>(() => bounded.AppendAsync(Losses("z", 1)));

        Assert.Contains("3 feeds; the limit is 2", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_in_memory_feed_is_refused_with_the_reason()
    {
        var refusal = await Assert.ThrowsAsync<RejectedException>(() => _a.CreateAsync("x", new() { InMemory = true }));

        Assert.Equal(StatusCode.FailedPrecondition, refusal.Code);
        Assert.Contains("other replicas could not see their samples", refusal.Message, StringComparison.Ordinal);
        Assert.Empty(await _a.ListAsync());
    }
}
