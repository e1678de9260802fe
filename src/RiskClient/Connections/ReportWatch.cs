using System.Runtime.CompilerServices;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Connections;

/// <summary>A watch that resumes after an outage, and tells of the feeds that were deleted during it.</summary>
internal static class ReportWatch
{
    public static async IAsyncEnumerable<WatchResponse> ReadAsync(
        ServerList servers,
        RiskService.RiskServiceClient rpc,
        WatchRequest request,
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        Report? last = null;
        Dictionary<string, string> ids = [];
        var isNewStream = false;

        // The past does not change, so the server ends such a watch after one report.
        var kind = request.Query.HasAsOfUnixNanos ? StreamKind.Snapshot : StreamKind.Subscription;
        var responses = ResumedStream.ReadAsync(servers, Open, kind, cancellation);
        await foreach (var received in responses.ConfigureAwait(false))
        {
            var response = received;

            // A new stream sends nothing while none of its feeds exists.
            if (response.Report is null && isNewStream && ids.Count > 0
                && await AreAllMissingAsync(rpc, ids.Keys, cancellation).ConfigureAwait(false))
            {
                response = new WatchResponse { Report = WithoutFeeds(last!) };
            }

            if (response.Report is not { } report)
            {
                continue;
            }

            Dictionary<string, string> now = [];
            foreach (var feed in report.Feeds.Where(feed => feed.FeedId.Length > 0))
            {
                now[feed.Feed] = feed.FeedId;
            }

            var gone = ids.Keys.Where(name => now.GetValueOrDefault(name) != ids[name]);
            response.DeletedFeeds.Add([.. gone.Except(response.DeletedFeeds)]);
            (last, ids, isNewStream) = (report, now, false);
            yield return response;
        }

        AsyncServerStreamingCall<WatchResponse> Open(RiskService.RiskServiceClient server, CancellationToken token)
        {
            isNewStream = true;
            return server.Watch(request, cancellationToken: token);
        }
    }

    // If the answer is in doubt, the next heartbeat asks again.
    private static async Task<bool> AreAllMissingAsync(
        RiskService.RiskServiceClient rpc, IEnumerable<string> feeds, CancellationToken cancellation)
    {
        foreach (var feed in feeds)
        {
            try
            {
                await rpc.GetFeedAsync(new() { Name = feed }, cancellationToken: cancellation).ConfigureAwait(false);
                return false;
            }
            catch (RpcException failure)
            {
                if (failure.StatusCode != StatusCode.NotFound)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static Report WithoutFeeds(Report last)
    {
        const string note = "the query's feeds have been deleted";
        var feeds = last.Feeds.Select(feed => new FeedReport
        {
            Feed = feed.Feed,
            Estimates = { feed.Estimates.Select(estimate => new Estimate { Measure = estimate.Measure, Note = note }) },
        });
        var verdicts = last.Dominance.Select(verdict => new Dominance { Comparison = verdict.Comparison, Note = note });
        return new Report { Feeds = { feeds }, Dominance = { verdicts } };
    }
}
