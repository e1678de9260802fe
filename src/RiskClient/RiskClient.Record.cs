using RiskGrpc.Client.Connections;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

// The audit record, snapshots, and what a deleted feed leaves behind.
public sealed partial class RiskClient
{
    /// <summary>Who changed what, oldest first, from every page.</summary>
    /// <param name="filter">A prefix of subjects and a range of times. By default, all that the key may see.</param>
    /// <param name="cancellationToken">Stops the listing.</param>
    public IAsyncEnumerable<AuditRecord> ListAuditAsync(
        ListAuditRequest? filter = null, CancellationToken cancellationToken = default)
    {
        var request = new ListAuditRequest(filter ?? new()) { PageSize = Paging.Size };
        return Paging.ReadAsync(
            (page, token) => Rpc.ListAuditAsync(new(request) { PageToken = page }, cancellationToken: token),
            response => (response.Records, response.NextPageToken),
            cancellationToken);
    }

    /// <summary>The corrections of a feed that has been deleted, oldest first, by the id that it had.</summary>
    public IAsyncEnumerable<Amendment> ListDeletedFeedAmendmentsAsync(
        string feedId, CancellationToken cancellationToken = default) => Paging.ReadAsync(
        (page, token) => Rpc.ListAmendmentsAsync(
            new() { DeletedFeedId = feedId, PageSize = Paging.Size, PageToken = page }, cancellationToken: token),
        response => (response.Amendments, response.NextPageToken),
        cancellationToken);

    /// <summary>Stores a query's report for good. Repeating it gives the original, marked as a duplicate.</summary>
    public Task<TakeSnapshotResponse> TakeSnapshotAsync(
        string name, Query query, string reason = "", CancellationToken cancellationToken = default) =>
        Rpc.TakeSnapshotAsync(
            new() { Name = name, Query = query, Reason = reason }, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>A snapshot, as it was issued.</summary>
    public async Task<Snapshot> GetSnapshotAsync(string name, CancellationToken cancellationToken = default) =>
        (await Rpc.GetSnapshotAsync(new() { Name = name }, cancellationToken: cancellationToken).ConfigureAwait(false))
        .Snapshot;

    /// <summary>The name, time and key of each snapshot whose name starts with the prefix, by name.</summary>
    public IAsyncEnumerable<Snapshot> ListSnapshotsAsync(
        string prefix = "", CancellationToken cancellationToken = default) => Paging.ReadAsync(
        (page, token) => Rpc.ListSnapshotsAsync(
            new() { Prefix = prefix, PageSize = Paging.Size, PageToken = page }, cancellationToken: token),
        response => (response.Snapshots, response.NextPageToken),
        cancellationToken);
}
