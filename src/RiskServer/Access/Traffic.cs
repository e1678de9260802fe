using System.Collections.Concurrent;
using Grpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Access;

/// <summary>Counts the calls on both ports, and bounds what they hold together.</summary>
internal sealed class Traffic(ServerLimits quotas, CallRecorder recorder)
{
    private const int OrdinaryBytes = 1 << 20;

    private static readonly TimeSpan UnauthenticatedLogInterval = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<(string Route, StatusCode Code), long> _calls = new();
    private readonly Lock _unauthenticatedLock = new();
    private DateTimeOffset _nextUnauthenticatedLog;
    private long _unauthenticated;
    private int _openStreams;
    private long _pendingBytes;

    public int OpenStreams => Volatile.Read(ref _openStreams);

    public long PendingBytes => Volatile.Read(ref _pendingBytes);

    /// <summary>The calls that have ended, by route and outcome.</summary>
    public IEnumerable<KeyValuePair<(string Route, StatusCode Code), long>> Calls => _calls;

    /// <inheritdoc cref="CallRecorder.End"/>
    public void EndCall(OpenCall call, RiskCall? admitted, StatusCode code)
    {
        _calls.AddOrUpdate((call.Route, code), 1, (_, n) => n + 1);
        recorder.End(call, admitted, code);
    }

    /// <summary>Counts a call without a valid key. Now and then it gives the count so far, to be logged.</summary>
    public long? CountUnauthenticated(DateTimeOffset now)
    {
        lock (_unauthenticatedLock)
        {
            _unauthenticated++;
            if (now < _nextUnauthenticatedLog)
            {
                return null;
            }

            _nextUnauthenticatedLog = now + UnauthenticatedLogInterval;
            return Interlocked.Exchange(ref _unauthenticated, 0);
        }
    }

    public void OpenStream()
    {
        var open = Interlocked.Increment(ref _openStreams);
        if (open > quotas.MaxOpenStreams)
        {
            CloseStream();
            throw Busy($"the server would have {open:N0} open streams; the limit is {quotas.MaxOpenStreams:N0}");
        }
    }

    public void CloseStream() => Interlocked.Decrement(ref _openStreams);

    /// <summary>Changes one call's share of the pending bytes. A call that is alone is never refused.</summary>
    public void ChangePending(long from, long to)
    {
        // A request takes several times its size once it is parsed and encoded again, and that is outside the budget.
        // Ordinary requests have room beside the largest one.
        var room = (quotas.MaxMemoryBytes / 8) + (to <= OrdinaryBytes ? quotas.MaxRequestBytes : 0);
        var most = Math.Min(quotas.MaxPendingBytes, room);
        var total = Interlocked.Add(ref _pendingBytes, to - from);
        if (to > from && total > most && total > to)
        {
            Interlocked.Add(ref _pendingBytes, from - to);
            throw Busy($"the server would hold {total:N0} bytes of requests; the limit is {most:N0}");
        }
    }

    // Nothing is wrong with the call, so it gets the code that clients retry.
    private static RejectedException Busy(string message) => new(RefusalKind.Unavailable, $"{message}; try again");
}
