using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>Audit records as people read them, with every digit.</summary>
internal static class AmendmentPage
{
    public static Page Of(IEnumerable<Amendment> amendments)
    {
        var table = new TextTable().Text("time", "id").Numbers("index").Text("change", "key", "reason");
        foreach (var amendment in amendments)
        {
            table.Row(
                Formats.Time(amendment.TimeUnixNanos),
                amendment.AmendmentId,
                $"{amendment.Index}",
                Change(amendment),
                Formats.Text(amendment.Key),
                amendment.Reason);
        }

        return new Page().Add(table);
    }

    private static string Change(Amendment amendment)
    {
        var (before, after) = (amendment.OldValue, amendment.NewValue);
        if (amendment.Voided)
        {
            return $"voided loss {Formats.Exact(before.Loss)}";
        }

        (string Name, string Before, string After)[] columns =
        [
            ("loss", Formats.Exact(before.Loss), Formats.Exact(after.Loss)),
            ("weight", Formats.Exact(before.Weight), Formats.Exact(after.Weight)),
            ("state", $"\"{before.State}\"", $"\"{after.State}\""),
            ("background", Formats.Exact(before.Background), Formats.Exact(after.Background)),
        ];
        var changes = columns.Where(c => c.Before != c.After).Select(c => $"{c.Name} {c.Before} to {c.After}");
        return string.Join(", ", changes.DefaultIfEmpty("none"));
    }
}
