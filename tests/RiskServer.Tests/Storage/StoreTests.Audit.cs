using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Auditing;
using RiskGrpc.Server.Tests.Books;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

public abstract partial class StoreTests
{
    private static readonly Caller Head = new("head", Role.Admin, "");

    [Fact]
    public async Task A_feeds_whole_life_is_on_the_record_after_it_is_deleted()
    {
        await using TestEngine engine = await OpenAsync();
        string id = (await engine.CreateAsync("a", new() { WindowCount = 9 })).FeedId;
        await engine.CreateAsync("a", new() { WindowCount = 9 });
        await engine.SetLimitAsync("a", "max", 300_000, "cap");
        await engine.Engine.Pushes.AppendAsync(Head, new() { Batches = { Losses("a", 400_000, 1) } }, default);
        var raise = new SetLimitRequest
        {
            Feed = "a",
            Limit = new() { Name = "cap", Measure = "max", Threshold = 5e6 },
            Reason = "board minute 12",
        };
        await engine.Engine.Limits.SetLimitAsync(Head, raise, default);
        await engine.Engine.Limits.SetLimitAsync(Head, raise, default);
        await engine.AmendAsync(Replace("a", 0, "fix", 6e6));
        await engine.AmendAsync(Replace("a", 0, "fix", 6e6));
        await engine.UpdateAsync("a", new() { WindowCount = 1, History = Seconds(90) }, "shorter");
        await engine.DeleteLimitAsync("a", "cap");
        await RefusedAsync(StatusCode.NotFound, () => engine.DeleteLimitAsync("a", "cap"));
        await engine.Engine.Feeds.DeleteFeedAsync(Head, new() { Name = "a", Reason = "closed" }, default);
        await engine.RestartAsync();

        (string wide, string narrow) = ($"feed_id={id} window_count=9", $"feed_id={id} window_count=1 history=90s");
        Assert.Equal(
            [
                ("feed.create", "", "", wide, ""),
                ("limit.set", "", "", "cap: max <= 300000", ""),
                ("limit.set", "head", "cap: max <= 300000", "cap: max <= 5000000", "board minute 12"),
                ("sample.amend", "", "index=0 loss=400000 weight=1", "index=0 loss=6000000 weight=1", ""),
                ("feed.update", "", wide, narrow, "shorter"),
                ("limit.delete", "", "cap: max <= 5000000", "", ""),
                ("feed.delete", "head", narrow, "", "closed"),
            ],
            (await engine.AuditAsync()).Select(one => (one.Action, one.Key, one.Before, one.After, one.Reason)));
        Assert.Equal(
            [
                (LimitEventKind.Breach, Cause.Samples, "head"), (LimitEventKind.Recovery, Cause.LimitChanged, "head"),
                (LimitEventKind.Breach, Cause.Amendment, ""), (LimitEventKind.Recovery, Cause.Settings, ""),
            ],
            (await engine.DeletedEventsAsync(id)).Select(one => (one.Kind, one.Cause, one.Key)));
        Assert.Equal("fix", (await engine.DeletedAmendmentsAsync(id)).Single().AmendmentId);
        await RefusedAsync(StatusCode.NotFound, () => engine.AmendmentsAsync("a"));
        await RefusedAsync(StatusCode.NotFound, () => engine.DeletedEventsAsync(id, caller: new("b", Role.Read, "b")));
    }

    [Fact]
    public async Task A_deletion_stores_the_limit_events_that_were_still_waiting()
    {
        await using TestEngine engine = await OpenAsync();
        string id = (await engine.CreateAsync("a")).FeedId;
        await engine.SetLimitAsync("a", "max", 1);
        engine.FailAt(FaultPoint.BeforeBreachStore);
        await engine.AppendAsync(Losses("a", 2));

        await engine.DeleteAsync("a");

        Assert.Equal(2, (await engine.DeletedEventsAsync(id)).Single().Value);
    }

    [Fact]
    public async Task The_audit_record_is_bound_by_prefix_and_by_time()
    {
        await using TestEngine engine = await OpenAsync();
        long start = engine.Clock.Nanos;
        foreach (string name in (string[])["a/1", "b/1", "a/2", "a", "a/%"])
        {
            await engine.CreateAsync(name);
            engine.Clock.Move(TimeSpan.FromSeconds(1));
        }

        var key = new StoredKey("a/key", [1], Role.Write, "a/", engine.Clock.GetUtcNow());
        await engine.Engine.Keys.AddAsync(key with { Restrictions = Restrictions.NoAmend }, "new desk");
        await engine.Engine.Keys.AddAsync(key);
        await engine.Engine.Keys.RevokeAsync("a/key", key.Created);
        await engine.Engine.Keys.RevokeAsync("a/key", key.Created);

        var desk = new Caller("desk", Role.Read, "a/");
        Assert.Equal(["a/1", "a/2", "a/%"], await SubjectsAsync(desk, new()));
        Assert.Equal(["a/%"], await SubjectsAsync(desk, new() { Prefix = "a/%" }));
        Assert.Empty(await SubjectsAsync(desk, new() { Prefix = "b" }));
        Assert.Equal(
            ["b/1", "a/2"],
            await SubjectsAsync(
                Head, new() { SinceUnixNanos = start + Second, UntilUnixNanos = start + (3 * Second) }));
        Assert.Equal(
            [("key.create", "role=write prefix=a/ no_amend=true", "new desk"), ("key.revoke", "", "")],
            (await engine.AuditAsync()).Skip(5).Select(one => (one.Action, one.After, one.Reason)));

        async Task<IEnumerable<string>> SubjectsAsync(Caller caller, ListAuditRequest asked) =>
            (await engine.AuditAsync(caller, asked)).Select(record => record.Subject);
    }

    [Fact]
    public async Task A_refusal_by_the_gate_is_recorded_for_those_who_may_see_the_limit()
    {
        await using TestEngine engine = await OpenAsync();
        var desk = new Caller("rates", Role.Write, "firm/rates/");
        await engine.CreateFirmAsync(BookWire.Scenarios(1));
        await engine.SetLimitAsync("firm", "max", 10);
        await engine.SetLimitAsync("firm/rates", "max", 50);
        await TradeAsync(4);

        await RefusedAsync(StatusCode.FailedPrecondition, () => TradeAsync(11));
        await engine.RestartAsync();

        List<AuditRecord> audit = await engine.AuditAsync();
        Assert.Equal(["book.create", "limit.set", "limit.set", "gate.refuse"], audit.Select(record => record.Action));
        Assert.Equal(
            ("rates", "firm", "firm [max <= 10] 4", "firm [max <= 10] 11; by a change of firm/rates/swap"),
            (audit[3].Key, audit[3].Subject, audit[3].Before, audit[3].After));
        Assert.Equal([audit[2]], await engine.AuditAsync(desk));

        Task TradeAsync(double loss) => engine.Engine.BookUpdates
            .UpdateBookAsync(desk, BookWire.Update("firm", BookWire.Row("rates/swap", loss)).Gated(), default).AsTask();
    }

    [Fact]
    public async Task A_change_of_a_timelines_past_is_an_amendment_for_the_record_and_for_keys()
    {
        await using TestEngine engine = await OpenAsync();
        var loader = new Caller("loader", Role.Write, "", Restrictions.NoAmend);
        await engine.CreateFirmAsync(new() { Timeline = new() });
        await engine.SetLimitAsync("firm", "max", 5);
        await WriteAsync(loader, BookWire.Row("a", 1, 2).At(Second, 2 * Second));
        await engine.AppendAsync(Losses("feed", 1));

        await RefusedAsync(StatusCode.PermissionDenied, () => WriteAsync(loader, BookWire.Row("a", 9).At(Second)));
        await RefusedAsync(
            StatusCode.PermissionDenied,
            () => engine.Engine.Amendments.AmendAsync(loader, Replace("feed", 0, "fix", 2), default).AsTask());
        Assert.Equal([1, 2], await engine.LossesAsync("firm"));
        UpdateBookResponse amended = await WriteAsync(Head, BookWire.Row("a", 9).At(Second));

        AuditRecord record = (await engine.AuditAsync()).Single(one => one.Action == "book.amend");
        Assert.Equal(
            ("head", "firm/a", "firm/a at 1970-01-01T00:00:01Z: 1", "firm/a at 1970-01-01T00:00:01Z: 9", "why"),
            (record.Key, record.Subject, record.Before, record.After, record.Reason));
        Assert.Equal((Cause.Amendment, "head"), (amended.Breaches.Single().Cause, amended.Breaches.Single().Key));

        Task<UpdateBookResponse> WriteAsync(Caller caller, Position row) => engine.Engine.BookUpdates
            .UpdateBookAsync(caller, new(BookWire.Update("firm", row)) { Reason = "why" }, default).AsTask();
    }

    [Fact]
    public async Task A_snapshot_stays_as_it_was_issued_and_its_name_is_never_reused()
    {
        await using TestEngine engine = await OpenAsync();
        var desk = new Caller("desk", Role.Write, "a/");
        var query = new Query { Feeds = { "a/x" }, Measures = { "max" } };
        await engine.AppendAsync(Losses("a/x", 3), Losses("b", 1));
        await engine.SetLimitAsync("a/x", "max", 2);

        TakeSnapshotResponse[] racing =
            await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => engine.SnapshotAsync("a/close", query, desk)));
        await engine.SnapshotAsync("a/wide", new Query(query) { Feeds = { "b" } });
        await engine.DeleteAsync("a/x");
        await engine.RestartAsync();

        Snapshot issued = racing.Single(response => !response.Duplicate).Snapshot;
        Assert.Equal(
            ("desk", engine.Clock.Nanos, 3, true),
            (issued.Key, issued.TimeUnixNanos, issued.Report.Feeds[0].Estimates[0].Value, issued.Limits[0].Breached));
        Assert.All(racing, response => Assert.Equal(issued, response.Snapshot));
        Assert.Equal(issued, await engine.SnapshotOfAsync("a/close", desk));
        Assert.Equal(issued, (await engine.SnapshotAsync("a/close", query)).Snapshot);
        Assert.Equal(2, (await engine.AuditAsync()).Count(record => record.Action == "snapshot.take"));
        Assert.Equal(
            ["a/close", "a/wide"],
            (await engine.Engine.Snapshots.ListSnapshotsAsync(desk, new(), default)).Snapshots.Select(one => one.Name));
        await RefusedAsync(
            StatusCode.AlreadyExists,
            () => engine.SnapshotAsync("a/close", new Query(query) { Measures = { "var(0.1)" } }));
        await RefusedAsync(StatusCode.PermissionDenied, () => engine.SnapshotOfAsync("a/wide", desk));
        await RefusedAsync(StatusCode.PermissionDenied, () => engine.SnapshotAsync("close", query, desk));
        await RefusedAsync(StatusCode.NotFound, () => engine.SnapshotAsync("a/late", query));
    }
}
