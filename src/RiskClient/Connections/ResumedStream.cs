using System.Runtime.CompilerServices;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Connections;

/// <summary>How a server's stream ends, and whether it can be resumed.</summary>
internal enum StreamKind
{
    /// <summary>It never ends. The reader gets a heartbeat whenever it has been opened again.</summary>
    Subscription,

    /// <summary>It ends, and can be resumed.</summary>
    History,

    /// <summary>It ends, and cannot be resumed once it has begun.</summary>
    Snapshot,
}

/// <summary>A server's stream that is opened again after an outage.</summary>
internal static class ResumedStream
{
    /// <summary>Reads the stream.</summary>
    /// <param name="servers">Where to open it.</param>
    /// <param name="open">Opens it, from wherever the reader has got to.</param>
    /// <param name="kind">Whether it ends, and whether it can be resumed.</param>
    /// <param name="cancellation">Ends the reading with an <see cref="OperationCanceledException"/>.</param>
    public static async IAsyncEnumerable<T> ReadAsync<T>(
        ServerList servers,
        Func<RiskService.RiskServiceClient, CancellationToken, AsyncServerStreamingCall<T>> open,
        StreamKind kind,
        [EnumeratorCancellation] CancellationToken cancellation)
        where T : new()
    {
        var isEndless = kind == StreamKind.Subscription;
        var retry = new Retry(servers, isEndless);
        var mayReopen = true;
        for (var isFirst = true; ; isFirst = false)
        {
            using var call = open(retry.Server.Rpc, cancellation);
            await ((Task)call.ResponseHeadersAsync).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (isEndless && !isFirst && call.ResponseHeadersAsync.IsCompletedSuccessfully)
            {
                yield return new T();
            }

            RpcException? outage = null;
            while (true)
            {
                try
                {
                    if (!await call.ResponseStream.MoveNext(CancellationToken.None).ConfigureAwait(false))
                    {
                        break;
                    }
                }
                catch (RpcException failure) when (Outage.Explains(failure))
                {
                    outage = failure;
                    break;
                }

                retry.Succeeded();
                mayReopen = kind != StreamKind.Snapshot;
                yield return call.ResponseStream.Current;
            }

            if (outage is null && !isEndless)
            {
                yield break;
            }

            cancellation.ThrowIfCancellationRequested();
            outage ??= Outage.Unavailable("the server ended the stream");
            if (!mayReopen)
            {
                throw Outage.Unavailable($"lost the server at {retry.Server.Address}: {Outage.Reason(outage)}");
            }

            await retry.PauseAsync(outage, cancellation).ConfigureAwait(false);
        }
    }
}
