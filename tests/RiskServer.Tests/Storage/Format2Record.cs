using RiskGrpc.Server.Model;
using RiskGrpc.Server.Tests.Auditing;
using RiskGrpc.Server.Tests.Books;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>Histories, a snapshot, and the audit record of a feed that has been deleted.</summary>
internal static class Format2Record
{
    private static readonly Caller Desk = new("desk", Role.Admin, "");

    private static Query Both => new() { Feeds = { "kept", "firm" }, Measures = { "max" } };

    public static async Task WriteAsync(TestEngine engine)
    {
        engine.Clock.Move(TimeSpan.FromSeconds(-2));
        await engine.CreateAsync("kept", new() { WindowCount = 2, History = Seconds(60) });
        await engine.CreateFirmAsync(new(BookWire.Scenarios(1)) { History = Seconds(60) });
        await engine.AppendAsync(Losses("kept", 1, 2));
        await engine.WriteAsync(BookWire.Update("firm", BookWire.Row("a", 3)));
        await engine.CheckpointAsync("firm");
        await engine.SnapshotAsync("close", Both, Desk);
        engine.Clock.Move(TimeSpan.FromSeconds(2));
        await engine.AppendAsync(Losses("kept", 7, 8));
        await engine.WriteAsync(BookWire.Update("firm", BookWire.Row("a", 9)));
        await engine.CheckpointAsync("firm");

        await engine.AppendAsync(Losses("ended", 1));
        await engine.AmendAsync(Replace("ended", 0, "fix", 5));
        var limit = new SetLimitRequest { Feed = "ended", Limit = new() { Measure = "max" }, Reason = "tight" };
        await engine.Engine.Limits.SetLimitAsync(Desk, limit, default);
        await engine.EventsAsync("ended");
        await engine.DeleteAsync("ended");
    }

    public static async Task AssertAndRemoveAsync(TestEngine engine)
    {
        Report then = await engine.EvaluateAsync(Both, engine.Clock.Nanos - Second);
        Assert.Equal([2, 3], then.Feeds.Select(feed => feed.Estimates[0].Value));
        Assert.Equal(then, (await engine.SnapshotOfAsync("close")).Report);

        List<AuditRecord> audit = await engine.AuditAsync(asked: new() { Prefix = "ended" });
        Assert.Equal(
            [("sample.amend", "", ""), ("limit.set", "desk", "tight"), ("feed.delete", "", "")],
            audit.Select(record => (record.Action, record.Key, record.Reason)));
        string id = audit[^1].Before["feed_id=".Length..];
        Assert.Equal(5, (await engine.DeletedAmendmentsAsync(id)).Single().NewValue.Loss);
        LimitEvent breach = (await engine.DeletedEventsAsync(id)).Single();
        Assert.Equal((Cause.LimitChanged, "desk"), (breach.Cause, breach.Key));

        await engine.DeleteAsync("kept");
        await engine.Engine.Books.DeleteBookAsync(Desk, new() { Name = "firm" }, default);
    }
}
