using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class RebalanceTests
{
    [Fact]
    public async Task A_paused_partition_that_goes_to_another_instance_and_comes_back_is_read_whole()
    {
        // More than an inbox holds.
        const int Backlog = 20_000;
        await using var rig = await Rig.StartAsync(partitions: 2, server => server.Limits.MaxFeeds = 2);
        await rig.Server.Rpc.AddAsync(Wire.Losses("in the way", 0), Wire.Losses("also in the way", 0));
        await rig.SendAsync(0, Enumerable.Range(0, Backlog).Select(n => Rig.Json("a", n)));
        await rig.SendAsync(1, Enumerable.Range(0, Backlog).Select(n => Rig.Json("b", n)));
        var first = rig.StartTool();
        await first.ShowsAsync(Series("blocked", 0), 1);
        await first.ShowsAsync(Series("blocked", 1), 1);

        var second = rig.StartTool();
        await second.LogsAsync("assigned");
        int moved = second.Log.Contains("losses:0: assigned") ? 0 : 1;
        await first.ShowsAsync(Series("blocked", moved), null);
        await second.StopAsync();

        await rig.Server.Rpc.DeleteFeedAsync(new() { Name = "in the way" });
        await rig.Server.Rpc.DeleteFeedAsync(new() { Name = "also in the way" });
        await first.ShowsAsync(Messages("stored"), 2 * Backlog);
        await rig.ExpectAsync("a", Rig.Numbers(0, Backlog));
        await rig.ExpectAsync("b", Rig.Numbers(0, Backlog));
    }

    [Fact]
    public async Task A_topic_that_is_deleted_ends_the_tool()
    {
        await using var rig = await Rig.StartAsync();
        rig.Settings.AddRange("topic.metadata.refresh.interval.ms=200", "topic.metadata.propagation.max.ms=0");
        var tool = rig.StartTool();
        await tool.ShowsAsync(Series("lag"), 0);

        rig.Cluster.DeleteTopic(Rig.Topic);
        Assert.Contains("Unknown topic", await tool.FailureAsync());
    }
}
