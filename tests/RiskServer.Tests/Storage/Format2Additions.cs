using RiskGrpc.Server.Model;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>One of everything that a store can hold since format 2, and what it must then answer.</summary>
internal static class Format2Additions
{
    public static async Task WriteAsync(TestEngine engine)
    {
        // The large batch brings a checkpoint, and what follows it stays in the log.
        await engine.CreateAsync("resized", new() { WindowCount = 100 });
        await engine.UpdateAsync("resized", new() { WindowCount = 3 });
        await engine.AppendAsync(Timed(0, 20_000, position: 7));
        await engine.AppendAsync(Timed(20_000, 3, position: 9));
        await engine.EventsAsync("resized");
        await engine.AppendAsync(Losses("resized", -1).At(1).From("forgotten", 0));
        await engine.ForgetAsync("resized", "forgotten");
        var wider = new UpdateFeedRequest { Name = "resized", Settings = new() { WindowCount = 5 }, Reason = "more" };
        await engine.Engine.Feeds.UpdateFeedAsync(new Caller("desk", Role.Admin, ""), wider, default);
        await Format2Books.WriteAsync(engine);
        await Format2Record.WriteAsync(engine);
    }

    /// <summary>Leaves only what format 1 could hold.</summary>
    public static async Task AssertAndRemoveAsync(TestEngine engine)
    {
        Assert.Equal([20_001, 20_002, -1], await engine.LossesAsync("resized"));
        Assert.Equal(5ul, (await engine.CreateAsync("resized", new() { WindowCount = 100 })).Settings.WindowCount);
        Assert.Equal(9ul, (await engine.ProducerAsync("resized", "p")).SourcePosition);
        Assert.Equal(0ul, (await engine.ProducerAsync("resized", "forgotten")).Offset);
        await engine.DeleteAsync("resized");
        await Format2Books.AssertAndRemoveAsync(engine);
        await Format2Record.AssertAndRemoveAsync(engine);
    }

    private static Batch Timed(int first, int count, ulong position) =>
        new(Losses("resized", Run(first, count)).From("p", first)) { SourcePosition = position };
}
