using Microsoft.Data.Sqlite;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Sqlite;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Server.Tests.Replicas.Replica;

namespace RiskGrpc.Server.Tests.Replicas;

public sealed class MigrationTests : IAsyncLifetime
{
    private readonly TemporaryDirectory _data = new();
    private string _database = null!;

    private StoreLocation Source => StoreLocation.Sqlite(_data.Path);

    public async ValueTask InitializeAsync() => _database = Patient(await TemporaryPostgres.SharedDatabaseAsync());

    public ValueTask DisposeAsync()
    {
        _data.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task A_migrated_store_answers_as_the_original_does_under_the_same_feed_ids()
    {
        var feeds = await FillAsync();

        var summary = await RiskEngine.CopyStoreAsync(_data.Path, _database);

        Assert.Equal((5, 2, 0), (summary.Feeds, summary.Keys, summary.InMemoryFeeds));
        Assert.Equal(2L, await TemporaryPostgres.RunAsync(_database, "SELECT count(*) FROM riskgrpc.checkpoints"));
        await using var replica = await OpenAsync(_database);
        Assert.Equal(feeds, await replica.ListAsync());
        await SampleStore.AssertAsync(replica);
        await using var original = await TestEngine.OpenAsync(Source);
        await SampleStore.AssertAsync(original);
    }

    [Fact]
    public async Task An_in_memory_feed_arrives_empty_and_durable_with_its_window_and_limits()
    {
        await using (var server = await TestEngine.OpenAsync(Source))
        {
            await server.CreateAsync("ticks", new() { InMemory = true, WindowCount = 5 });
            await server.SetLimitAsync("ticks", "mean", 10);
            await server.AppendAsync(Losses("ticks", 11));
            Assert.Single(await server.EventsAsync("ticks"));
        }

        Assert.Equal(1, (await RiskEngine.CopyStoreAsync(_data.Path, _database)).InMemoryFeeds);

        await using var a = await OpenAsync(_database);
        await using var b = await OpenAsync(_database);
        var response = await a.AppendAsync(Losses("ticks", 12));
        Assert.Equal(new FeedSettings { WindowCount = 5 }, (await b.FeedAsync("ticks")).Settings);
        Assert.Equal([12], await b.LossesAsync("ticks"));
        Assert.Equal([Assert.Single(response.Breaches)], await b.EventsAsync("ticks"));
    }

    [Fact]
    public async Task A_store_that_is_being_served_is_refused()
    {
        await using var server = await TestEngine.OpenAsync(Source);

        Assert.Contains("stop", await RefusalAsync());
    }

    [Fact]
    public async Task A_target_that_has_feeds_is_refused_and_left_as_it_was()
    {
        await FillAsync();
        await using var replica = await OpenAsync(_database);
        await replica.AppendAsync(Losses("resident", 1));

        Assert.Contains("already has feeds or keys", await RefusalAsync());
        Assert.Equal("resident", Assert.Single(await replica.ListAsync()).Name);
    }

    [Theory]
    [InlineData("UPDATE amendments SET data = substr(data, 2)")]
    [InlineData("DELETE FROM log WHERE id = (SELECT min(id) FROM log)")]
    public async Task A_damaged_store_is_refused_and_nothing_of_it_is_copied(string damage)
    {
        await FillAsync();
        using (var file = new SqliteConnection($"Data Source={_data.PathOf(SqliteDatabase.FileName)};Pooling=false"))
        {
            file.Open();
            SqliteDatabase.Run(file, damage);
        }

        Assert.Contains("is corrupt", await RefusalAsync());
        Assert.Equal(0L, await TemporaryPostgres.RunAsync(
            _database, "SELECT (SELECT count(*) FROM riskgrpc.log) + (SELECT count(*) FROM riskgrpc.checkpoints)"));
    }

    private async Task<List<Feed>> FillAsync()
    {
        await using var server = await TestEngine.OpenAsync(Source);
        await SampleStore.FillAsync(server);
        return await server.ListAsync();
    }

    private async Task<string> RefusalAsync() =>
        (await Assert.ThrowsAsync<StoreException>(() => RiskEngine.CopyStoreAsync(_data.Path, _database))).Message;
}
