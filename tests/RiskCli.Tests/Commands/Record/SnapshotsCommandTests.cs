using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class SnapshotsCommandTests
{
    [Fact]
    public async Task A_snapshot_keeps_its_figures_and_its_name()
    {
        await using var server = await TestServer.StartAsync();
        Assert.Contains("no snapshots yet", (await server.RunAsync("snapshots list")).Error);
        await server.Rpc.AddAsync(Losses("desk", 1, 8));
        await server.OutputOfAsync("limits set desk max 5 --name top");

        var taken = await server.OutputOfAsync("snapshots take close/1 desk -m mean --reason close");
        await server.Rpc.AddAsync(Losses("desk", 90));
        var again = await server.RunAsync("snapshots take close/1 desk -m mean");

        Assert.Matches("(?s)^snapshot \"close/1\", taken .*\nmean +4.5\n.*\ndesk +top +max +8 +5 .*BREACHED\n$", taken);
        Assert.Equal((0, taken, true), (again.Status, again.Out, again.Error.Contains("taken before")));
        Assert.Equal(taken, await server.OutputOfAsync("snapshots show close/1"));
        var stored = Assert.Single(await server.JsonOfAsync<Snapshot>("snapshots show close/1"));
        Assert.Equal([4.5], stored.Report.Values());
        Assert.Contains(
            "\n\"limit\",\"desk\",\"max\",\"top\",8,\"breached\",\n",
            await server.OutputOfAsync("snapshots show close/1 --csv"));
        Assert.Matches("^snapshot .*\nclose/1 +\\S+Z +-\n$", await server.OutputOfAsync("snapshots list"));
        Assert.Matches("^name,time_utc,key\n\"close/1\",\\S+Z,\n$", await server.OutputOfAsync("snapshots list --csv"));
        Assert.Equal("close", Assert.Single(await server.JsonOfAsync<AuditRecord>("audit --prefix close/")).Reason);
        await server.RunAsync("snapshots take close/1 desk -m max").ShouldFail(2, "close/1");
        await server.RunAsync("snapshots show close/1 --versus close/0 --csv").ShouldFail(2, "close/0");
    }

    [Fact]
    public async Task The_morning_report_is_the_change_between_two_closes()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("desk", 1, 3));
        await server.OutputOfAsync("limits set desk max 5 --name top");
        await server.OutputOfAsync("snapshots take monday desk -m mean");
        await server.Rpc.AddAsync(Losses("desk", 8));
        await server.OutputOfAsync("snapshots take tuesday desk -m mean");
        const string line = "snapshots show tuesday --versus monday";

        var table = await server.OutputOfAsync(line);

        Assert.Matches("\ndesk +mean +4 +2 +\\+2\ndesk +max of limit \"top\" +8 +3 +\\+5  breached; was held\n", table);
        Assert.Contains("\n\"measure\",\"desk\",\"mean\",,4,2,2,,,,,\n", await server.OutputOfAsync($"{line} --csv"));
        Assert.Contains(
            "\"measure\": \"mean\", \"value\": 4, \"versusValue\": 2, \"change\": 2 }\n",
            await server.OutputOfAsync($"{line} --json"));
    }
}
