using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Connections;

/// <summary>Repeats a unary call through an outage where that is safe. Streams go to the server in use.</summary>
internal sealed class FailoverInvoker(ServerList servers) : CallInvoker
{
    public override TResponse BlockingUnaryCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request) =>
        AsyncUnaryCall(method, host, options, request).GetAwaiter().GetResult();

    public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request)
    {
        AsyncUnaryCall<TResponse> attempt = null!;
        var abandoned = new CancellationTokenSource();
        var response = RepeatAsync();
        return new(response, HeadersAsync(), () => attempt.GetStatus(), () => attempt.GetTrailers(), abandoned.Cancel);

        async Task<TResponse> RepeatAsync()
        {
            using var stop =
                CancellationTokenSource.CreateLinkedTokenSource(options.CancellationToken, abandoned.Token);
            var retry = new Retry(servers, isStream: false);
            while (true)
            {
                try
                {
                    attempt = retry.Server.Invoker.AsyncUnaryCall(
                        method, host, options.WithCancellationToken(stop.Token), request);
                    var answer = await attempt.ConfigureAwait(false);
                    retry.Succeeded();
                    return answer;
                }
                catch (RpcException failure) when (Outage.IsTooLargeForProxy(failure))
                {
                    throw Outage.ProxyLimit("a proxy refused the request as too large");
                }
                catch (RpcException failure) when (Outage.Explains(failure))
                {
                    options.CancellationToken.ThrowIfCancellationRequested();
                    if (!IsRepeatable(request) && !Outage.PrecededSending(failure))
                    {
                        throw retry.Abandon(failure);
                    }

                    await retry.PauseAsync(failure, stop.Token).ConfigureAwait(false);
                }
            }
        }

        async Task<Metadata> HeadersAsync()
        {
            await ((Task)response).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return response.IsCompletedSuccessfully ? await attempt.ResponseHeadersAsync.ConfigureAwait(false) : [];
        }
    }

    public override AsyncServerStreamingCall<TResponse> AsyncServerStreamingCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request) =>
        servers.Current.Invoker.AsyncServerStreamingCall(method, host, options, request);

    public override AsyncClientStreamingCall<TRequest, TResponse> AsyncClientStreamingCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options) =>
        servers.Current.Invoker.AsyncClientStreamingCall(method, host, options);

    public override AsyncDuplexStreamingCall<TRequest, TResponse> AsyncDuplexStreamingCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options) =>
        servers.Current.Invoker.AsyncDuplexStreamingCall(method, host, options);

    internal static bool IsRepeatable(object request) => request switch
    {
        EvaluateRequest or ExplainRequest or BacktestRequest or DescribeMeasuresRequest or GetFeedRequest
            or ListFeedsRequest or GetProducerRequest or ListAmendmentsRequest or ListLimitsRequest
            or ListProducersRequest or GetBookRequest or ListBooksRequest or ListPositionsRequest or WhatIfRequest
            or BreakdownRequest or ListAuditRequest or GetSnapshotRequest or ListSnapshotsRequest => true,

        // These leave the same state however often they arrive.
        CreateFeedRequest or UpdateFeedRequest or ForgetProducerRequest or AmendRequest or SetLimitRequest
            or DeleteLimitRequest or CreateBookRequest or UpdateBookRequest or StageScenariosRequest
            or RollBookRequest or TakeSnapshotRequest => true,

        // A second Append without offsets would double its samples, and a second deletion could hit a new feed.
        AppendRequest append => append.Batches.All(batch => batch.HasOffset),
        DeleteFeedRequest deletion => deletion.FeedId.Length > 0,
        DeleteBookRequest deletion => deletion.BookId.Length > 0,
        _ => false,
    };
}
