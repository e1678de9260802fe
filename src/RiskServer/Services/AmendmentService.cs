using System.Globalization;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Corrects samples, and lists the corrections.</summary>
internal sealed class AmendmentService(CommitLog log, SubjectReader reader, ServerLimits quotas)
{
    private const int MostOnPage = 500;

    public async ValueTask<AmendResponse> AmendAsync(
        Caller caller, AmendRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Write, request.Feed, quotas);
        Correction correction = request.ToCorrection().Checked(quotas);
        PreparedQuery query = caller.Prepare(request.Query, quotas);
        query.CheckReportSize(1);
        var command = new AmendCommand(correction, caller, query.FeedsAfter([request.Feed]), quotas);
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
        caller.Require(Role.Read, request.Feed, quotas);
        (string id, long after) = Pages.Read(request.PageToken, "amendments")?.Split(' ') switch
        {
            null => ("", 0L),
            [var feedId, var last] when long.TryParse(last, CultureInfo.InvariantCulture, out long at) => (feedId, at),
            _ => throw Pages.BadToken(),
        };
        int size = Pages.Size(request.PageSize, MostOnPage);
        LiveFeed feed = await FindAsync(request.Feed, id, cancellation);
        List<SampleAmendment> found =
            await log.Store.ReadAmendmentsAsync(feed.Id, after, size + 1, cancellation).OrUnavailable();
        return new ListAmendmentsResponse
        {
            Amendments = { found.Take(size).Select(FeedMessages.ToMessage) },
            NextPageToken =
                found.Count > size ? Pages.Token("amendments", $"{feed.FeedId} {found[size - 1].Revision}") : "",
        };
    }

    private async ValueTask<LiveFeed> FindAsync(string name, string id, CancellationToken cancellation)
    {
        using Outcome read = await log.ReadAsync(name, cancellation);
        return LiveFeed.Require(read.Machines[0], name, id);
    }
}
