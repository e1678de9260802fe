using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class LostMessageTests
{
    [Fact]
    public async Task Unread_messages_that_retention_took_stop_the_partition_until_its_offset_is_set()
    {
        await using var rig = await Rig.StartAsync();
        await rig.StoreAndStopAsync("a", 0, 1);
        await rig.SendLossesAsync("a", 2, 3);
        await rig.SendLossesAsync("a", 4);
        rig.Cluster.DeleteBefore(Rig.Topic, 0, 4);

        RunningTool[] tools = [rig.StartTool(), rig.StartTool("--group", "new")];
        await tools[0].IsHeldUpByAsync("stopped: Kafka no longer has the next offset");
        await tools[1].IsHeldUpByAsync("stopped: \"a\" has messages up to offset 1, but the partition began at 4");
        Assert.Null(await tools[0].MetricAsync(Series("lag")));
        await Task.WhenAll(tools.Select(tool => tool.StopAsync()));
        await rig.ExpectAsync("a", 0, 1);

        await rig.ResetOffsetAsync(4);
        rig.StartTool();
        await rig.ExpectAsync("a", 0, 1, 4);
    }
}
