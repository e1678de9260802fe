using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>Snapshots as people read them.</summary>
internal static class SnapshotPages
{
    public static Page List(IEnumerable<Snapshot> snapshots)
    {
        var table = new TextTable().Text("snapshot", "taken", "key");
        foreach (var snapshot in snapshots)
        {
            table.Row(snapshot.Name, Formats.Time(snapshot.TimeUnixNanos), Formats.Text(snapshot.Key));
        }

        return new Page().Add(table);
    }

    public static Page Details(Snapshot snapshot)
    {
        var page = ReportPage.Of(snapshot.Report, Heading(snapshot));
        return snapshot.Limits.Count > 0 ? page.Gap().Add(LimitPages.Statuses(snapshot.Limits, withFeeds: true)) : page;
    }

    public static Page Changes(Snapshot shown, Snapshot versus, IEnumerable<FigureChange> changes)
    {
        var notes = new Footnotes();
        var table = new TextTable().Text("subject", "figure").Numbers(shown.Name, versus.Name, "change").Text("");
        foreach (var row in changes)
        {
            var change = row.Change is { } known ? (known > 0 ? "+" : "") + Number(row.Id, known) : Formats.Absent;
            table.Row(
                row.Id.Subject, Label(row.Id), Value(row.Shown, notes), Value(row.Versus, notes), change, Remark(row));
        }

        var page = new Page().Line(Cell.Strong(Heading(shown))).Line($"versus {Heading(versus)}");
        return notes.AppendTo(page.Gap().Add(table));
    }

    private static string Heading(Snapshot snapshot) =>
        $"snapshot \"{snapshot.Name}\", taken {Formats.Time(snapshot.TimeUnixNanos)}"
        + (snapshot.Key.Length > 0 ? $" by key \"{snapshot.Key}\"" : "")
        + (snapshot.Query.HasAsOfUnixNanos ? $", as of {Formats.Time(snapshot.Query.AsOfUnixNanos)}" : "");

    private static string Label(FigureId id) => id.Kind switch
    {
        FigureId.Samples => "samples",
        FigureId.LimitValue => $"{id.Measure} of limit \"{id.Limit}\"",
        FigureId.Threshold => $"threshold of limit \"{id.Limit}\"",
        _ => id.Measure,
    };

    private static string Number(FigureId id, double value) =>
        id.Kind == FigureId.Samples ? Formats.Count((long)value) : Formats.Number(value);

    private static string Value(Figure? figure, Footnotes notes) => figure is null
        ? ""
        : $"{notes.Mark(figure.Note)} {(figure.Value is { } value ? Number(figure.Id, value) : Formats.Absent)}"
            .TrimStart();

    private static string Remark(FigureChange row)
    {
        var status = (row.Shown ?? row.Versus)!.Status;
        var remark = row.OnlyIn.Length > 0 ? $"only in {row.OnlyIn}"
            : row.Versus!.Status != status ? $"was {row.Versus.Status}"
            : "";
        return string.Join("; ", ((string[])[status, remark]).Where(part => part.Length > 0));
    }
}
