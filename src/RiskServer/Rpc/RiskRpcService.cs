using Grpc.Core;
using Microsoft.AspNetCore.Http.Features;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Rpc;

/// <summary>
/// Hands each call to its service, and refusals back as statuses. The unary ones are in <see cref="UnaryCalls"/>.
/// </summary>
[BindServiceMethod(typeof(CheckedBinder), nameof(CheckedBinder.BindService))]
internal sealed class RiskRpcService(ServerRuntime runtime) : RiskService.RiskServiceBase
{
    private static readonly TimeSpan UnreadPartTimeout = TimeSpan.FromMinutes(1);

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
        SendPartsAsync(call => Engine.Feeds.ExportFeed(call.Caller, request, call.Token), responseStream, context);

    public override Task Rolling(
        RollingRequest request, IServerStreamWriter<RollingResponse> responseStream, ServerCallContext context) =>
        SendPartsAsync(call => Engine.Rolling.Run(call.Caller, request, call.Token), responseStream, context);

    public static async Task<TResponse> AnswerAsync<TRequest, TResponse>(
        Func<RiskEngine, UnaryHandler<TRequest, TResponse>> handler,
        bool isWrite,
        TRequest request,
        ServerCallContext context)
    {
        var call = CallOf(context);
        try
        {
            return await handler(call.Engine)(call.Caller, request, isWrite ? context.CancellationToken : call.Token);
        }
        catch (Exception exception) when (StatusOf(exception, call, context) is { } status)
        {
            throw status;
        }
    }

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

    // Such a call holds a copy of its feed until all is sent, so a client that stops reading loses it.
    private async Task SendPartsAsync<T>(
        Func<RiskCall, IAsyncEnumerable<T>> parts, IServerStreamWriter<T> responseStream, ServerCallContext context)
    {
        var call = CallOf(context);
        try
        {
            await foreach (var part in parts(call))
            {
                call.Token.ThrowIfCancellationRequested();
                using var timeout = new CancellationTokenSource(UnreadPartTimeout, runtime.Time);
                await responseStream.WriteAsync(part, timeout.Token);
            }
        }
        catch (Exception exception) when (StatusOf(exception, call, context) is { } status)
        {
            throw status;
        }
    }
}
