using System.Globalization;
using System.Text;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Rolling measures as CSV: a sample's index and time, and a column for each measure.</summary>
internal static class RollingCsv
{
    public static string Header(IEnumerable<string> measures) =>
        string.Join(',', ["index", "time_utc", .. measures.Select(AsText)]) + "\n";

    /// <summary>A line for each row, with every digit. A value or a time that is absent is left empty.</summary>
    public static string Lines(RollingResponse part)
    {
        var text = new StringBuilder();
        foreach (RollingRow row in part.Rows)
        {
            text.Append(CultureInfo.InvariantCulture, $"{row.Index},");
            if (row.HasTimeUnixNanos)
            {
                text.Append(Clock.Format(row.TimeUnixNanos));
            }

            foreach (RollingValue cell in row.Values)
            {
                _ = !cell.HasValue ? text.Append(',')
                    : double.IsInfinity(cell.Value) ? text.Append(cell.Value > 0 ? ",inf" : ",-inf")
                    : text.Append(CultureInfo.InvariantCulture, $",{cell.Value}");
            }

            text.Append('\n');
        }

        return text.ToString();
    }

    // Once trimmed, a measure starts with its name, so a spreadsheet never takes it for a formula. It may hold any
    // separator, so it is always quoted.
    private static string AsText(string measure) =>
        $"\"{measure.Trim().ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
}
