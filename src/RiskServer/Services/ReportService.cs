using RiskGrpc.Core;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Answers questions that store nothing.</summary>
internal sealed class ReportService(SubjectReader reader, ServerLimits quotas)
{
    public async ValueTask<EvaluateResponse> EvaluateAsync(
        Caller caller, EvaluateRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Read);
        CheckedBatches batches = CheckedBatches.Of(request.Batches, quotas, temporary: true);
        PreparedQuery query = PreparedQuery.Prepare(request.Query, quotas);
        query.CheckReportSize(batches.Feeds.Length);
        string[] stored = [.. query.Feeds.Except(batches.Feeds)];
        Array.ForEach(stored, caller.RequireNode);

        // The temporary feeds are built before the stored ones are held.
        bool large = batches.Samples > LongWork.SmallWindow;
        Work own = TemporaryFeeds.WorkOf(batches, Effort.Of(query));
        Effort effort = Effort.Of(query) with { OwnNanoseconds = own.Nanoseconds };
        using Workspace? workspace =
            large ? await reader.ReserveAsync(caller, stored, effort, (long)own.Bytes, cancellation) : null;
        FeedView[] temporary = large
            ? await LongWork.OnOwnThread(() => TemporaryFeeds.Build(batches, quotas))
            : TemporaryFeeds.Build(batches, quotas);
        return new EvaluateResponse
        {
            Report = await reader.ReadAsync(caller, stored, effort, Build, cancellation, workspace),
        };

        Report Build(FeedView[] views)
        {
            Array.ForEach(views, view => Existing(view));
            return query.Build([.. temporary, .. views], temporary.Length, cancellation);
        }
    }

    public ValueTask<ExplainResponse> ExplainAsync(
        Caller caller, ExplainRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Read, request.Feed, quotas);
        PreparedExplanation explanation = PreparedExplanation.Prepare(request, quotas);
        return reader.ReadAsync(
            caller, [request.Feed], explanation.Effort, views => explanation.Build(Existing(views[0]), cancellation),
            cancellation);
    }

    public ValueTask<BacktestResponse> BacktestAsync(
        Caller caller, BacktestRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Read, request.Feed, quotas);
        PreparedBacktest backtest = PreparedBacktest.Prepare(request, quotas);
        return reader.ReadAsync(caller, [request.Feed], backtest.Effort, Run, cancellation);

        BacktestResponse Run(FeedView[] views) => Existing(views[0]).SignificantDigits > 0
            ? throw RejectedException.OfFeed(
                RefusalKind.FailedPrecondition, request.Feed, $"it cannot be backtested: {MergedContents.NoOrder}")
            : backtest.Run(views[0], cancellation);
    }

    public ValueTask<DescribeMeasuresResponse> DescribeMeasuresAsync(
        Caller caller, DescribeMeasuresRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Read);
        cancellation.ThrowIfCancellationRequested();
        return new ValueTask<DescribeMeasuresResponse>(MeasureDescriptions.Describe(request, quotas));
    }

    /// <summary>Reads some subjects at one instant, for an adapter. The views are in the order asked.</summary>
    public ValueTask<T> ReadAsync<T>(
        Caller caller, string[] feeds, Effort effort, Func<FeedView[], T> read, CancellationToken cancellation)
    {
        caller.Require(Role.Read);
        if (feeds.Length > quotas.MaxQueryFeeds)
        {
            throw RejectedException.OverQuota("the request has", feeds.Length, "feeds", quotas.MaxQueryFeeds);
        }

        Array.ForEach(feeds, feed => caller.RequireNode(Role.Read, feed, quotas));
        return reader.ReadAsync(caller, feeds, effort, read, cancellation);
    }

    private static FeedView Existing(FeedView view) =>
        view.Exists ? view : throw RejectedException.MissingFeed(view.Name);
}
