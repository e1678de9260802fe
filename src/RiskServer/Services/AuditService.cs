using System.Globalization;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Reads the audit record, and finds what deleted feeds and books have left.</summary>
internal sealed class AuditService(CommitLog log, ServerLimits quotas)
{
    private const int MostOnPage = 200, MostPageBytes = 2 << 20;

    public async ValueTask<ListAuditResponse> ListAuditAsync(
        Caller caller, ListAuditRequest request, CancellationToken cancellation)
    {
        string? visible = caller.RequireListing(request.Prefix, quotas);
        long since = request.SinceUnixNanos == 0 ? long.MinValue : request.SinceUnixNanos;
        long until = request.UntilUnixNanos == 0 ? long.MaxValue : request.UntilUnixNanos;
        if (until < since)
        {
            throw RejectedException.Invalid($"until, {Clock.Format(until)}, is before since, {Clock.Format(since)}");
        }

        AuditPlace after = Pages.Read(request.PageToken, "audit")?.Split(' ') switch
        {
            null => new(since, long.MinValue),
            [var time, var id] => new(Number(time), Number(id)),
            _ => throw Pages.BadToken(),
        };
        int size = Pages.Size(request.PageSize, MostOnPage);
        var found = visible is { } prefix
            ? await log.Store.Archive.ReadAuditAsync(prefix, after, until, size + 1, cancellation).OrUnavailable()
            : [];
        var response = new ListAuditResponse();
        for (int bytes = 0; response.Records.Count < Math.Min(size, found.Count) && bytes < MostPageBytes;)
        {
            response.Records.Add(ToMessage(found[response.Records.Count].Entry));
            bytes += response.Records[^1].CalculateSize();
        }

        if (found.Count > response.Records.Count && found[response.Records.Count - 1].Place is var last)
        {
            response.NextPageToken = Pages.Token("audit", FormattableString.Invariant($"{last.Time} {last.Id}"));
        }

        return response;

        static long Number(string text) =>
            long.TryParse(text, CultureInfo.InvariantCulture, out long number) ? number : throw Pages.BadToken();
    }

    /// <summary>
    /// The deleted machine with an id, if the key may see the subject asked for: by default, all of it.
    /// </summary>
    public async Task<FormerMachine> FindDeletedAsync(
        Caller caller, string id, string subject, CancellationToken cancellation)
    {
        caller.Require(Role.Read);
        Names.Check(id, "deleted_feed_id", quotas);
        if (subject.Length > 0)
        {
            caller.RequireNode(Role.Read, subject, quotas);
        }

        FormerMachine? former = await log.Store.Archive.FindFormerAsync(id, cancellation).OrUnavailable();
        (string name, bool isBook) =
            (subject.Length > 0 ? subject : former?.Name ?? "", former?.Kind == MachineKind.Book);
        return former is not null && caller.Sees(AuditEntry.ScopeOf(name, isBook))
            && (name == former.Name || (isBook && Names.Ancestors(name).Contains(former.Name)))
            ? former
            : throw new RejectedException(
                RefusalKind.NotFound,
                $"no deleted feed or book {(subject.Length > 0 ? $"with \"{subject}\" " : "")}had the id \"{id}\"; "
                    + "the audit record of a deletion gives its id");
    }

    private static AuditRecord ToMessage(AuditEntry entry) => new()
    {
        TimeUnixNanos = entry.Time,
        Key = entry.Author.Key,
        Action = entry.Action,
        Subject = entry.Subject,
        Before = entry.Before,
        After = entry.After,
        Reason = entry.Author.Reason,
    };
}
