using RiskGrpc.Server.Model;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.TestEngine;

namespace RiskGrpc.Server.Tests.Auditing;

/// <summary>Short forms of the calls on the record.</summary>
internal static class EngineRecord
{
    /// <summary>Every record that a key sees, read in small pages.</summary>
    public static async Task<List<AuditRecord>> AuditAsync(
        this TestEngine engine, Caller? caller = null, ListAuditRequest? asked = null)
    {
        List<AuditRecord> records = [];
        var request = new ListAuditRequest(asked ?? new()) { PageSize = 3 };
        do
        {
            ListAuditResponse page = await engine.Engine.Audit.ListAuditAsync(caller ?? Anyone, request, default);
            records.AddRange(page.Records);
            request.PageToken = page.NextPageToken;
        }
        while (request.PageToken.Length > 0);
        return records;
    }

    public static async Task<Report> EvaluateAsync(this TestEngine engine, Query query, long? asOf = null)
    {
        Query asked = asOf is { } instant ? new Query(query) { AsOfUnixNanos = instant } : query;
        return (await engine.Engine.Reports.EvaluateAsync(Anyone, new() { Query = asked }, default)).Report;
    }

    public static Task<TakeSnapshotResponse> SnapshotAsync(
        this TestEngine engine, string name, Query query, Caller? caller = null) =>
        engine.Engine.Snapshots.TakeSnapshotAsync(caller ?? Anyone, new() { Name = name, Query = query }, default)
            .AsTask();

    public static async Task<Snapshot> SnapshotOfAsync(this TestEngine engine, string name, Caller? caller = null) =>
        (await engine.Engine.Snapshots.GetSnapshotAsync(caller ?? Anyone, new() { Name = name }, default)).Snapshot;

    public static async Task<List<LimitEvent>> DeletedEventsAsync(
        this TestEngine engine, string id, string node = "", Caller? caller = null) =>
        await engine.Engine.Limits.WatchBreaches(caller ?? Anyone, new() { DeletedFeedId = id, Feed = node }, default)
            .SelectMany(response => response.Events).ToListAsync();

    public static async Task<List<Amendment>> DeletedAmendmentsAsync(this TestEngine engine, string id) =>
        [.. (await engine.Engine.Amendments.ListAmendmentsAsync(Anyone, new() { DeletedFeedId = id }, default))
            .Amendments];
}
