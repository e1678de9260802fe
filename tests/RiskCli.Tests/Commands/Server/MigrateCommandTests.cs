using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class MigrateCommandTests
{
    [Fact]
    public async Task Replicas_carry_on_with_a_migrated_stores_samples_and_keys()
    {
        var database = $"{await TemporaryPostgres.SharedDatabaseAsync()};Timeout=90;Command Timeout=90";
        await using var single = await TestServer.StartAsync();
        var request = new AppendRequest
        {
            Batches = { new Batch { Feed = "desk", Losses = { 1, 2 }, Producer = "pricer", Offset = 0 } },
        };
        await single.Rpc.AppendAsync(request);
        await single.Rpc.CreateFeedAsync(new() { Name = "ticks", Settings = new() { InMemory = true } });
        var key = RunningServer.Bearer(await single.CreateKeyAsync("pricer", "write"));
        string[] migrate = ["migrate", "--data", single.DataDirectory, "--postgres", database];
        var early = await ToolRun.OfAsync(migrate);
        await single.StopAsync();

        var run = await ToolRun.OfAsync(migrate);
        var again = await ToolRun.OfAsync(migrate);

        Assert.Equal((1, 0, 1), (early.Status, run.Status, again.Status));
        Assert.Contains("another server is using", early.Error);
        Assert.Equal($"copied {single.DataDirectory} to PostgreSQL (feeds: 2, log entries: 1, keys: 1)\n", run.Out);
        Assert.EndsWith("replicas have no in_memory feeds, so 1 became durable", Assert.Single(Lines(run.Error)));
        Assert.Contains("already has feeds or keys", again.Error);

        await using var replica = await TestServer.StartAsync(options => options.Postgres = database);
        Assert.True((await replica.Rpc.AppendAsync(request, key)).Duplicate);
        await ToolRun.OutputOfAsync("keys", "revoke", "pricer", "--postgres", database);
        await Eventually.TrueAsync(async () =>
            await Record.ExceptionAsync(() => replica.Rpc.AppendAsync(request, key).ResponseAsync)
                is RpcException { StatusCode: StatusCode.Unauthenticated });
    }

    [Fact]
    public async Task A_missing_source_or_target_is_a_mistake_in_the_arguments()
    {
        using var empty = new TemporaryDirectory();
        using var closed = new ClosedPort();

        var noTarget = await ToolRun.OfAsync("migrate", "--data", empty.Path);
        var noSource = await ToolRun.OfAsync(
            "migrate", "--data", empty.Path, "--postgres", $"Host={new Uri(closed.Address).Authority}");

        Assert.Equal((2, 2), (noTarget.Status, noSource.Status));
        Assert.Contains("--postgres or RISKGRPC_POSTGRES", noTarget.Error);
        Assert.Contains($"there is no store in {empty.Path}", noSource.Error);
        Assert.Empty(Directory.GetFileSystemEntries(empty.Path));
    }

    private static string[] Lines(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
