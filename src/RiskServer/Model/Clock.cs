namespace RiskGrpc.Server.Model;

/// <summary>Times are nanoseconds since 1970-01-01 UTC throughout.</summary>
internal static class Clock
{
    public static long UnixNanos(this TimeProvider time) => (time.GetUtcNow() - DateTimeOffset.UnixEpoch).Nanos();

    public static long Nanos(this TimeSpan span) => span.Ticks * TimeSpan.NanosecondsPerTick;
}
