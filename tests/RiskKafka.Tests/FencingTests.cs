using Confluent.Kafka;
using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

/// <summary>An instance in another group stands for an owner that does not know that it was replaced.</summary>
public sealed class FencingTests
{
    [Fact]
    public async Task Two_owners_at_once_store_each_message_once_even_if_all_are_alike()
    {
        await using var rig = await Rig.StartAsync();
        RunningTool[] tools = [rig.StartTool(), rig.StartTool("--group", "other")];
        await Task.WhenAll(tools.Select(tool => tool.ShowsAsync(Series("lag"), 0)));
        foreach (int[] some in Enumerable.Range(0, 3000).Chunk(50))
        {
            await rig.SendAsync(some.Select(n => n % 3 == 0 ? Rig.Json("alike", 1) : Rig.Json($"rising-{n % 3}", n)));
        }

        await Task.WhenAll(tools.Select(tool => DealsWithAsync(tool, 3000)));
        await rig.ExpectAsync("alike", [.. Enumerable.Repeat(1.0, 1000)]);
        await rig.ExpectAsync("rising-1", [.. Rig.Numbers(0, 3000).Where(n => n % 3 == 1)]);
        await rig.ExpectAsync("rising-2", [.. Rig.Numbers(0, 3000).Where(n => n % 3 == 2)]);
        Assert.Empty(await rig.DeadLettersAsync());
    }

    [Fact]
    public async Task Two_owners_at_once_apply_each_update_of_a_book_once()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Server.Rpc.NewBookAsync("firm", BookWire.Scenarios(1));
        RunningTool[] tools = [rig.StartTool("--book", "firm"), rig.StartTool("--book", "firm", "--group", "other")];
        await Task.WhenAll(tools.Select(tool => tool.ShowsAsync(Series("lag"), 0)));
        ulong before = (await rig.Server.Rpc.GetBookAsync(new() { Name = "firm" })).Book.Revision;

        // A removal that came twice, or out of order, would be rejected.
        await rig.SendAsync(
            Enumerable.Range(0, 201).Select(n => n % 2 == 0 ? BookTests.Trade("T", n) : """{"remove": ["T"]}"""));
        await Task.WhenAll(tools.Select(tool => DealsWithAsync(tool, 201)));
        Assert.Equal(before + 201, (await rig.Server.Rpc.GetBookAsync(new() { Name = "firm" })).Book.Revision);
        await rig.ExpectAsync("firm", 200);
        Assert.Empty(await rig.DeadLettersAsync());
    }

    [Fact]
    public async Task An_owner_that_wakes_from_a_stall_adds_nothing_that_another_has_stored()
    {
        await using var rig = await Rig.StartAsync();
        await using var proxy = new FaultyProxy(rig.Server.GrpcAddress);
        await rig.SendAsync(
            Rig.Json("a", 1), Rig.Json("a", 2), """{"feed": "a", "losses": ["NaN"]}""", Rig.Json("a", 3));

        // It has read its bookmark when it waits for the dead letter, so what stalls next is the write itself.
        rig.Cluster.RefuseMessages(ErrorCode.MsgSizeTooLarge);
        var stalled = rig.StartTool("--server", proxy.Address);
        await stalled.IsHeldUpByAsync("has not taken offset 2");
        proxy.Stall();
        rig.Cluster.AcceptMessages();
        await stalled.ShowsAsync(Messages("dead_lettered"), 1);

        await rig.SendLossesAsync("a", 4);
        var successor = rig.StartTool("--group", "other");
        await rig.ExpectAsync("a", 1, 2, 3, 4);
        await successor.StopAsync();

        proxy.Resume();
        await rig.SendLossesAsync("a", 5);
        await DealsWithAsync(stalled, 5);
        await rig.ExpectAsync("a", 1, 2, 3, 4, 5);
        Assert.Equal(2, await stalled.MetricAsync(Messages("skipped")));
        Assert.All(await rig.DeadLettersAsync(), letter => Assert.Equal(2, letter.Offset));
    }

    private static Task DealsWithAsync(RunningTool tool, int messages) => Eventually.TrueAsync(async () =>
        await tool.MetricAsync(Messages("stored")) + await tool.MetricAsync(Messages("skipped")) == messages);
}
