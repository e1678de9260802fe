using System.Text.Json;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>pandas stores a period as its number from 1970, and its frequency only in the file's metadata.</summary>
internal static class PandasPeriods
{
    private const string Prefix = "period[";
    private const int MonthsInReach = 12 * 1000;

    private static readonly string[] WeekEnds = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

    private static readonly string[] YearEnds =
        ["DEC", "NOV", "OCT", "SEP", "AUG", "JUL", "JUN", "MAY", "APR", "MAR", "FEB", "JAN"];

    /// <summary>The frequency of each column of periods, by its name.</summary>
    public static Dictionary<string, string> Of(IReadOnlyDictionary<string, string> metadata)
    {
        var frequencies = new Dictionary<string, string>();
        try
        {
            using var pandas = JsonDocument.Parse(metadata.GetValueOrDefault("pandas", """{"columns": []}"""));
            foreach (var column in pandas.RootElement.GetProperty("columns").EnumerateArray())
            {
                if (column.GetProperty("numpy_type").ToString() is var type
                    && type.StartsWith(Prefix, StringComparison.Ordinal))
                {
                    var name = column.TryGetProperty("field_name", out var field) ? field : column.GetProperty("name");
                    frequencies[name.ToString()] = type[Prefix.Length..].TrimEnd(']');
                }
            }
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // Some other program wrote this key, and it describes no periods.
        }

        return frequencies;
    }

    /// <summary>Turns a period's number into the time at which it starts. Null for an unknown frequency.</summary>
    public static Func<long, Field>? Start(string frequency) => Parts(frequency) switch
    {
        ["Y" or "A", var end] when YearEnds.IndexOf(end) is >= 0 and var early => years => Month((years * 12) - early),
        ["Q", var end] when YearEnds.IndexOf(end) is >= 0 and var early => quarters => Month((quarters * 3) - early),
        ["M"] => Month,
        ["W", var end] when WeekEnds.IndexOf(end) is >= 0 and var day => weeks => Day((weeks * 7) + day - 10),
        ["B"] => Weekday,
        ["D"] => Day,
        ["h" or "H"] => Every(60 * UnixTime.Minute),
        ["min" or "T"] => Every(UnixTime.Minute),
        ["s" or "S"] => Every(UnixTime.Second),
        ["ms" or "L"] => Every(1_000_000),
        ["us" or "U"] => Every(1_000),
        ["ns" or "N"] => Every(1),
        _ => null,
    };

    // Periods of "2D" are still numbered in days.
    private static string[] Parts(string frequency) => string.Concat(frequency.SkipWhile(char.IsDigit)).Split('-');

    private static Func<long, Field> Every(long nanos) => count => Field.OfTime((Int128)count * nanos, isUtc: false);

    private static Field Day(long days) => Field.OfTime((Int128)days * UnixTime.Day, isUtc: false);

    // 1 January 1970 was a Thursday, three days after a Monday.
    private static Field Weekday(long weekdays) => Day(weekdays + (2 * (long)Math.Floor((weekdays + 3) / 5.0)));

    private static Field Month(long months) => Field.OfTime(
        DateTime.UnixEpoch.AddMonths((int)Math.Clamp(months, -MonthsInReach, MonthsInReach)), isUtc: false);
}
