using System.Threading.RateLimiting;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Log;

/// <summary>
/// Bounds the slow work that is queued for one machine's lock. What does not fit waits before it is committed and
/// before it joins any other machine's queue, so it can still be cancelled and holds up nobody else.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The limiter holds no resource.")]
internal sealed class Throttle
{
    // In passes over a small window: some milliseconds of work, and enough for quicker writes to share a commit.
    private const int Capacity = 32;

    private ConcurrencyLimiter? _limiter;
    private int _users;

    /// <summary>Whether slow work is queued or waiting.</summary>
    public bool IsInUse => Volatile.Read(ref _users) > 0;

    /// <summary>Waits, first come first served, until there is room for so many values' work.</summary>
    public async ValueTask<IDisposable> AcquireAsync(long work, CancellationToken cancellation)
    {
        ConcurrencyLimiter limiter = LazyInitializer.EnsureInitialized(
            ref _limiter, () => new(new() { PermitLimit = Capacity, QueueLimit = int.MaxValue }));
        Interlocked.Increment(ref _users);
        try
        {
            int weight = (int)Math.Clamp(work / LongWork.SmallWindow, 1, Capacity);
            return new Permit(this, await limiter.AcquireAsync(weight, cancellation));
        }
        catch
        {
            Interlocked.Decrement(ref _users);
            throw;
        }
    }

    private sealed class Permit(Throttle throttle, RateLimitLease lease) : IDisposable
    {
        public void Dispose()
        {
            Interlocked.Decrement(ref throttle._users);
            lease.Dispose();
        }
    }
}
