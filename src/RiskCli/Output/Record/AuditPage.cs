using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>The audit record as a table, and as CSV.</summary>
internal static class AuditPage
{
    public const string CsvHeader = "time_utc,key,action,subject,before,after,reason\n";

    public static Page Of(IEnumerable<AuditRecord> records)
    {
        // The last column is never padded, and wraps on a screen, so one long record does not widen the others.
        var table = new TextTable().Text("time", "key", "action", "subject", "details");
        foreach (var record in records)
        {
            table.Row(
                Formats.Time(record.TimeUnixNanos),
                Formats.Text(record.Key),
                record.Action,
                record.Subject,
                Details(("before", record.Before), ("after", record.After), ("reason", record.Reason)));
        }

        return new Page().Add(table);
    }

    public static string CsvLine(AuditRecord record)
    {
        string[] texts = [record.Key, record.Action, record.Subject, record.Before, record.After, record.Reason];
        return Csv.Line([Csv.Time(record.TimeUnixNanos), .. texts.Select(Csv.Text)]);
    }

    private static string Details(params (string Name, string Text)[] details) =>
        string.Join("; ", details.Where(one => one.Text.Length > 0).Select(one => $"{one.Name}: {one.Text}"));
}
