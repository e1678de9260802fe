using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class RestoredServerTests
{
    [Fact]
    public async Task A_server_restored_from_a_backup_stops_the_partition_and_is_filled_again()
    {
        await using var rig = await Rig.StartAsync();
        await rig.StoreAndStopAsync("a", 0, 1);
        string backup = Directory.CreateDirectory(rig.Server.Scratch.PathOf("backup")).FullName;
        await rig.Server.StopAsync();
        Array.ForEach(
            new DirectoryInfo(rig.Server.DataDirectory).GetFiles(), file => file.CopyTo($"{backup}/{file.Name}"));
        await rig.Server.RestartAsync();
        await rig.StoreAndStopAsync("a", 2, 3);

        await rig.Server.StopAsync();
        rig.Server.Options.Data = backup;
        await rig.Server.RestartAsync();
        await rig.SendLossesAsync("b", 4);
        var tool = rig.StartTool();
        await tool.IsHeldUpByAsync("offset 3 was stored in \"a\", but its bookmark is now 1");
        await tool.StopAsync();
        Assert.Empty(await rig.LossesAsync("b"));

        await rig.ResetOffsetAsync(0);
        rig.StartTool();
        await rig.ExpectAsync("b", 4);
        await rig.ExpectAsync("a", 0, 1, 2, 3);
    }

    [Fact]
    public async Task A_bookmark_beyond_the_end_of_the_partition_hides_no_message()
    {
        await using var rig = await Rig.StartAsync();
        await rig.SendLossesAsync("a", 0);
        var tool = rig.StartTool();
        await tool.ShowsAsync(Series("lag"), 0);

        // The mock cluster cannot truncate a log, so the bookmark is moved instead.
        string producer = (await rig.Server.Rpc.ListProducersAsync(new() { Feed = "a" })).Producers.Single().Name;
        await rig.Server.Rpc.AddAsync(
            new V1.Batch(Wire.Losses("a", 9)) { Producer = producer, Offset = 1, SourcePosition = 9 });
        await rig.SendLossesAsync("a", 1);
        await tool.IsHeldUpByAsync("stopped: \"a\" has messages up to offset 9, which the partition does not reach");
        Assert.Equal(0, await tool.MetricAsync(Messages("skipped")));
    }
}
