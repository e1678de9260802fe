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
    : IPushSession<PushRequest, PushResponse>
{
    private readonly CommandSequence _sequence = new();
    private readonly StandingQuery _query = new(asked => appender.Caller.Prepare(asked, appender.Quotas));

    public int ReportBytes { get; private set; }

    public async ValueTask<PushResponse> PushAsync(
        PushRequest request, bool more, CancellationToken cancellation, bool throwsRefusal = false)
    {
        long start = time.GetTimestamp();
        AppendCommand? append = null;
        try
        {
            PreparedQuery query = _query.For(request.Query);
            append = Check(request, query);
            Outcome outcome = await log.CompleteAsync(log.Submit(append, _sequence, more, cancellation));
            counters.Stored(append.IsDuplicate, append.Size);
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

    public void Flush() => log.Flush();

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
        return new AppendCommand(appender, batches, query.FeedsAfter(batches.Feeds), report)
        {
            Author = appender.Author,
        };
    }
}
