using System.Globalization;

namespace RiskGrpc.Cli.Output;

/// <summary>Numbers and times as people read them. JSON output has every digit.</summary>
internal static class Formats
{
    /// <summary>Stands for a value that is absent.</summary>
    public const string Absent = "-";

    /// <summary>The units of a length of time, longest first.</summary>
    public static IReadOnlyList<(string Name, long Ticks)> TimeUnits { get; } =
    [
        ("d", TimeSpan.TicksPerDay),
        ("h", TimeSpan.TicksPerHour),
        ("m", TimeSpan.TicksPerMinute),
        ("s", TimeSpan.TicksPerSecond),
        ("ms", TimeSpan.TicksPerMillisecond),
    ];

    /// <summary>Six significant digits, but amounts from 10,000 in full, to two decimals.</summary>
    public static string Number(double value) => value switch
    {
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        0 => "0",
        _ => value.ToString(Math.Abs(value) is >= 1e4 and < 1e15 ? "#,0.00" : "g6", CultureInfo.InvariantCulture),
    };

    public static string Number(bool isPresent, double value) => isPresent ? Number(value) : Absent;

    /// <summary>The shortest text that reads back as the same number, for a value that the user gave.</summary>
    public static string Exact(double value) => value.ToString("g", CultureInfo.InvariantCulture);

    public static string Text(string text) => text.Length > 0 ? text : Absent;

    public static string Count(ulong count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>ISO 8601 in UTC, to the millisecond.</summary>
    public static string Time(long unixNanos) => Time(DateTimeOffset.UnixEpoch.AddTicks(unixNanos / 100));

    /// <summary>The date alone for a time at midnight, UTC.</summary>
    public static string DateOrTime(long unixNanos) =>
        Time(unixNanos).Replace("T00:00:00.000Z", "", StringComparison.Ordinal);

    public static string Time(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    /// <summary>In the longest unit that leaves no fraction, as in 90s or 30d.</summary>
    public static string Duration(TimeSpan duration)
    {
        var (name, ticks) = TimeUnits.FirstOrDefault(unit => duration.Ticks % unit.Ticks == 0, TimeUnits[^1]);
        return string.Create(CultureInfo.InvariantCulture, $"{(decimal)duration.Ticks / ticks}{name}");
    }
}
