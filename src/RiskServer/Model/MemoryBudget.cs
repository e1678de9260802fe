using Microsoft.Extensions.Logging;

namespace RiskGrpc.Server.Model;

/// <summary>
/// Keeps windows, and the copies and scratch space of reads, within <see cref="ServerLimits.MaxMemoryBytes"/>. Neither
/// may take it all, so a full server can still be read and busy readers leave writers room. Safe on any thread.
/// </summary>
internal sealed class MemoryBudget(ServerLimits quotas, TimeProvider time, ILogger log)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LogInterval = TimeSpan.FromMinutes(1);

    private readonly Lock _gate = new();
    private Usage _resident;
    private long _leased, _refusals;
    private TaskCompletionSource? _freed;
    private DateTimeOffset _nextLog;

    /// <summary>What the feeds and books in memory hold, with what is committed but not yet applied.</summary>
    public Usage Resident
    {
        get
        {
            lock (_gate)
            {
                return _resident;
            }
        }
    }

    public long LeasedBytes => Volatile.Read(ref _leased);

    public long Refusals => Volatile.Read(ref _refusals);

    /// <summary>The most that windows may hold.</summary>
    public long ResidentQuota => quotas.MaxMemoryBytes / 4 * 3;

    private long ReadQuota => quotas.MaxMemoryBytes / 8 * 7;

    public void Charge(Usage change)
    {
        lock (_gate)
        {
            _resident += change;
            if (change.Bytes < 0)
            {
                WakeWaiters();
            }
        }
    }

    public bool HasRoomFor(Usage growth)
    {
        Usage after = Resident + growth;
        return after.Samples <= quotas.MaxSamplesHeld && after.Bytes <= ResidentQuota;
    }

    /// <summary>Refuses growth that does not fit.</summary>
    /// <param name="planned">What earlier writes of the same commit add.</param>
    /// <param name="growth">What this one adds.</param>
    /// <param name="unbounded">A feed without a window that grows by it, if there is one. It is refused sooner.</param>
    public void Require(Usage planned, Usage growth, string? unbounded)
    {
        if (growth is { Samples: <= 0, Bytes: <= 0 })
        {
            return;
        }

        Usage after = Resident + planned + growth;
        (long samples, long bytes) = (quotas.MaxSamplesHeld, ResidentQuota);
        Usage kept = unbounded is null ? default : new(
            Math.Clamp(after.SpareSamples, 0, samples / 2), Math.Clamp(after.SpareBytes, bytes / 8, bytes / 2));
        if (growth.Samples > 0 && after.Samples > samples - kept.Samples)
        {
            throw Full($"{after.Samples:N0} samples; the limit is {samples:N0}", kept.Samples, unbounded);
        }

        if (growth.Bytes > 0 && after.Bytes > bytes - kept.Bytes)
        {
            throw Full($"{after.Bytes:N0} bytes of windows; the limit is {bytes:N0}", kept.Bytes, unbounded);
        }

        if (growth.Bytes > 0 && after.Bytes + LeasedBytes > quotas.MaxMemoryBytes)
        {
            throw Refuse(RefusalKind.Unavailable, "reads hold the server's memory; nothing was stored, so try again");
        }
    }

    /// <summary>Sets bytes aside until the result is disposed. Null if they are not free now.</summary>
    public Lease? TryLease(long bytes)
    {
        lock (_gate)
        {
            if (bytes > 0 && _resident.Bytes + _leased + bytes > ReadQuota)
            {
                return null;
            }

            _leased += bytes;
            return new Lease(this, bytes);
        }
    }

    /// <summary>Waits until the bytes are free. The caller must hold no lock that a reader could wait for.</summary>
    /// <exception cref="RejectedException">They cannot be freed by waiting, or were not in time.</exception>
    public async ValueTask<Lease> LeaseAsync(long bytes, CancellationToken cancellation)
    {
        long start = time.GetTimestamp();
        while (true)
        {
            Task freed;
            long room;
            lock (_gate)
            {
                if (TryLease(bytes) is { } lease)
                {
                    return lease;
                }

                room = ReadQuota - _resident.Bytes;
                freed = (_freed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
            }

            TimeSpan left = LongestWait - time.GetElapsedTime(start);
            if (bytes > room || left <= TimeSpan.Zero)
            {
                throw RefuseRead(bytes);
            }

            await freed.WaitAsync(left, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    public RejectedException RefuseRead(long bytes) => Refuse(
        RefusalKind.Unavailable,
        $"the answer needs {bytes:N0} bytes of memory, and the server's budget has "
        + $"{Math.Max(0, ReadQuota - Resident.Bytes - LeasedBytes):N0} free; try again later, or ask for less");

    private RejectedException Full(string size, long kept, string? unbounded) => Refuse(
        RefusalKind.ResourceExhausted,
        $"the server would hold {size}{(kept > 0 ? $", of which {kept:N0} are kept for feeds with windows" : "")}; "
        + (unbounded is null ? "narrow a window" : $"give feed \"{unbounded}\" a window")
        + " with UpdateFeed (riskgrpc feeds update), or delete feeds");

    private RejectedException Refuse(RefusalKind kind, string message)
    {
        DateTimeOffset now = time.GetUtcNow();
        bool isDue;
        lock (_gate)
        {
            _refusals++;
            isDue = now >= _nextLog;
            _nextLog = isDue ? now + LogInterval : _nextLog;
        }

        if (isDue)
        {
            log.BudgetSpent(message);
        }

        return new RejectedException(kind, message);
    }

    private void Return(long bytes)
    {
        lock (_gate)
        {
            _leased -= bytes;
            WakeWaiters();
        }
    }

    private void WakeWaiters()
    {
        _freed?.SetResult();
        _freed = null;
    }

    /// <summary>Bytes that are set aside for one read.</summary>
    public sealed class Lease(MemoryBudget budget, long bytes) : IDisposable
    {
        private long _bytes = bytes;

        public long Bytes => _bytes;

        public void Dispose() => budget.Return(Interlocked.Exchange(ref _bytes, 0));
    }
}
