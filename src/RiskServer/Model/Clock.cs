namespace RiskGrpc.Server.Model;

/// <summary>Times are nanoseconds since 1970-01-01 UTC throughout.</summary>
internal static class Clock
{
    public static long UnixNanos(this TimeProvider time) => (time.GetUtcNow() - DateTimeOffset.UnixEpoch).Nanos();

    public static long Nanos(this TimeSpan span) => span.Ticks * TimeSpan.NanosecondsPerTick;

    /// <summary>An instant in ISO 8601, with as many decimals as it has.</summary>
    public static string Format(long unixNanos)
    {
        (long seconds, long nanos) = Math.DivRem(unixNanos, 1_000_000_000);
        (seconds, nanos) = nanos < 0 ? (seconds - 1, nanos + 1_000_000_000) : (seconds, nanos);
        string text = FormattableString.Invariant($"{DateTime.UnixEpoch.AddSeconds(seconds):s}.{nanos:D9}");
        return $"{text.TrimEnd('0').TrimEnd('.')}Z";
    }
}
