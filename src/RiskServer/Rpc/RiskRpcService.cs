using Grpc.Core;
using Microsoft.AspNetCore.Http.Features;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Rpc;

/// <summary>Hands each call to its service, and refusals back as statuses.</summary>
[BindServiceMethod(typeof(CheckedBinder), nameof(CheckedBinder.BindService))]
internal sealed class RiskRpcService(ServerRuntime runtime) : RiskService.RiskServiceBase
{
    // An export holds a copy of its feed, and only a few may at once, so one that is not read cannot stay for ever.
    private static readonly TimeSpan ExportPatience = TimeSpan.FromMinutes(1);

    private RiskEngine Engine => runtime.Engine;

    public override Task Push(
        IAsyncStreamReader<PushRequest> requestStream,
        IServerStreamWriter<PushResponse> responseStream,
        ServerCallContext context) =>
        PushAsync(Engine.Pushes.OpenPush, requestStream, responseStream, context);

    public override Task PushBook(
        IAsyncStreamReader<PushBookRequest> requestStream,
        IServerStreamWriter<PushBookResponse> responseStream,
        ServerCallContext context) =>
        PushAsync(Engine.BookUpdates.OpenPush, requestStream, responseStream, context);

    public override Task Watch(
        WatchRequest request, IServerStreamWriter<WatchResponse> responseStream, ServerCallContext context) =>
        WatchAsync(Engine.Watches.Watch, request, responseStream, context);

    public override Task WatchBreaches(
        WatchBreachesRequest request,
        IServerStreamWriter<WatchBreachesResponse> responseStream,
        ServerCallContext context) =>
        WatchAsync(Engine.Limits.WatchBreaches, request, responseStream, context);

    public override Task ExportFeed(
        ExportFeedRequest request, IServerStreamWriter<ExportFeedResponse> responseStream, ServerCallContext context) =>
        SendSnapshotAsync(call => Engine.Feeds.ExportFeed(call.Caller, request, call.Token), responseStream, context);

    public override Task Rolling(
        RollingRequest request, IServerStreamWriter<RollingResponse> responseStream, ServerCallContext context) =>
        SendSnapshotAsync(call => Engine.Rolling.Run(call.Caller, request, call.Token), responseStream, context);

    public override Task<AppendResponse> Append(AppendRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Pushes.AppendAsync, request, context);

    public override Task<EvaluateResponse> Evaluate(EvaluateRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Reports.EvaluateAsync, request, context);

    public override Task<CreateFeedResponse> CreateFeed(CreateFeedRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Feeds.CreateFeedAsync, request, context);

    public override Task<UpdateFeedResponse> UpdateFeed(UpdateFeedRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Feeds.UpdateFeedAsync, request, context);

    public override Task<GetFeedResponse> GetFeed(GetFeedRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Feeds.GetFeedAsync, request, context);

    public override Task<ListFeedsResponse> ListFeeds(ListFeedsRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Feeds.ListFeedsAsync, request, context);

    public override Task<DeleteFeedResponse> DeleteFeed(DeleteFeedRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Feeds.DeleteFeedAsync, request, context);

    public override Task<GetProducerResponse> GetProducer(GetProducerRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Producers.GetProducerAsync, request, context);

    public override Task<ListProducersResponse> ListProducers(
        ListProducersRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Producers.ListProducersAsync, request, context);

    public override Task<ForgetProducerResponse> ForgetProducer(
        ForgetProducerRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Producers.ForgetProducerAsync, request, context);

    public override Task<ExplainResponse> Explain(ExplainRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Reports.ExplainAsync, request, context);

    public override Task<DescribeMeasuresResponse> DescribeMeasures(
        DescribeMeasuresRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Reports.DescribeMeasuresAsync, request, context);

    public override Task<BacktestResponse> Backtest(BacktestRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Reports.BacktestAsync, request, context);

    public override Task<AmendResponse> Amend(AmendRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Amendments.AmendAsync, request, context);

    public override Task<ListAmendmentsResponse> ListAmendments(
        ListAmendmentsRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Amendments.ListAmendmentsAsync, request, context);

    public override Task<SetLimitResponse> SetLimit(SetLimitRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Limits.SetLimitAsync, request, context);

    public override Task<DeleteLimitResponse> DeleteLimit(DeleteLimitRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Limits.DeleteLimitAsync, request, context);

    public override Task<ListLimitsResponse> ListLimits(ListLimitsRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Limits.ListLimitsAsync, request, context);

    public override Task<CreateBookResponse> CreateBook(CreateBookRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Books.CreateBookAsync, request, context);

    public override Task<GetBookResponse> GetBook(GetBookRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Books.GetBookAsync, request, context);

    public override Task<ListBooksResponse> ListBooks(ListBooksRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Books.ListBooksAsync, request, context);

    public override Task<DeleteBookResponse> DeleteBook(DeleteBookRequest request, ServerCallContext context) =>
        WriteAsync(Engine.Books.DeleteBookAsync, request, context);

    public override Task<ListPositionsResponse> ListPositions(
        ListPositionsRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Books.ListPositionsAsync, request, context);

    public override Task<UpdateBookResponse> UpdateBook(UpdateBookRequest request, ServerCallContext context) =>
        WriteAsync(Engine.BookUpdates.UpdateBookAsync, request, context);

    public override Task<StageScenariosResponse> StageScenarios(
        StageScenariosRequest request, ServerCallContext context) =>
        WriteAsync(Engine.BookUpdates.StageScenariosAsync, request, context);

    public override Task<RollBookResponse> RollBook(RollBookRequest request, ServerCallContext context) =>
        WriteAsync(Engine.BookUpdates.RollBookAsync, request, context);

    public override Task<WhatIfResponse> WhatIf(WhatIfRequest request, ServerCallContext context) =>
        ReadAsync(Engine.WhatIfs.WhatIfAsync, request, context);

    public override Task<BreakdownResponse> Breakdown(BreakdownRequest request, ServerCallContext context) =>
        ReadAsync(Engine.Breakdowns.BreakdownAsync, request, context);

    private static RiskCall CallOf(ServerCallContext context) => RiskCall.Of(context.GetHttpContext());

    private static async Task PushAsync<TRequest, TResponse>(
        Func<Caller, IPushSession<TRequest, TResponse>> open,
        IAsyncStreamReader<TRequest> requestStream,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context)
    {
        var call = CallOf(context);
        var gate = (MessageGate)context.GetHttpContext().Features.GetRequiredFeature<IRequestBodyPipeFeature>();
        try
        {
            var stream =
                new PushStream<TRequest, TResponse>(open(call.Caller), gate, responseStream, context.CancellationToken);
            await context.WriteResponseHeadersAsync([]);
            await stream.ServeAsync(requestStream);
        }
        catch (Exception exception) when (StatusOf(exception, call, context) is { } status)
        {
            throw status;
        }
    }

    private static Task<TResponse> ReadAsync<TRequest, TResponse>(
        UnaryHandler<TRequest, TResponse> operation, TRequest request, ServerCallContext context) =>
        RunAsync(operation, request, context, CallOf(context).Token);

    private static Task<TResponse> WriteAsync<TRequest, TResponse>(
        UnaryHandler<TRequest, TResponse> operation, TRequest request, ServerCallContext context) =>
        RunAsync(operation, request, context, context.CancellationToken);

    private static async Task<TResponse> RunAsync<TRequest, TResponse>(
        UnaryHandler<TRequest, TResponse> operation, TRequest request, ServerCallContext context,
        CancellationToken token)
    {
        var call = CallOf(context);
        try
        {
            return await operation(call.Caller, request, token);
        }
        catch (Exception exception) when (StatusOf(exception, call, context) is { } status)
        {
            throw status;
        }
    }

    private static async Task WatchAsync<TRequest, TResponse>(
        StreamHandler<TRequest, TResponse> subscription,
        TRequest request,
        IServerStreamWriter<TResponse> responses,
        ServerCallContext context)
        where TResponse : new()
    {
        var call = CallOf(context);
        try
        {
            await Heartbeats.SendAsync(
                call,
                token => subscription(call.Caller, request, token),
                () => context.WriteResponseHeadersAsync([]),
                responses.WriteAsync);
        }
        catch (Exception exception) when (StatusOf(exception, call, context) is { } status)
        {
            throw status;
        }
    }

    /// <summary>Null for an exception that only a defect explains, which gRPC then logs.</summary>
    private static RpcException? StatusOf(Exception exception, RiskCall call, ServerCallContext context) =>
        exception switch
        {
            RejectedException refusal => RpcStatus.Of(refusal),
            OutOfMemoryException => RpcStatus.Of(RejectedException.OutOfMemory()),
            OperationCanceledException when call.Ending is { } ending => RpcStatus.Of(ending),

            // A write can fail a moment before the call's token tells that its client has gone.
            OperationCanceledException or IOException => new RpcException(Status.DefaultCancelled),

            // This is how gRPC refuses a write to a call that is over.
            InvalidOperationException
                when call.Token.IsCancellationRequested || context.CancellationToken.IsCancellationRequested =>
                new RpcException(Status.DefaultCancelled),
            _ => null,
        };

    // A snapshot holds memory until it has been sent, so a client that stops reading loses it.
    private async Task SendSnapshotAsync<T>(
        Func<RiskCall, IAsyncEnumerable<T>> parts, IServerStreamWriter<T> responseStream, ServerCallContext context)
    {
        var call = CallOf(context);
        try
        {
            await foreach (var part in parts(call))
            {
                call.Token.ThrowIfCancellationRequested();
                using var patience = new CancellationTokenSource(ExportPatience, runtime.Time);
                await responseStream.WriteAsync(part, patience.Token);
            }
        }
        catch (Exception exception) when (StatusOf(exception, call, context) is { } status)
        {
            throw status;
        }
    }
}
