using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>Snapshots as CSV, with a line for each figure.</summary>
internal static class SnapshotCsv
{
    private const string IdColumns = "kind,subject,measure,limit";

    public static string List(IEnumerable<Snapshot> snapshots) => "name,time_utc,key\n" + string.Concat(
        snapshots.Select(one => Csv.Line(Csv.Text(one.Name), Csv.Time(one.TimeUnixNanos), Csv.Text(one.Key))));

    public static string Figures(Snapshot snapshot) =>
        $"{IdColumns},value,status,note\n" + string.Concat(Figure.Of(snapshot).Select(Line));

    public static string Changes(IEnumerable<FigureChange> changes) =>
        $"{IdColumns},value,versus_value,change,status,versus_status,only_in,note,versus_note\n"
        + string.Concat(changes.Select(Line));

    private static string Line(Figure figure) =>
        Csv.Line([.. Cells(figure.Id), Csv.Number(figure.Value), .. Texts(figure.Status, figure.Note)]);

    private static string Line(FigureChange row) => Csv.Line(
    [
        .. Cells(row.Id),
        Csv.Number(row.Shown?.Value),
        Csv.Number(row.Versus?.Value),
        Csv.Number(row.Change),
        .. Texts(row.Shown?.Status, row.Versus?.Status, row.OnlyIn, row.Shown?.Note, row.Versus?.Note),
    ]);

    private static IEnumerable<string> Cells(FigureId id) => Texts(id.Kind, id.Subject, id.Measure, id.Limit);

    private static IEnumerable<string> Texts(params string?[] texts) => texts.Select(text => Csv.Text(text ?? ""));
}
