using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class WatchCommandTests
{
    [Fact]
    public async Task One_report_has_the_measures_definitions_and_comparisons_asked_for()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("calm", 1, 2, 3), Losses("wild", 2, 4, 9));

        var table = await server.OutputOfAsync("watch calm wild -m mean -m max --compare fsd --once");
        var reports = await server.JsonOfAsync<Report>("watch calm -m mean --define m=normal(7,1) --once");

        Assert.Matches("\nmean +2 +5\nmax +3 +9\n\nfsd: calm is less risky than wild\n$", table);
        Assert.Equal([2, 7], Assert.Single(reports).Feeds.Select(feed => Math.Round(feed.Estimates[0].Value, 9)));
    }

    [Fact]
    public async Task A_watch_waits_for_its_feed_outlasts_a_restart_tells_of_a_deletion_and_ends_with_ctrl_c()
    {
        await using var server = await TestServer.StartAsync();
        using var ctrlC = new CancellationTokenSource();
        var run = new ToolRun { Interruption = ctrlC.Token };
        var watching = run.RunAsync(server, "watch desk -m max --interval 0");

        await Eventually.TrueAsync(() => run.Error.Contains("\"desk\" does not exist yet"));
        await server.Rpc.AddAsync(Losses("desk", 5));
        await run.WaitForOutputAsync("desk  samples=1  max=5\n");
        await server.RestartAsync();
        await server.Rpc.AddAsync(Losses("desk", 8));
        await run.WaitForOutputAsync("desk  samples=2  max=8\n");
        await server.Rpc.DeleteFeedAsync(new() { Name = "desk" });
        await run.WaitForOutputAsync("desk  samples=0  max=-\n");
        await ctrlC.CancelAsync();

        Assert.Equal(0, (await watching).Status);
        Assert.Matches("(?s)lost the server.*connected again.*\"desk\" was deleted", run.Error);
    }

    [Fact]
    public async Task A_watch_ends_when_its_reader_closes_the_pipe()
    {
        var shell = Prerequisite.Program("bash");
        await using var server = await TestServer.StartAsync();
        var tool = Path.Combine(AppContext.BaseDirectory, "riskgrpc");
        const string script = "set -o pipefail; \"$0\" watch desk --json --interval 0 --server $1 | head -n 1";
        await using var pipeline = ToolProcess.Start(
            new System.Diagnostics.ProcessStartInfo(shell, ["-c", script, tool, server.GrpcAddress.ToString()]));

        await Eventually.TrueAsync(async () => await server.Rpc.AddAsync(Losses("desk", 1)) is not null
            && pipeline.HasEnded);

        Assert.Equal(0, pipeline.ExitCode);
        Assert.Equal("desk", Assert.Single(Against.Messages<Report>(pipeline.Output)).Feeds[0].Feed);
    }

    [Fact]
    public async Task A_bad_query_or_a_missing_feed_exits_with_2()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", 1), Losses("b", 2));

        await server.RunAsync("watch a -m es(97.5)").ShouldFail(2, "did you mean es(0.975)?");
        await server.RunAsync("watch a b --compare sdd").ShouldFail(2, "sdd");
        await server.RunAsync("watch a --confidence 95").ShouldFail(2, "confidence");
        await server.RunAsync("watch a --confidence 0").ShouldFail(2, "confidence");
        await server.RunAsync("watch a --define m=norml(0,1)").ShouldFail(2, "normal");
        await server.RunAsync("watch missing --once").ShouldFail(2, "\"missing\"");
    }
}
