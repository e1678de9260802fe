using Grpc.Core;
using Npgsql;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Testing;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Server.Tests.Replicas.Replica;

namespace RiskGrpc.Server.Tests.Replicas;

public sealed class OutageTests
{
    [Fact]
    public async Task Without_a_primary_a_replica_is_not_ready_and_answers_nothing_until_the_standby_is_promoted()
    {
        await using var postgres = await TemporaryPostgres.StartAsync(standby: true);
        await using var replica = await OpenAsync(postgres.ConnectionString);
        await replica.AppendAsync(Losses("desk", 1, 2).From("pricer", 0));
        await using var watch = replica.WatchFeed("desk");
        await watch.NextAsync();
        await using var breaches = replica.Subscribe("desk");
        var breach = breaches.NextAsync();
        Assert.True(replica.Engine.Status.IsReady);

        await postgres.Primary.KillAsync();

        await Eventually.TrueAsync(() => !replica.Engine.Status.IsReady);
        Func<Task>[] calls =
        [
            () => breach,
            () => watch.NextAsync(),
            () => replica.FeedAsync("desk"),
            () => replica.FeedAsync("no such feed"),
            replica.ListAsync,
            () => replica.ReportAsync("desk", "mean"),
            () => replica.LossesAsync("desk"),
            () => replica.LimitsAsync("desk"),
            () => replica.AmendmentsAsync("desk"),
            () => replica.ProducerAsync("desk", "pricer"),
            () => replica.AppendAsync(Losses("desk", 1, 2).From("pricer", 0)),
            () => replica.AppendAsync(Losses("desk", 3)),
        ];
        foreach (var call in calls)
        {
            Assert.Equal(StatusCode.Unavailable, (await Assert.ThrowsAnyAsync<RejectedException>(call)).Code);
        }

        await postgres.Standby.PromoteAsync();

        await Eventually.TrueAsync(() => replica.Engine.Status.IsReady);
        Assert.True((await replica.AppendAsync(Losses("desk", 1, 2).From("pricer", 0))).Duplicate);
        await replica.AppendAsync(Losses("desk", 4));
        Assert.Equal([1, 2, 4], await replica.LossesAsync("desk"));
        await Eventually.TrueAsync(() => replica.Log.ToString().Contains("no synchronous standby"));
    }

    [Fact]
    public async Task A_revision_that_a_failover_took_back_is_not_mistaken_for_the_one_that_replaced_it()
    {
        await using var postgres = await TemporaryPostgres.StartAsync(standby: true);
        var database = postgres.ConnectionString;
        await MuteAsync(database);
        await using var witness = await OpenAsync(database, Never);
        await witness.AppendAsync(Losses("level", 1), Losses("overtaken", 1), Losses("written", 1));
        await postgres.Standby.KillAsync();
        var lost = witness.AppendAsync(Losses("level", 666), Losses("overtaken", 666), Losses("written", 666));
        await Backends.WaitingAsync(database, "SyncRep", 1);
        await Backends.CancelWaitsForStandbyAsync(database);
        await Assert.ThrowsAsync<OutcomeUnknownException>(() => lost);
        foreach (var feed in witness.Loaded)
        {
            Assert.Equal([1, 666], await witness.LossesAsync(feed));
        }

        await postgres.Primary.KillAsync();
        await postgres.Standby.StartAsync();
        await postgres.Standby.PromoteAsync();
        await using var writer = await OpenAsync(postgres.Standby.ConnectionString);
        await writer.AppendAsync(Losses("level", 2), Losses("overtaken", 2), Losses("written", 2));
        await writer.AppendAsync(Losses("overtaken", 3));

        Assert.Equal([1, 2], await RetryAsync(() => witness.LossesAsync("level")));
        Assert.Equal([1, 2, 3], await witness.LossesAsync("overtaken"));
        await witness.AppendAsync(Losses("written", 3));
        Assert.Equal([1, 2, 3], await witness.LossesAsync("written"));
        Assert.Equal([1, 2, 3], await writer.LossesAsync("written"));
    }

    [Fact]
    public async Task A_replica_whose_database_falls_silent_gives_no_stale_answer()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        await using var proxy = ProxyOf(database, out var proxied);
        await using var other = await OpenAsync(database);
        await using var replica = await OpenAsync($"{proxied};Command Timeout=2;Cancellation Timeout=-1", Never);
        await other.AppendAsync(Losses("desk", 1));
        await RetryAsync(() => replica.FeedAsync("desk"));

        proxy.Stall();
        await other.AppendAsync(Losses("desk", 2));

        var refusal = await Assert.ThrowsAsync<RejectedException>(() => replica.FeedAsync("desk"));
        Assert.Equal(StatusCode.Unavailable, refusal.Code);
        proxy.Cut();
        Assert.Equal([1, 2], await RetryAsync(() => replica.LossesAsync("desk")));
    }

    [Fact]
    public async Task An_append_is_one_round_trip_and_is_recognised_if_the_answer_to_it_is_lost()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        await using var proxy = ProxyOf(database, out var proxied);
        await using var replica = await OpenAsync(proxied, Never);
        await replica.AppendAsync(Losses("x", 1), Losses("y", 1));

        // It is committed although the replica hears nothing from the database.
        proxy.StallResponses();
        var append = replica.AppendAsync(Losses("x", 2).From("pricer", 0), Losses("y", 2).From("pricer", 0));
        await Eventually.TrueAsync(async () =>
            await TemporaryPostgres.RunAsync(database, "SELECT count(*) FROM riskgrpc.log") is 4L);
        proxy.Cut();

        await Assert.ThrowsAsync<OutcomeUnknownException>(() => append);
        var resent = await RetryAsync(
            () => replica.AppendAsync(Losses("x", 2).From("pricer", 0), Losses("y", 2).From("pricer", 0)));
        Assert.True(resent.Duplicate);
        Assert.Equal([1, 2], await replica.LossesAsync("y"));
    }

    private static FaultyProxy ProxyOf(string database, out string proxied)
    {
        var proxy = new FaultyProxy(new Uri($"tcp://{new NpgsqlConnectionStringBuilder(database).Host}"));
        proxied = $"{database};Host={new Uri(proxy.Address).Authority}";
        return proxy;
    }

    // As a client would: after an outage, the pool can still hand out a connection that died in it.
    private static async Task<T> RetryAsync<T>(Func<Task<T>> call)
    {
        T answer = default!;
        await Eventually.TrueAsync(async () =>
        {
            try
            {
                answer = await call();
                return true;
            }
            catch (RejectedException refusal) when (refusal.Code == StatusCode.Unavailable)
            {
                return false;
            }
        });
        return answer;
    }
}
