using System.Globalization;

namespace RiskGrpc.Files.Values;

/// <summary>Times as nanoseconds since 1970, which reach from 1678 to 2262.</summary>
internal static class UnixTime
{
    public const long Second = 1_000_000_000;
    public const long Minute = 60 * Second;
    public const long Day = 24 * 60 * Minute;

    /// <summary>Null for a time out of reach.</summary>
    public static long? Of(DateTime time) =>
        (time.Ticks - DateTime.UnixEpoch.Ticks) is >= long.MinValue / 100 and <= long.MaxValue / 100 and var ticks
            ? ticks * 100
            : null;

    /// <summary>Null for a time out of reach.</summary>
    public static long? Narrow(Int128 nanos) => nanos > long.MinValue && nanos <= long.MaxValue ? (long)nanos : null;

    public static DateTime ToDateTime(long nanos) => new(DateTime.UnixEpoch.Ticks + (nanos / 100));

    /// <summary>ISO 8601 in UTC, to the nanosecond where that is needed.</summary>
    public static string Format(long nanos)
    {
        var (seconds, rest) = Math.DivRem(nanos, Second);
        (seconds, rest) = rest < 0 ? (seconds - 1, rest + Second) : (seconds, rest);
        var fraction = rest == 0 ? "" : string.Create(CultureInfo.InvariantCulture, $".{rest:D9}").TrimEnd('0');
        var time = DateTime.UnixEpoch.AddTicks(seconds * TimeSpan.TicksPerSecond);
        return string.Create(CultureInfo.InvariantCulture, $"{time:s}{fraction}Z");
    }
}
