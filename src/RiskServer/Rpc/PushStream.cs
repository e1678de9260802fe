using System.Diagnostics;
using System.Runtime.CompilerServices;
using Grpc.Core;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Rpc;

/// <summary>
/// Serves one stream of writes. Requests that have already arrived go to the engine together, as a burst that can
/// share a commit and a flush, while a lone request is answered on the thread that read it. Nothing more is read
/// until a burst is answered, so a client that does not read holds one burst and stops only itself.
/// </summary>
internal sealed class PushStream<TRequest, TResponse>(
    IPushSession<TRequest, TResponse> session,
    MessageGate gate,
    IServerStreamWriter<TResponse> responses,
    CancellationToken aborted)
{
    private const int MaxBurstRequests = 1024;

    // Counts requests and the reports that they will make. The request that passes it is the last of its burst.
    private const long MaxBurstBytes = 2 << 20;

    private static readonly long MaxUnflushedTicks = Stopwatch.Frequency / 1000;
    private static readonly WriteOptions Unflushed = new(WriteFlags.BufferHint);

    private readonly Queue<ValueTask<TResponse>> _unanswered = new();
    private int _burstRequests;
    private long _burstStart;
    private long _burstReportBytes;
    private long _flushBy;

    public async Task ServeAsync(IAsyncStreamReader<TRequest> requests)
    {
        try
        {
            while (await requests.MoveNext(CancellationToken.None))
            {
                await AnswerAsync(Submit(requests.Current));
                gate.Release();
            }
        }
        catch (RpcException) when (_unanswered.Count > 0)
        {
            // A message was refused, or the call must end: those before it are still owed their responses.
            session.Flush();
            await AnswerAsync(more: false);
            throw;
        }
        finally
        {
            // Half a burst must not wait in the engine for somebody else's commit.
            session.Flush();
        }
    }

    /// <summary>Hands a request to the engine, and tells whether the next one joins its burst.</summary>
    private bool Submit(TRequest request)
    {
        var more = gate.HasWholeMessage
            && ++_burstRequests < MaxBurstRequests
            && gate.BytesRead - _burstStart + _burstReportBytes < MaxBurstBytes;
#pragma warning disable CA2012 // Each is awaited once, in order.
        _unanswered.Enqueue(session.PushAsync(request, more, aborted));
#pragma warning restore CA2012
        _burstReportBytes += session.ReportBytes;
        if (!more)
        {
            (_burstRequests, _burstStart, _burstReportBytes) = (0, gate.BytesRead, 0);
        }

        return more;
    }

    /// <summary>Writes the responses that are ready or, at the end of a burst, all of them.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    private async ValueTask AnswerAsync(bool more)
    {
        while (_unanswered.TryPeek(out var first) && (first.IsCompleted || !more))
        {
            var response = await _unanswered.Dequeue();
            var isFollowed = _unanswered.TryPeek(out var next) ? next.IsCompleted : more;
            responses.WriteOptions = isFollowed && !IsFlushDue() ? Unflushed : null;
            await responses.WriteAsync(response);
        }
    }

    // Costly reports must not keep the cheap responses before them waiting.
    private bool IsFlushDue()
    {
        var now = Stopwatch.GetTimestamp();
        var isDue = now > _flushBy;
        _flushBy = isDue ? now + MaxUnflushedTicks : _flushBy;
        return isDue;
    }
}
