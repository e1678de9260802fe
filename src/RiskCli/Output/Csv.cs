using System.Globalization;

namespace RiskGrpc.Cli.Output;

/// <summary>The cells and lines of CSV that a spreadsheet can open safely.</summary>
internal static class Csv
{
    public static string Line(params IEnumerable<string> cells) => string.Join(',', cells) + "\n";

    /// <summary>Quoted, and after an apostrophe if a spreadsheet would take it for a formula.</summary>
    public static string Text(string text)
    {
        var safe = SafeText.Of(text).Replace("\"", "\"\"", StringComparison.Ordinal);
        var guard = safe.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "";
        return safe.Length > 0 ? $"\"{guard}{safe}\"" : "";
    }

    /// <summary>Every digit, or nothing for a value that is absent.</summary>
    public static string Number(double? value) =>
        value is not { } known ? "" : double.IsInfinity(known) ? Formats.Number(known) : Formats.Exact(known);

    /// <summary>A time of the server's clock, in UTC and to the nanosecond, so that it reads back exactly.</summary>
    public static string Time(long unixNanos)
    {
        var (seconds, nanos) = Math.DivRem(unixNanos, 1_000_000_000);
        return string.Create(
            CultureInfo.InvariantCulture, $"{DateTimeOffset.FromUnixTimeSeconds(seconds):s}.{nanos:D9}Z");
    }
}
