using System.Net;
using System.Net.Sockets;
using Grpc.Core;
using Npgsql;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Postgres;
using RiskGrpc.Testing;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Server.Tests.Replicas.Replica;

namespace RiskGrpc.Server.Tests.Replicas;

/// <summary>On a replica, neither one feed's trouble nor one host's holds up the others.</summary>
public sealed class NeighbourTests
{
    [Fact]
    public async Task Other_feeds_are_committed_while_one_that_was_replaced_is_loaded_again()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await MuteAsync(database);
        await using Replica writer = await OpenAsync(database, Never), stale = await OpenAsync(database, Never);
        await stale.AppendAsync(Losses("replaced", 1), Losses("quiet", 1));
        await writer.DeleteAsync("replaced");
        await writer.AppendAsync(Losses("replaced", 2));
        Task<List<double>> read;

        // Only a load reads this table.
        await using (await HeldTransaction.BeginAsync(database, "LOCK riskgrpc.events"))
        {
            read = stale.LossesAsync("replaced");
            await Backends.WaitingAsync(database, "relation", 1);
            await stale.AppendAsync(Losses("quiet", 2)).WaitAsync(Eventually.Patience / 2);
        }

        Assert.Equal([2], await read);
    }

    [Fact]
    public async Task A_corrupt_feed_fails_its_own_request_and_no_other_of_the_group()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await MuteAsync(database);
        await using Replica writer = await OpenAsync(database, Never), follower = await OpenAsync(database, Never);
        await follower.AppendAsync(Losses("damaged", 1), Losses("sound", 1));
        await writer.AppendAsync(Losses("damaged", 2));
        await TemporaryPostgres.RunAsync(database, "UPDATE riskgrpc.log SET data = '' WHERE revision = 2");

        var responses = await follower.BurstAsync([Losses("sound", 2), Losses("damaged", 3), Losses("sound", 3)]);

        Assert.Equal([0, (int)StatusCode.Unavailable, 0], responses.Select(response => response.Rejection?.Code ?? 0));
        Assert.Equal([1, 2, 3], await writer.LossesAsync("sound"));
    }

    [Fact]
    public async Task A_replica_that_is_far_behind_catches_up_in_parts_and_keeps_a_streams_order()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await MuteAsync(database);
        await using Replica writer = await OpenAsync(database, Never), behind = await OpenAsync(database, Never);
        await behind.AppendAsync(Losses("far", 0), Losses("near", 0));
        await writer.BurstAsync(Run(1, 2500).Select(loss => Losses("far", loss)));

        var responses =
            await behind.BurstAsync([Losses("far", 2501), Losses("near", 1)], new() { Feeds = { "far", "near" } });

        Assert.Equal(
            [2502ul, 1, 2502, 2], responses.SelectMany(response => response.Report.Feeds).Select(f => f.Total));
        Assert.Equal(Run(0, 2502), await behind.LossesAsync("far"));
    }

    [Fact]
    public async Task A_new_connection_does_not_wait_for_a_silent_first_host()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        string hosts = $"{silent.LocalEndpoint},{new NpgsqlConnectionStringBuilder(database).Host}";

        // Waiting out the first host would take longer than the test's patience.
        await using PostgresDatabase store = await PostgresDatabase
            .OpenAsync($"{database};Host={hosts};Timeout=600", upgrading: null, default).WaitAsync(Eventually.Patience);
        store.Reconnect();

        Assert.Equal(Store.Format, await store.FormatAsync(default).WaitAsync(Eventually.Patience));
    }
}
