using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class RecreatedTopicTests
{
    [Fact]
    public async Task A_topic_that_was_created_again_is_read_whole_once_its_offset_is_set()
    {
        await using var rig = await Rig.StartAsync();
        await rig.StoreAndStopAsync("a", 0, 1);
        rig.RecreateTopic();
        await rig.SendLossesAsync("a", 10, 11, 12);

        // Kafka deletes a group's offsets with the topic, so a new group stands for the old one too.
        var tool = rig.StartTool("--group", "new");
        await tool.IsHeldUpByAsync("stopped: \"a\" has messages of another topic of this name");
        await tool.StopAsync();
        await rig.ExpectAsync("a", 0, 1);

        await rig.ResetOffsetAsync(0, "new");
        rig.StartTool("--group", "new");
        await rig.ExpectAsync("a", 0, 1, 10, 11, 12);
    }

    [Fact]
    public async Task An_offset_of_the_old_topic_is_not_used_for_the_new()
    {
        await using var rig = await Rig.StartAsync();
        await rig.SendLossesAsync("a", 0, 1);
        var tool = rig.StartTool();
        await tool.ShowsAsync(Series("lag"), 0);

        rig.RecreateTopic();
        await tool.IsHeldUpByAsync("stopped: ");
        await rig.SendLossesAsync("a", 10, 11, 12);
        await tool.StopAsync();
        await rig.StartTool().IsHeldUpByAsync("stopped: the group has read the topic with the id");
        await rig.ExpectAsync("a", 0, 1);
    }
}
