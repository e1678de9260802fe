using Google.Protobuf;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Access;

/// <summary>Offers the contract's unary calls over one protocol.</summary>
internal abstract class UnaryCalls
{
    /// <summary>The one table of them, from which gRPC and HTTP both take theirs.</summary>
    public void OfferAll()
    {
        Write<AppendRequest, AppendResponse>(e => e.Pushes.AppendAsync);
        Read<EvaluateRequest, EvaluateResponse>(e => e.Reports.EvaluateAsync);
        Write<CreateFeedRequest, CreateFeedResponse>(e => e.Feeds.CreateFeedAsync);
        Write<UpdateFeedRequest, UpdateFeedResponse>(e => e.Feeds.UpdateFeedAsync);
        Read<GetFeedRequest, GetFeedResponse>(e => e.Feeds.GetFeedAsync);
        Read<ListFeedsRequest, ListFeedsResponse>(e => e.Feeds.ListFeedsAsync);
        Write<DeleteFeedRequest, DeleteFeedResponse>(e => e.Feeds.DeleteFeedAsync);
        Read<GetProducerRequest, GetProducerResponse>(e => e.Producers.GetProducerAsync);
        Read<ListProducersRequest, ListProducersResponse>(e => e.Producers.ListProducersAsync);
        Write<ForgetProducerRequest, ForgetProducerResponse>(e => e.Producers.ForgetProducerAsync);
        Read<ExplainRequest, ExplainResponse>(e => e.Reports.ExplainAsync);
        Read<DescribeMeasuresRequest, DescribeMeasuresResponse>(e => e.Reports.DescribeMeasuresAsync);
        Read<BacktestRequest, BacktestResponse>(e => e.Reports.BacktestAsync);
        Write<AmendRequest, AmendResponse>(e => e.Amendments.AmendAsync);
        Read<ListAmendmentsRequest, ListAmendmentsResponse>(e => e.Amendments.ListAmendmentsAsync);
        Write<SetLimitRequest, SetLimitResponse>(e => e.Limits.SetLimitAsync);
        Write<DeleteLimitRequest, DeleteLimitResponse>(e => e.Limits.DeleteLimitAsync);
        Read<ListLimitsRequest, ListLimitsResponse>(e => e.Limits.ListLimitsAsync);
        Write<CreateBookRequest, CreateBookResponse>(e => e.Books.CreateBookAsync);
        Read<GetBookRequest, GetBookResponse>(e => e.Books.GetBookAsync);
        Read<ListBooksRequest, ListBooksResponse>(e => e.Books.ListBooksAsync);
        Write<DeleteBookRequest, DeleteBookResponse>(e => e.Books.DeleteBookAsync);
        Read<ListPositionsRequest, ListPositionsResponse>(e => e.Books.ListPositionsAsync);
        Write<UpdateBookRequest, UpdateBookResponse>(e => e.BookUpdates.UpdateBookAsync);
        Write<StageScenariosRequest, StageScenariosResponse>(e => e.BookUpdates.StageScenariosAsync);
        Write<RollBookRequest, RollBookResponse>(e => e.BookUpdates.RollBookAsync);
        Read<WhatIfRequest, WhatIfResponse>(e => e.WhatIfs.WhatIfAsync);
        Read<BreakdownRequest, BreakdownResponse>(e => e.Breakdowns.BreakdownAsync);
        Read<ListAuditRequest, ListAuditResponse>(e => e.Audit.ListAuditAsync);
        Write<TakeSnapshotRequest, TakeSnapshotResponse>(e => e.Snapshots.TakeSnapshotAsync);
        Read<GetSnapshotRequest, GetSnapshotResponse>(e => e.Snapshots.GetSnapshotAsync);
        Read<ListSnapshotsRequest, ListSnapshotsResponse>(e => e.Snapshots.ListSnapshotsAsync);
    }

    /// <summary>Offers one call.</summary>
    /// <param name="name">Its name in the contract.</param>
    /// <param name="handler">The service's method.</param>
    /// <param name="isWrite">Once it has been received, it is finished although the server is stopping.</param>
    protected abstract void Offer<TRequest, TResponse>(
        string name, Func<RiskEngine, UnaryHandler<TRequest, TResponse>> handler, bool isWrite)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage;

    private static string NameOf<TRequest>() =>
        RiskService.Descriptor.Methods.Single(method => method.InputType.ClrType == typeof(TRequest)).Name;

    private void Read<TRequest, TResponse>(Func<RiskEngine, UnaryHandler<TRequest, TResponse>> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage => Offer(NameOf<TRequest>(), handler, isWrite: false);

    private void Write<TRequest, TResponse>(Func<RiskEngine, UnaryHandler<TRequest, TResponse>> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage => Offer(NameOf<TRequest>(), handler, isWrite: true);
}
