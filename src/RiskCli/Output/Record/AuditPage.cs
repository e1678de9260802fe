using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>The audit record as a table, and as CSV.</summary>
internal static class AuditPage
{
    public const string CsvHeader = "time_utc,key,action,subject,before,after,reason\n";

    public static Page Of(IEnumerable<AuditRecord> records)
    {
        var table = new TextTable().Text("time", "key", "action", "subject", "before", "after", "reason");
        foreach (var record in records)
        {
            table.Row(
                Formats.Time(record.TimeUnixNanos),
                Formats.Text(record.Key),
                record.Action,
                record.Subject,
                Formats.Text(record.Before),
                Formats.Text(record.After),
                record.Reason);
        }

        return new Page().Add(table);
    }

    public static string CsvLine(AuditRecord record)
    {
        string[] texts = [record.Key, record.Action, record.Subject, record.Before, record.After, record.Reason];
        return Csv.Line([Csv.Time(record.TimeUnixNanos), .. texts.Select(Csv.Text)]);
    }
}
