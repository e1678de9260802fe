using Google.Protobuf;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>One Push stream: its query in force, and the order of its requests.</summary>
internal sealed class PushSession(
    Appender appender, CommitLog log, SubjectReader reader, Counters counters, TimeProvider time)
{
    private readonly CommandSequence _sequence = new();
    private PreparedQuery _query = PreparedQuery.CountsOnly;
    private Query? _asked;

    /// <summary>A bound on the size of a report under the query in force, for requests like the last.</summary>
    public int ReportBytes { get; private set; }

    /// <summary>
    /// Answers a request. Calls may overlap, and take effect in the order in which they were made. It throws only when
    /// the stream must end: an unknown outcome, a cancellation, or a server that is stopping.
    /// </summary>
    /// <param name="request">It must not change until the answer has come.</param>
    /// <param name="more">Another call follows at once, and may share this one's commit.</param>
    /// <param name="cancellation">Stops the report, and a write that is not yet queued. None is left half done.</param>
    /// <param name="throwsRefusal">A refusal is thrown too, and is not the response.</param>
    public async ValueTask<PushResponse> PushAsync(
        PushRequest request, bool more, CancellationToken cancellation, bool throwsRefusal = false)
    {
        long start = time.GetTimestamp();
        AppendCommand? append = null;
        try
        {
            PreparedQuery query = request.Query is null ? _query : Replace(request.Query);
            append = Check(request, query);
            Outcome outcome = await log.CompleteAsync(log.Submit(append, _sequence, more, cancellation));
            Count(append);
            var response = new PushResponse
            {
                Report = request.SkipReport
                    ? SubjectReader.Counts(outcome, append.Written, query)
                    : await reader.ReportAsync(appender.Caller, outcome, append.Written, query, cancellation),
                Duplicate = append.IsDuplicate,
            };
            response.FirstIndices.AddRange(append.FirstIndices.AsSpan());
            if (outcome.Events.Count > 0)
            {
                response.Breaches.AddRange(outcome.Events.ToMessages());
            }

            counters.Answered(time.GetElapsedTime(start));
            return response;
        }
        catch (RejectedException refusal) when (refusal is not OutcomeUnknownException && !log.IsStopping)
        {
            if (append is null && !more)
            {
                log.Flush();
            }

            counters.Rejected();
            if (throwsRefusal)
            {
                throw;
            }

            return new PushResponse { Rejection = refusal.Rejection };
        }
    }

    /// <summary>Ends a burst whose promised next call will not come.</summary>
    public void Flush() => log.Flush();

    private PreparedQuery Replace(Query asked)
    {
        if (!asked.Equals(_asked))
        {
            // If this one is refused, reports are counts only.
            (_query, _asked) = (PreparedQuery.CountsOnly, null);
            Query copy = asked.Clone();
            (_query, _asked) = (appender.Caller.Prepare(copy, appender.Quotas), copy);
        }

        return _query;
    }

    private AppendCommand Check(PushRequest request, PreparedQuery query)
    {
        CheckedBatches batches = CheckedBatches.Of(request.Batches, appender.Quotas);
        foreach (string feed in batches.Feeds)
        {
            appender.Caller.RequireFeed(feed);
        }

        query.CheckReportSize(batches.Feeds.Length);
        ReportBytes = query.ReportBytes(batches.Feeds.Length);
        Effort report = request.SkipReport ? Effort.Quick : Effort.Of(query);
        return new AppendCommand(appender, batches, query.FeedsAfter(batches.Feeds), report);
    }

    private void Count(AppendCommand append)
    {
        if (append.IsDuplicate)
        {
            counters.Duplicate();
        }
        else
        {
            counters.Accepted(append.Size);
        }
    }
}
