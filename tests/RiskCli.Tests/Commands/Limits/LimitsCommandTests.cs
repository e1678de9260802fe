using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class LimitsCommandTests
{
    [Fact]
    public async Task A_limit_is_set_breached_listed_and_deleted_and_its_events_stay()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("desk", -8));

        var set = await server.OutputOfAsync("limits set desk max -5 --name top");
        Assert.Matches("\ntop +max +-8 +-5 .* held\n$", set);
        await server.Rpc.AddAsync(Losses("desk", 12));
        Assert.Matches("\ntop +max +12 +-5 +3 +BREACHED\n$", await server.OutputOfAsync("limits list desk"));
        Assert.True(Assert.Single(await server.JsonOfAsync<LimitStatus>("limits list desk")).Breached);
        await server.OutputOfAsync("limits delete desk top");

        Assert.Contains("has no limits", (await server.RunAsync("limits list desk")).Error);
        Assert.Matches(
            "^\\S+  revision 3  breach: max of limit \"top\" is 12, above -5\n\\S+  revision 4  removal: .*\n$",
            await server.OutputOfAsync("limits events desk"));
        Assert.Equal(4UL, Assert.Single(await server.JsonOfAsync<LimitEvent>("limits events desk --after 3")).Revision);
    }

    [Fact]
    public async Task The_limits_of_many_feeds_are_listed_by_prefix_or_all_together()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("rates/eur", 9), Losses("rates/usd", 1), Losses("credit", 1));
        foreach (var feed in (string[])["rates/eur", "rates/usd", "credit"])
        {
            await server.OutputOfAsync($"limits set {feed} max 5");
        }

        Assert.Matches(
            "^feed +limit .*\n(.*\n)?rates/eur +max .* BREACHED\nrates/usd +max .* held\n$",
            await server.OutputOfAsync("limits list --prefix rates/"));
        Assert.Equal(3, (await server.JsonOfAsync<LimitStatus>("limits list")).Length);
        await server.RunAsync("limits list credit --prefix c").ShouldFail(2, "not both");
    }

    [Fact]
    public async Task Following_prints_each_event_once_across_a_restart()
    {
        await using var server = await TestServer.StartAsync();
        await server.OutputOfAsync("feeds create desk --window 1");
        await server.OutputOfAsync("limits set desk max 10");
        await server.Rpc.AddAsync(Losses("desk", 11));
        using var ctrlC = new CancellationTokenSource();
        var run = new ToolRun { Interruption = ctrlC.Token };
        var following = run.RunAsync(server, "limits events desk --follow --json");

        await run.WaitForOutputAsync("BREACH");
        await server.RestartAsync();
        await server.Rpc.AddAsync(Losses("desk", 2));
        await run.WaitForOutputAsync("RECOVERY");
        await ctrlC.CancelAsync();

        Assert.Equal(0, (await following).Status);
        Assert.Equal([11, 2], Against.Messages<LimitEvent>(run.Out).Select(happening => happening.Value));
    }

    [Fact]
    public async Task A_bad_measure_feed_limit_or_revision_exits_with_2()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("desk", 1));

        await server.RunAsync("limits set desk maxx 1").ShouldFail(2, "maxx");
        await server.RunAsync("limits set missing max 1").ShouldFail(2, "\"missing\"");
        await server.RunAsync("limits list missing").ShouldFail(2, "\"missing\"");
        await server.RunAsync("limits events missing --follow").ShouldFail(2, "\"missing\"");
        await server.RunAsync("limits events desk --after 99").ShouldFail(2, "99");
        await server.RunAsync("limits delete desk top").ShouldFail(2, "\"top\"");
    }
}
