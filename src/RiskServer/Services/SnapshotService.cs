using Google.Protobuf;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Takes official reports, and gives them back exactly as they were issued.</summary>
internal sealed class SnapshotService(CommitLog log, ReportService reports, ServerLimits quotas)
{
    private const int MostOnPage = 1000;

    // What a client receives by default, less the response's own fields.
    private const int MostBytes = (4 << 20) - 16;

    public async ValueTask<TakeSnapshotResponse> TakeSnapshotAsync(
        Caller caller, TakeSnapshotRequest request, CancellationToken cancellation)
    {
        RequireName(caller, Role.Write, request.Name);
        Author author = caller.AuthorWith(request.Reason, quotas);
        PreparedQuery query = PreparedQuery.Prepare(request.Query, quotas, mayBePast: true);
        Array.ForEach(query.Feeds, caller.RequireNode);
        if (query.Feeds.Length == 0 || (query.ReportsBatchFeeds && query.IsCountsOnly))
        {
            throw RejectedException.Invalid("the snapshot's query reads no stored feed; set its feeds");
        }

        Snapshot? original = await FindAsync(caller, request.Name, cancellation);
        if (original is null)
        {
            (Snapshot snapshot, SnapshotRecord record) = await IssueAsync(caller, request, query, cancellation);
            var taking = new AuditEntry(AuditActions.TakeSnapshot, request.Name)
            {
                Time = snapshot.TimeUnixNanos,
                Author = author,
            };
            if (await StoreAsync(taking, record, cancellation))
            {
                return new TakeSnapshotResponse { Snapshot = snapshot };
            }

            original = (await FindAsync(caller, request.Name, cancellation))!;
        }

        return original.Query.Equals(request.Query)
            ? new TakeSnapshotResponse { Snapshot = original, Duplicate = true }
            : throw new RejectedException(
                RefusalKind.AlreadyExists,
                $"snapshot \"{request.Name}\" was taken at {Clock.Format(original.TimeUnixNanos)} with another query; "
                    + "a name is never reused, so choose another");
    }

    public async ValueTask<GetSnapshotResponse> GetSnapshotAsync(
        Caller caller, GetSnapshotRequest request, CancellationToken cancellation)
    {
        RequireName(caller, Role.Read, request.Name);
        return new GetSnapshotResponse
        {
            Snapshot = await FindAsync(caller, request.Name, cancellation)
                ?? throw new RejectedException(RefusalKind.NotFound, $"snapshot \"{request.Name}\" does not exist"),
        };
    }

    public async ValueTask<ListSnapshotsResponse> ListSnapshotsAsync(
        Caller caller, ListSnapshotsRequest request, CancellationToken cancellation)
    {
        string? visible = caller.RequireListing(request.Prefix, quotas);
        string after = Pages.Read(request.PageToken, "snapshots") ?? "";
        int size = Pages.Size(request.PageSize, MostOnPage);
        var found = visible is { } prefix
            ? await log.Store.Archive.ListSnapshotsAsync(prefix, after, size + 1, cancellation).OrUnavailable()
            : [];
        return new ListSnapshotsResponse
        {
            Snapshots =
            {
                found.Take(size)
                    .Select(one => new Snapshot { Name = one.Name, TimeUnixNanos = one.Time, Key = one.Key }),
            },
            NextPageToken = found.Count > size ? Pages.Token("snapshots", found[size - 1].Name) : "",
        };
    }

    private static RejectedException Denied(Caller caller, string name, string what) => new(
        RefusalKind.PermissionDenied,
        $"snapshot \"{name}\": key \"{caller.Key}\" is confined to names that start with \"{caller.Prefix}\"{what}");

    private void RequireName(Caller caller, Role role, string name)
    {
        caller.Require(role);
        Names.Check(name, "the snapshot's name", quotas);
        if (!caller.Sees(name))
        {
            throw Denied(caller, name, "");
        }
    }

    private async Task<(Snapshot, SnapshotRecord)> IssueAsync(
        Caller caller, TakeSnapshotRequest request, PreparedQuery query, CancellationToken cancellation)
    {
        var snapshot = new Snapshot { Name = request.Name, Key = caller.Key, Query = request.Query };
        (LimitState[] limits, string[] scopes) = ([], []);
        snapshot.Report = await reports.ReportAsync(caller, query, Witness, cancellation);
        snapshot.Limits.AddRange(limits.Select(LimitMessages.ToMessage));
        return snapshot.CalculateSize() is > MostBytes and var size
            ? throw RejectedException.TooLarge("the snapshot would take", size, "bytes", MostBytes)
            : (snapshot, new SnapshotRecord { Issued = snapshot.ToByteString(), Scopes = { scopes } });

        void Witness(StateMachine?[] machines)
        {
            var subjects = query.Feeds.Zip(machines, (name, machine) => (Name: name, Machine: machine)).ToArray();
            snapshot.TimeUnixNanos = log.Now;
            limits =
                [.. subjects.SelectMany(one => (one.Machine as ILimitedSubjects)?.LimitStates(one.Name, false) ?? [])];
            scopes = [.. subjects.Select(one => AuditEntry.ScopeOf(one.Name, one.Machine?.Type.OwnsSubtree == true))];
        }
    }

    private async Task<bool> StoreAsync(AuditEntry taking, SnapshotRecord record, CancellationToken cancellation)
    {
        try
        {
            return await log.Store.BesideCommitsAsync(
                () => log.Store.Archive.AddSnapshotAsync(taking, record, cancellation));
        }
        catch (StoreException failure)
        {
            throw failure.OutcomeUnknown
                ? new OutcomeUnknownException(failure.Message)
                : RejectedException.StorageFailed(failure.Message);
        }
    }

    private async Task<Snapshot?> FindAsync(Caller caller, string name, CancellationToken cancellation) =>
        await log.Store.Archive.FindSnapshotAsync(name, cancellation).OrUnavailable() is not { } record ? null
        : record.Scopes.All(caller.Sees) ? Snapshot.Parser.ParseFrom(record.Issued)
        : throw Denied(caller, name, ", and it reads others");
}
