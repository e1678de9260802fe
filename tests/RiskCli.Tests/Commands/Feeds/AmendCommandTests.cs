using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class AmendCommandTests
{
    [Fact]
    public async Task Corrections_change_the_measures_once_and_are_on_the_record()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("desk", 1, 2, 300));
        await server.OutputOfAsync("limits set desk max 100");
        Assert.Contains("has no amendments", (await server.RunAsync("amendments desk")).Error);

        var first = await server.OutputOfAsync("amend desk 2 --loss -3 --weight 2 --reason typo --id t-1");
        var again = await server.RunAsync("amend desk 2 --loss -3 --weight 2 --reason typo --id t-1");
        await server.OutputOfAsync("amend desk 0 --void");

        Assert.Matches("t-1 +2  loss 300 to -3, weight 1 to 2 .* typo\n.*recovery: max is 2, within 100\n$", first);
        Assert.Equal((0, true), (again.Status, again.Error.Contains("nothing changed")));
        var report = Assert.Single(await server.JsonOfAsync<Report>("watch desk -m mean --once"));
        Assert.Equal((2 - (2 * 3)) / 3.0, report.Values()[0]!.Value, 1e-12);
        Assert.Matches("\n.*t-1.*\n.* 0  voided loss 1 .*\n$", await server.OutputOfAsync("amendments desk"));
        Assert.Equal([2UL, 0UL], (await server.JsonOfAsync<Amendment>("amendments desk")).Select(a => a.Index));
        Assert.Contains("has weight 0", (await server.RunAsync("amend desk 0 --loss 5")).Error);
    }

    [Fact]
    public async Task A_correction_that_does_not_fit_exits_with_2_and_changes_nothing()
    {
        await using var server = await TestServer.StartAsync();
        await server.OutputOfAsync("feeds create desk --window 2");
        await server.Rpc.AddAsync(Losses("desk", 1, 2, 3));
        await server.OutputOfAsync("amend desk 1 --loss 7 --id t-1");

        await server.RunAsync("amend desk 0 --void").ShouldFail(2, "window");
        await server.RunAsync("amend desk 3 --void").ShouldFail(2, "3");
        await server.RunAsync("amend desk 1 --weight -1").ShouldFail(2, "weight");
        await server.RunAsync("amend desk 1 --background 1").ShouldFail(2, "background");
        await server.RunAsync("amend desk 1 --loss 8 --id t-1").ShouldFail(2, "t-1");
        await server.RunAsync("amend missing 0 --void").ShouldFail(2, "\"missing\"");
        await server.RunAsync("amendments missing").ShouldFail(2, "\"missing\"");

        Assert.Equal(2UL, (await server.Rpc.FeedAsync("desk")).Revision);
    }
}
