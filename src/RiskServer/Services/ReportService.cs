using RiskGrpc.Core;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Answers questions that store nothing.</summary>
internal sealed class ReportService(SubjectReader reader, PastReader past, ServerLimits quotas)
{
    public async ValueTask<EvaluateResponse> EvaluateAsync(
        Caller caller, EvaluateRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Read);
        CheckedBatches batches = CheckedBatches.Of(request.Batches, quotas, temporary: true);
        PreparedQuery query = PreparedQuery.Prepare(request.Query, quotas, mayBePast: true);
        return new EvaluateResponse { Report = await ReportAsync(caller, query, batches, null, cancellation) };
    }

    /// <summary>A report on stored subjects, whose machines the witness sees at the same instant.</summary>
    public ValueTask<Report> ReportAsync(
        Caller caller, PreparedQuery query, Action<StateMachine?[]> witness, CancellationToken cancellation) =>
        ReportAsync(caller, query, CheckedBatches.Of([], quotas, temporary: true), witness, cancellation);

    private async ValueTask<Report> ReportAsync(
        Caller caller,
        PreparedQuery query,
        CheckedBatches batches,
        Action<StateMachine?[]>? witness,
        CancellationToken cancellation)
    {
        query.CheckReportSize(batches.Feeds.Length);
        string[] stored = [.. query.Feeds.Except(batches.Feeds)];
        Array.ForEach(stored, caller.RequireNode);

        // The temporary feeds are built before the stored ones are held.
        bool large = batches.Samples > LongWork.SmallWindow;
        Work own = TemporaryFeeds.WorkOf(batches, Effort.Of(query));
        Effort effort = Effort.Of(query) with { OwnNanoseconds = own.Nanoseconds };
        using Workspace? workspace = large || query.AsOf is not null
            ? await reader.ReserveAsync(caller, stored, effort, (long)own.Bytes, cancellation)
            : null;
        FeedView[] temporary = large
            ? await LongWork.OnOwnThread(() => TemporaryFeeds.Build(batches, quotas))
            : TemporaryFeeds.Build(batches, quotas);
        if (query.AsOf is not { } instant)
        {
            return await reader.ReadAsync(caller, stored, effort, Build, cancellation, workspace, witness);
        }

        StateMachine[] then =
            await past.RebuildAsync(caller, stored, instant, withLimits: witness is not null, workspace!, cancellation);
        workspace!.Require(then.Distinct().Sum(machine => machine.Usage.Bytes)
            + (long)then.Zip(stored, LockedSubjects.SizeOf)
                .Sum(size => size.CopyBytes + effort.WorkOn(size.Data).Bytes));
        witness?.Invoke(then);
        return await LongWork.OnOwnThread(() => Build([.. then.Zip(stored, (machine, name) =>
            ((ISubjects)machine).View(name) is { Exists: true } view ? view : throw RejectedException.OfFeed(
                RefusalKind.NotFound, name, $"it had no positions at {Clock.Format(instant)}"))]));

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
            throw RejectedException.TooLarge("the request has", feeds.Length, "feeds", quotas.MaxQueryFeeds);
        }

        Array.ForEach(feeds, feed => caller.RequireNode(Role.Read, feed, quotas));
        return reader.ReadAsync(caller, feeds, effort, read, cancellation);
    }

    private static FeedView Existing(FeedView view) =>
        view.Exists ? view : throw RejectedException.MissingFeed(view.Name);
}
