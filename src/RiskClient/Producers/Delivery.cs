using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.Client.Connections;

namespace RiskGrpc.Client.Producers;

/// <summary>Carries a buffer's requests to a server, on one stream after another.</summary>
internal sealed class Delivery<TRequest, TResponse>(
    ServerList servers, StreamProtocol<TRequest, TResponse> protocol, RequestBuffer<TRequest, TResponse> buffer)
    where TRequest : IMessage
{
    // A large request that is cut off this often in a row, alone on a new stream, will never get through.
    private const int MostCuts = 5;
    private const int LargeBytes = 64 << 10;

    private int _cuts;

    /// <summary>Runs until it is stopped or cannot go on, and then fails what is left. It never throws.</summary>
    public async Task RunAsync(string owner, CancellationToken stopping)
    {
        try
        {
            while (true)
            {
                // An idle producer opens no stream, so an outage that it sleeps through does not count against it.
                await buffer.WaitForRequestAsync(stopping).ConfigureAwait(false);
                await DeliverOrGiveUpAsync(stopping).ConfigureAwait(false);
            }
        }
        catch (Exception failure)
        {
            var disposed = new ObjectDisposedException(
                owner, $"The {owner} or its client was disposed; a request still unanswered may be stored.");
            var isDisposed = stopping.IsCancellationRequested || servers.Closing.IsCancellationRequested;
            buffer.FailAll(isDisposed ? disposed : failure, isFinal: true);
        }
    }

    private async Task DeliverOrGiveUpAsync(CancellationToken stopping)
    {
        var retry = new Retry(servers, isStream: true);
        var mayBeStored = false;
        try
        {
            while (true)
            {
                var end = await StreamAsync(retry, stopping).ConfigureAwait(false);
                stopping.ThrowIfCancellationRequested();
                var wasOversized = end.StatusCode == StatusCode.ResourceExhausted
                    && buffer.TryRejectOversized(end.Status.Detail);
                var probeBytes = buffer.ProbeBytes();
                _cuts = Outage.MayBeProxyLimit(end) && probeBytes >= LargeBytes ? _cuts + 1 : 0;
                mayBeStored = buffer.Rewind(mayHaveArrived: !Outage.PrecededSending(end));
                if (buffer.IsEmpty() || wasOversized)
                {
                    return;
                }

                if (_cuts == MostCuts)
                {
                    throw Outage.ProxyLimit(
                        $"a request of {probeBytes:N0} bytes was cut off {MostCuts} times, "
                        + "as by a proxy that limits sizes, and may or may not be stored");
                }

                if (!Outage.Explains(end) && !Outage.IsTooLargeForProxy(end))
                {
                    throw end;
                }

                await retry.PauseAsync(end, stopping).ConfigureAwait(false);
            }
        }
        catch (RpcException failure) when (!mayBeStored)
        {
            buffer.FailAll(failure, isFinal: false);
        }
        catch (RpcException failure) when (failure.StatusCode == StatusCode.Unavailable)
        {
            throw Outage.Unavailable($"unanswered requests may or may not be stored; {failure.Status.Detail}", failure);
        }
    }

    /// <summary>Uses one stream until it ends, and gives the reason.</summary>
    private async Task<RpcException> StreamAsync(Retry retry, CancellationToken stopping)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        using var call = protocol.Open(retry.Server.Rpc, ended.Token);
        var writing = WriteAsync(call.RequestStream, ended.Token);
        try
        {
            while (await call.ResponseStream.MoveNext(CancellationToken.None).ConfigureAwait(false))
            {
                var response = call.ResponseStream.Current;
                if (protocol.RejectionOf(response) is { Code: (int)StatusCode.Unavailable } rejection)
                {
                    // Storage failed, which also dooms the requests behind this one. All go again, as numbered.
                    return Outage.Unavailable(rejection.Message);
                }

                retry.Succeeded();
                _cuts = 0;
                buffer.Answer(response);
            }

            return Outage.Unavailable("the server ended the stream");
        }
        catch (RpcException failure)
        {
            return failure;
        }
        finally
        {
            // A failed write also ends the reading, which has the better account of why.
            await ended.CancelAsync().ConfigureAwait(false);
            await writing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task WriteAsync(IClientStreamWriter<TRequest> requests, CancellationToken ended)
    {
        while (true)
        {
            var request = await buffer.NextToSendAsync(ended).ConfigureAwait(false);
            await requests.WriteAsync(request, CancellationToken.None).ConfigureAwait(false);
        }
    }
}
