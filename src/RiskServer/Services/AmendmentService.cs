using System.Globalization;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Corrects samples, and lists the corrections.</summary>
internal sealed class AmendmentService(CommitLog log, SubjectReader reader, AuditService audit, ServerLimits quotas)
{
    private const int MostOnPage = 500;

    public async ValueTask<AmendResponse> AmendAsync(
        Caller caller, AmendRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Write, request.Feed, quotas);
        caller.RequireAmendment(request.Feed);
        Correction correction = request.ToCorrection().Checked(quotas);
        PreparedQuery query = caller.Prepare(request.Query, quotas);
        query.CheckReportSize(1);
        var command = new AmendCommand(correction, caller, query.FeedsAfter([request.Feed]), quotas)
        {
            Author = new Author(caller.Key, request.Reason),
        };
        SemaphoreSlim oneAtATime = (await FindAsync(request.Feed, "", cancellation)).Amending;
        await oneAtATime.WaitAsync(cancellation);
        Outcome outcome;
        try
        {
            outcome = await log.RunAsync(command, cancellation);
        }
        finally
        {
            oneAtATime.Release();
        }

        return new AmendResponse
        {
            Report = await reader.ReportAsync(caller, outcome, written: 1, query, cancellation),
            Amendment = command.Amendment.ToMessage(),
            Duplicate = command.IsDuplicate,
            Breaches = { outcome.Events.ToMessages() },
        };
    }

    public async ValueTask<ListAmendmentsResponse> ListAmendmentsAsync(
        Caller caller, ListAmendmentsRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Read);
        (string id, long after) = Pages.Read(request.PageToken, "amendments")?.Split(' ') switch
        {
            null => ("", 0L),
            [var feedId, var last] when long.TryParse(last, CultureInfo.InvariantCulture, out long at) => (feedId, at),
            _ => throw Pages.BadToken(),
        };
        int size = Pages.Size(request.PageSize, MostOnPage);
        (long machine, string publicId) = await FindListedAsync(caller, request, id, cancellation);
        List<SampleAmendment> found =
            await log.Store.ReadAmendmentsAsync(machine, after, size + 1, cancellation).OrUnavailable();
        return new ListAmendmentsResponse
        {
            Amendments = { found.Take(size).Select(FeedMessages.ToMessage) },
            NextPageToken =
                found.Count > size ? Pages.Token("amendments", $"{publicId} {found[size - 1].Revision}") : "",
        };
    }

    private async ValueTask<(long Machine, string Id)> FindListedAsync(
        Caller caller, ListAmendmentsRequest request, string pagedId, CancellationToken cancellation)
    {
        if (request.DeletedFeedId is { Length: > 0 } deleted)
        {
            return pagedId.Length > 0 && pagedId != deleted
                ? throw Pages.BadToken()
                : ((await audit.FindDeletedAsync(caller, deleted, request.Feed, cancellation)).Id, deleted);
        }

        caller.Require(Role.Read, request.Feed, quotas);
        LiveFeed feed = await FindAsync(request.Feed, pagedId, cancellation);
        return (feed.Id, feed.FeedId);
    }

    private async ValueTask<LiveFeed> FindAsync(string name, string id, CancellationToken cancellation)
    {
        using Outcome read = await log.ReadAsync(name, cancellation);
        return LiveFeed.Require(read.Machines[0], name, id);
    }
}
