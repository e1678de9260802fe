using RiskGrpc.Server.Tests.Replicas;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.BookWire;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Metrics;

/// <summary>A replica answers for the whole store, whatever it has loaded.</summary>
public sealed class ReplicaScrapeTests
{
    [Fact]
    public async Task A_new_replica_reports_breaches_and_waiting_books_and_loads_no_feed_without_limits()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await using TestServer writer = await StartAsync(database), fresh = await StartAsync(database);
        await writer.Rpc.AddAsync(Losses("limited", 9), Losses("plain", 1, 2), Losses("freed", 1));
        await writer.Rpc.LimitAsync("limited", "max", 5);
        await writer.Rpc.LimitAsync("freed", "max", 5);
        await writer.Rpc.DeleteLimitAsync(new() { Feed = "freed", Name = "max" });
        await writer.Rpc.NewBookAsync("firm", new() { Timeline = new() }, Row("a", 1).At(1), Row("b"));

        string[] lines = await fresh.ScrapeAsync();

        Assert.Equal(["limited max max 1"], lines.Of("limit_breached"));
        Assert.Equal(["firm 1"], lines.Of("book_pending_times"));
        Assert.Equal(["firm 0", "freed 1", "limited 1", "plain 2"], lines.Of("feed_samples_total"));
        Assert.Equal((await writer.ScrapeAsync()).Of("feed_revisions_total"), lines.Of("feed_revisions_total"));
        Assert.Equal(["firm", "limited"], fresh.Engine.Log.Table.List().Select(machine => machine.Name));
    }

    [Fact]
    public async Task An_evicted_feed_keeps_its_series_and_is_loaded_again_only_once_it_has_changed()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await using TestServer writer = await StartAsync(database);
        await using TestServer small = await StartAsync(database, options => options.Limits.MaxSamplesHeld = 100);
        await writer.Rpc.AddAsync(Losses("limited", new double[60]));
        await writer.Rpc.LimitAsync("limited", "max", 5);
        await small.ScrapeAsync();

        await small.Rpc.AddAsync(Losses("large", new double[60]));

        Assert.Equal(["limited max max 0"], (await small.ScrapeAsync()).Of("limit_breached"));
        Assert.Null(small.Engine.Log.Table.Find("limited"));
        await writer.Rpc.AddAsync(Losses("limited", 9));
        Assert.Equal(["limited max max 1"], (await small.ScrapeAsync()).Of("limit_breached"));
        await writer.Rpc.DeleteFeedAsync(new() { Name = "limited" });
        Assert.Empty((await small.ScrapeAsync()).Of("limit_breached"));
    }

    [Fact]
    public async Task What_is_not_loaded_in_time_is_unknown_and_a_desks_key_is_not_told_its_name()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await using TestServer writer = await StartAsync(database), fresh = await StartAsync(database);
        await writer.Rpc.NewBookAsync("firm", Scenarios(1), Row("fx/t", 9));
        await writer.Rpc.LimitAsync("firm/fx", "max", 5);
        (string all, string desk) =
            (await fresh.CreateKeyAsync("all", "read"), await fresh.CreateKeyAsync("fx", "read", "firm/fx/"));

        // Only a load reads this table.
        await using (await HeldTransaction.BeginAsync(database, "LOCK riskgrpc.events"))
        {
            await Eventually.TrueAsync(async () =>
                (await fresh.ScrapeAsync(key: all, timeout: "0.3")).Of("limit_unknown") is ["firm   1"]);
            Assert.Equal(
                ["""riskgrpc_limit_unknown{feed="",limit="",measure=""} 1"""],
                await fresh.ScrapeAsync(key: desk, timeout: "0.3"));
        }

        string[] lines = await fresh.ScrapeAsync(key: desk);
        Assert.Equal(["firm/fx max max 0"], lines.Of("limit_unknown"));
        Assert.Equal(["firm/fx max max 1"], lines.Of("limit_breached"));
    }

    [Fact]
    public async Task A_replica_that_is_cut_off_knows_no_limit_and_is_well_again_without_a_write()
    {
        await using TemporaryPostgres postgres = await TemporaryPostgres.StartAsync();
        await using TestServer replica = await StartAsync(postgres.ConnectionString);
        await replica.Rpc.AddAsync(Losses("a", 1));
        await replica.Rpc.LimitAsync("a", "max", 5);
        replica.ExpectError("");

        await postgres.Primary.KillAsync();

        string[] lines = await replica.ScrapeAsync("feed=a&measure=max");
        Assert.Equal(["   1", "a max max 1"], lines.Of("limit_unknown"));
        Assert.Empty(lines.Of("limit_breached"));
        Assert.Equal(["a max 1"], lines.Of("measure_undefined"));
        Assert.Equal(["1"], lines.Of("storage_failing"));

        await postgres.Primary.StartAsync();

        await Eventually.TrueAsync(async () => (lines = await replica.ScrapeAsync()).Of("limit_breached").Length > 0
            && lines.Of("storage_failing") is ["0"]);
        Assert.Equal(["a max max 0"], lines.Of("limit_unknown"));
    }

    private static Task<TestServer> StartAsync(string database, Action<RiskServerOptions>? configure = null) =>
        TestServer.StartAsync(options =>
        {
            options.Postgres = Replica.Patient(database);
            configure?.Invoke(options);
        });
}
