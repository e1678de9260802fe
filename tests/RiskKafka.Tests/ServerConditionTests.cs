using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

/// <summary>Good messages wait for a server that cannot take them.</summary>
public sealed class ServerConditionTests
{
    [Fact]
    public async Task Messages_wait_for_a_server_that_is_full_and_then_down()
    {
        await using var rig = await Rig.StartAsync(configure: server => server.Limits.MaxSamplesHeld = 40);
        await rig.SendLossesAsync("a", Rig.Numbers(0, 100));
        var tool = rig.StartTool();
        await tool.IsHeldUpByAsync("RESOURCE_EXHAUSTED: offset ");
        await tool.ShowsAsync(Series("lag"), 100 - (await rig.LossesAsync("a")).Count);

        await rig.Server.StopAsync();
        await tool.IsHeldUpByAsync("UNAVAILABLE");
        rig.Server.Options.Limits.MaxSamplesHeld = 1000;
        await rig.Server.RestartAsync();
        await rig.ExpectAsync("a", Rig.Numbers(0, 100));
        await tool.ShowsAsync(Series("blocked"), 0);
        Assert.Empty(await rig.DeadLettersAsync());
    }

    [Theory]
    [InlineData(null, "", "UNAUTHENTICATED")]
    [InlineData("read", "", "PERMISSION_DENIED")]
    [InlineData("write", "other/", "PERMISSION_DENIED")]
    public async Task Messages_wait_for_a_key_that_may_write_them(string? role, string prefix, string code)
    {
        await using var rig = await Rig.StartAsync();
        string key = await rig.Server.CreateKeyAsync("kafka", role ?? "write", prefix);
        await rig.SendLossesAsync("a", 1, 2);

        var tool = rig.StartTool("--key-file", rig.Server.Scratch.Write("key", role is null ? "wrong" : key));
        await tool.IsHeldUpByAsync(code);
        await tool.ShowsAsync(Series("lag"), 2);
        Assert.Empty(await rig.DeadLettersAsync());
    }

    [Fact]
    public async Task A_blocked_partition_with_a_backlog_holds_up_no_other_and_later_misses_nothing()
    {
        // Two inboxes' worth, so that the partition is paused and resumed.
        const int Backlog = 35_000;
        await using var rig = await Rig.StartAsync(partitions: 2, server => server.Limits.MaxFeeds = 2);
        await rig.Server.Rpc.AddAsync(Wire.Losses("quick", 0), Wire.Losses("in the way", 0));
        await rig.SendLossesAsync("slow", Rig.Numbers(0, Backlog));
        var tool = rig.StartTool();
        await tool.IsHeldUpByAsync("the server would have 3 feeds");

        await rig.SendAsync(1, Rig.Json("quick", 1));
        await rig.ExpectAsync("quick", 0, 1);
        Assert.Equal(0, await tool.MetricAsync(Series("blocked", partition: 1)));
        await rig.SendLossesAsync("slow", Backlog);
        await tool.ShowsAsync(Series("lag"), Backlog + 1);

        await rig.Server.Rpc.DeleteFeedAsync(new() { Name = "in the way" });
        await tool.ShowsAsync(Series("lag"), 0);
        await rig.ExpectAsync("slow", Rig.Numbers(0, Backlog + 1));
    }
}
