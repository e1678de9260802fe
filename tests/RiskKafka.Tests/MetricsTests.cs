using System.Diagnostics;
using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class MetricsTests
{
    private const string BrokersUp = "riskgrpc_kafka_brokers_up", Unsettled = "riskgrpc_kafka_blocked";

    [Fact]
    public async Task Without_brokers_the_lag_is_absent_and_the_tool_goes_on_when_they_return()
    {
        await using var rig = await Rig.StartAsync();
        rig.Cluster.TakeDown();
        var tool = rig.StartTool();
        await tool.LogsAsync("waiting for Kafka");
        Assert.Equal((0, 1), (await tool.MetricAsync(BrokersUp), await tool.MetricAsync(Unsettled)));

        rig.Cluster.BringUp();
        await tool.ShowsAsync(Series("lag"), 0);
        await tool.ShowsAsync(Unsettled, 0);
        Assert.InRange(await tool.MetricAsync(BrokersUp) ?? 0, 1, 3);

        rig.Cluster.TakeDown();
        await tool.ShowsAsync(BrokersUp, 0);
        await tool.ShowsAsync(Series("lag"), null);
        await tool.ShowsAsync(Unsettled, 1);

        rig.Cluster.BringUp();
        await rig.SendLossesAsync("a", 1);
        await rig.ExpectAsync("a", 1);
        await tool.ShowsAsync(Series("lag"), 0);
    }

    [Fact]
    public async Task Promtool_accepts_a_scrape()
    {
        string promtool = Prerequisite.Program("promtool");
        await using var rig = await Rig.StartAsync();
        var tool = rig.StartTool();
        await tool.ShowsAsync(Series("lag"), 0);

        // A counter that began at 1 would hide the first dead letter from increase().
        Assert.Equal(0, await tool.MetricAsync(Messages("dead_lettered")));
        await using var check = ToolProcess.Start(new ProcessStartInfo(promtool, ["check", "metrics"]));
        await check.Input.WriteAsync(await tool.ScrapeAsync());
        check.Input.Close();
        Assert.Equal((0, ""), (await check.WaitForExitAsync(), check.Error));
    }
}
