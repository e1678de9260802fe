using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Server.Tests.Replicas.Replica;

namespace RiskGrpc.Server.Tests.Replicas;

public sealed class FollowingTests : IAsyncLifetime
{
    private string _database = null!;
    private Replica _writer = null!;

    public async ValueTask InitializeAsync() =>
        _writer = await OpenAsync(_database = await TemporaryPostgres.SharedDatabaseAsync());

    public async ValueTask DisposeAsync()
    {
        await using var writer = _writer;
    }

    [Theory]
    [InlineData("notices")]
    [InlineData("the poll")]
    public async Task Watchers_on_another_replica_hear_of_creation_change_breach_and_deletion_by(string means)
    {
        await using var follower = await OpenAsync(_database, means == "notices" ? Never : null);
        await (means == "notices" ? Backends.ListeningAsync(_database, 2) : MuteAsync(_database));
        await using var watch = follower.WatchFeed("desk");
        var created = watch.NextAsync();

        var feed = await _writer.CreateAsync("desk", new());
        Assert.Equal(feed.FeedId, (await created).Report.Feeds[0].FeedId);

        await _writer.AppendAsync(Losses("desk", 1));
        Assert.Equal(1UL, (await watch.NextAsync()).Report.Feeds[0].Total);

        await using (var breaches = follower.Subscribe("desk"))
        {
            var breach = breaches.NextAsync();
            Assert.Equal((await _writer.SetLimitAsync("desk", "mean", 0)).Breaches, (await breach).Events);
            Assert.Equal(2UL, (await watch.NextAsync()).Report.Feeds[0].Revision);
        }

        await _writer.DeleteAsync("desk");
        Assert.Equal(["desk"], (await watch.NextAsync()).DeletedFeeds);
    }

    [Fact]
    public async Task The_poll_comes_round_to_every_loaded_feed_although_nobody_watches()
    {
        await MuteAsync(_database);
        var names = Enumerable.Range(100, 300).Select(number => $"desk {number}").ToArray();
        await using var follower = await OpenAsync(_database);
        await follower.AppendAsync([.. names.Select(name => Losses(name, 1))]);

        await _writer.AppendAsync(Losses(names[0], 2), Losses(names[^1], 2));

        await Eventually.TrueAsync(
            () => follower.Engine.Status.FeedStatistics(Caller.Unrestricted).Sum(f => f.Total) == 302);
    }

    [Fact]
    public async Task A_replica_listens_again_after_its_connections_were_ended()
    {
        await Backends.ListeningAsync(_database, 1);

        await Backends.TerminateAsync(_database);

        await Backends.ListeningAsync(_database, 1);
    }

    [Fact]
    public async Task A_replica_loads_feeds_on_first_use_and_drops_the_longest_idle_but_no_watched_one()
    {
        await _writer.AppendAsync([.. "abcde".Select((name, i) => Losses($"{name}", Run(100 * i, 100)))]);
        await using var small = await OpenAsync(_database, limits: new() { MaxSamplesHeld = 350 });
        Assert.Equal(5, (await small.ListAsync()).Count);
        Assert.Empty(small.Loaded);

        await using var watch = small.WatchFeed("a");
        await watch.NextAsync();
        foreach (var name in "bcbd")
        {
            await small.FeedAsync($"{name}");
        }

        Assert.Equal(["a", "b", "d"], small.Loaded);
        await small.AppendAsync(Losses("c", 300));
        Assert.Equal(["a", "c", "d"], small.Loaded);
        Assert.Equal(301, small.Engine.Status.Statistics.SamplesHeld);
        Assert.Equal(Run(200, 101), await small.LossesAsync("c"));
    }

    [Fact]
    public async Task A_write_that_no_dropping_can_make_room_for_is_refused()
    {
        await using var small = await OpenAsync(_database, limits: new() { MaxSamplesHeld = 100 });
        await small.AppendAsync(Losses("desk", Run(0, 100)));

        var refusal = await Assert.ThrowsAsync<RejectedException>(() => small.AppendAsync(Losses("desk", 100)));

        Assert.Equal(StatusCode.ResourceExhausted, refusal.Code);
        Assert.Equal(Run(0, 100), await _writer.LossesAsync("desk"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_replica_that_fell_behind_the_trimmed_log_reloads(bool writesFirst)
    {
        await MuteAsync(_database);
        await using var behind = await OpenAsync(_database, Never);
        await behind.CreateAsync("desk", new() { WindowCount = 10 });
        await behind.SetLimitAsync("desk", "mean", 100);
        await behind.AppendAsync(Losses("desk", -1).From("early", 0));
        for (var i = 0; i < 5; i++)
        {
            await _writer.AppendAsync(Losses("desk", Run(i * 10_000, 10_000)));
        }

        await Eventually.TrueAsync(async () => await SqlAsync("SELECT min(revision) > 3 FROM riskgrpc.log") is true);
        if (writesFirst)
        {
            Assert.True((await behind.AppendAsync(Losses("desk", -1).From("early", 0))).Duplicate);
        }

        Assert.Equal(Run(49_990, 10), await behind.LossesAsync("desk"));
        Assert.Equal(await _writer.FeedAsync("desk"), await behind.FeedAsync("desk"));
        var breach = Assert.Single(await behind.EventsAsync("desk"));
        Assert.Equal((LimitEventKind.Breach, 3UL), (breach.Kind, breach.Revision));
    }

    [Fact]
    public async Task Reads_of_two_feeds_are_of_one_instant_while_a_fast_writer_keeps_trimming_them()
    {
        await using var reader = await OpenAsync(_database);
        await _writer.CreateAsync("x", new() { WindowCount = 10 });
        await _writer.CreateAsync("y", new() { WindowCount = 10 });
        var writing = Task.Run(async () =>
        {
            for (var i = 0; i < 30; i++)
            {
                await _writer.AppendAsync(Losses("x", Run(0, 9000)), Losses("y", Run(0, 9000)));
            }
        });

        var request = new EvaluateRequest { Query = new() { Feeds = { "x", "y" } } };
        do
        {
            var feeds = (await reader.Engine.Reports.EvaluateAsync(Caller.Unrestricted, request, default)).Report.Feeds;
            Assert.Equal(feeds[0].Total, feeds[1].Total);
        }
        while (!writing.IsCompleted);
        await writing;
    }

    [Fact]
    public async Task The_log_of_a_deleted_feed_is_swept_away_and_no_other()
    {
        await _writer.AppendAsync(Losses("kept", 1), Losses("gone", 1));
        await SqlAsync("""
            INSERT INTO riskgrpc.log SELECT id, generate_series(2, 12000), '' FROM riskgrpc.machines WHERE name = 'gone'
            """);

        await _writer.DeleteAsync("gone");

        await Eventually.TrueAsync(async () => await SqlAsync("SELECT count(*) FROM riskgrpc.deleted") is 0L);
        Assert.Equal(1L, await SqlAsync("SELECT count(*) FROM riskgrpc.log"));
    }

    [Fact]
    public async Task A_damaged_entry_makes_its_feed_unavailable_and_no_other()
    {
        await MuteAsync(_database);
        await using var follower = await OpenAsync(_database, Never);
        await follower.AppendAsync(Losses("damaged", 1), Losses("sound", 1));
        await _writer.AppendAsync(Losses("damaged", 2));
        await SqlAsync("UPDATE riskgrpc.log SET data = set_bit(data, 9, 1 - get_bit(data, 9)) WHERE revision = 2");

        var refusal = await Assert.ThrowsAsync<RejectedException>(() => follower.FeedAsync("damaged"));

        Assert.Equal(StatusCode.Unavailable, refusal.Code);
        Assert.Contains("corrupt", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(["sound"], follower.Loaded);
        Assert.Equal([1], await follower.LossesAsync("sound"));
    }

    private Task<object?> SqlAsync(string sql) => TemporaryPostgres.RunAsync(_database, sql);
}
