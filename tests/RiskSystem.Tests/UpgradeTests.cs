using System.Net;
using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.SystemTests;

public sealed class UpgradeTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData("SQLite")]
    [InlineData("PostgreSQL")]
    public async Task A_store_whose_upgrade_is_killed_half_way_opens_as_one_whose_upgrade_was_not(string kind)
    {
        using var scratch = new TemporaryDirectory();
        string[] killed = await Format1Async(kind, scratch.PathOf("killed"));
        await using (var dying = ToolProcess.Start(
            ["serve", "--grpc-port", "0", "--http-port", "0", .. killed],
            new Dictionary<string, string> { ["RISKGRPC_FAULTS"] = "during_upgrade:kill:1" }))
        {
            Assert.Equal(137, await dying.WaitForExitAsync());
        }

        await using var recovered = await ServerProcess.StartAsync(killed);
        await using var spared = await ServerProcess.StartAsync(await Format1Async(kind, scratch.PathOf("spared")));

        var contents = await Task.WhenAll(ContentsAsync(recovered), ContentsAsync(spared));
        Assert.Contains("Upgrading the store to format 2", recovered.Output, StringComparison.Ordinal);
        Assert.Equal(contents[1], contents[0]);
        Assert.Contains(contents[0], line => line.Contains("LIMIT_EVENT_KIND_BREACH", StringComparison.Ordinal));
    }

    [Fact(Explicit = true)]
    public async Task A_replica_of_the_last_format_stops_serving_when_a_new_one_starts_beside_it_and_nothing_is_lost()
    {
        var release = Environment.GetEnvironmentVariable("RISKGRPC_RELEASE");
        Prerequisite.Require(release is not null, "RISKGRPC_RELEASE must name the riskgrpc.dll of the last format");
        for (var run = 1; run <= LongForm.Choose(1, 10); run++)
        {
            string[] store = ["--postgres", await TemporaryPostgres.SharedDatabaseAsync()];
            await using var old = await ServerProcess.StartOtherBuildAsync(release!, store);
            await using var next = ServerProcess.Prepare(store);
            await using var floor = await TradingFloor.OpenAsync([old.GrpcAddress.ToString(), next.ReservedAddress]);
            await floor.PushThroughAsync(() => Task.CompletedTask);
            var before = floor.Ledger.Requests;

            var starting = next.RestartAsync();
            await floor.PushUntilAsync(() => starting.IsCompleted);
            await floor.PushThroughAsync(() => starting);

            output.WriteLine($"run {run}: {before:N0} requests before the start; in all {await floor.AuditAsync()}");
            await old.Rpc.FeedAsync(Ledger.Once).FailureAsync().ShouldBe(StatusCode.Unavailable);
            await old.Rpc.AddAsync(Wire.Losses(Ledger.Once, 1)).FailureAsync().ShouldBe(StatusCode.Unavailable);
            await Eventually.TrueAsync(async () =>
                (await old.Http.GetAsync("/healthz")).StatusCode == HttpStatusCode.ServiceUnavailable);
        }
    }

    private static async Task<string[]> Format1Async(string kind, string directory)
    {
        var fixtures = Path.Combine(AppContext.BaseDirectory, "Formats");
        if (kind == "SQLite")
        {
            Directory.CreateDirectory(directory);
            File.Copy(Path.Combine(fixtures, "format-1.db"), Path.Combine(directory, "riskgrpc.db"));
            return ["--data", directory];
        }

        var database = await TemporaryPostgres.SharedDatabaseAsync();
        await TemporaryPostgres.RunAsync(database, await File.ReadAllTextAsync(Path.Combine(fixtures, "format-1.sql")));
        return ["--postgres", $"{database};Timeout=90;Command Timeout=90"];
    }

    private static async Task<List<string>> ContentsAsync(ServerProcess server)
    {
        var key = RunningServer.Bearer(await server.CreateKeyAsync("auditor", "read"));
        List<string> lines = [];
        foreach (var feed in (await server.Rpc.ListFeedsAsync(new(), key)).Feeds.Where(feed => !feed.Settings.InMemory))
        {
            var events = new WatchBreachesRequest { Feed = feed.Name, HistoryOnly = true };
            lines.Add($"{feed} {await server.Rpc.ListAmendmentsAsync(new() { Feed = feed.Name }, key)}");
            lines.AddRange(await Read(server.Rpc.ExportFeed(new() { Name = feed.Name }, key)));
            lines.AddRange(await Read(server.Rpc.WatchBreaches(events, key)));
        }

        return lines;

        static ValueTask<List<string>> Read<T>(AsyncServerStreamingCall<T> call) =>
            call.ResponseStream.ReadAllAsync().Select(message => $"{message}").ToListAsync();
    }
}
