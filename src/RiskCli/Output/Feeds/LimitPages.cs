using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Output;

/// <summary>Limits and their events as people read them.</summary>
internal static class LimitPages
{
    public static Page Statuses(IEnumerable<LimitStatus> statuses, bool withFeeds = false)
    {
        var notes = new Footnotes();
        var table = (withFeeds ? new TextTable().Text("feed") : new TextTable())
            .Text("limit", "measure").Numbers("value", "threshold", "since revision").Text("status");
        foreach (var status in statuses)
        {
            var value = Formats.Number(status.HasValue, status.Value);
            Cell[] cells =
            [
                status.Feed,
                status.Limit.Name,
                status.Limit.Measure,
                $"{notes.Mark(status.Note)} {value}".TrimStart(),
                Formats.Number(status.Limit.Threshold),
                $"{status.SinceRevision}",
                status is { Unknown: true, Breached: false } ? Cell.Strong("UNKNOWN", Color.Yellow)
                    : State(status.Breached),
            ];
            table.Row(withFeeds ? cells : cells[1..]);
        }

        return notes.AppendTo(new Page().Add(table));
    }

    /// <summary>A line for each event, which names its feed or node unless that is the subject asked about.</summary>
    public static Page Events(IEnumerable<LimitEvent> events, string subject, bool withCauses = true) =>
        events.Aggregate(new Page(), (page, happening) => page.Line(
        [
            $"{Formats.Time(happening.TimeUnixNanos)}  revision {happening.Revision}  ",
            happening.Feed == subject ? "" : $"{happening.Feed}  ",
            .. Describe(happening),
            withCauses ? CauseOf(happening) : "",
        ]));

    public static Cell State(bool isBreached) =>
        isBreached ? Cell.Strong("BREACHED", Color.Red) : new Cell("held", new Style(Color.Green));

    public static Cell[] Describe(LimitEvent happening)
    {
        var limit = happening.Limit;
        var subject = limit.Name == limit.Measure ? limit.Name : $"{limit.Measure} of limit \"{limit.Name}\"";
        var (value, threshold) = (Formats.Number(happening.Value), Formats.Number(limit.Threshold));
        return happening.Kind switch
        {
            LimitEventKind.Breach => [Cell.Strong("breach", Color.Red), $": {subject} is {value}, above {threshold}"],
            LimitEventKind.Recovery =>
                [Cell.Strong("recovery", Color.Green), $": {subject} is {value}, within {threshold}"],
            _ => [Cell.Strong("removal"), $": {subject}, while breached"],
        };
    }

    /// <summary>An event on one line, without styles.</summary>
    public static string Text(LimitEvent happening) => string.Concat(Describe(happening).Select(cell => cell.Text));

    /// <summary>Why a limit blocks an update. Beyond the key's prefix, only the names are known.</summary>
    public static string Text(LimitCheck check) => $"limit \"{check.Limit.Name}\" on \"{check.Node}\""
        + (check.Limit.Measure.Length == 0 ? ""
            : !check.HasAfter ? $": {check.Limit.Measure} would be undefined"
            : $": {check.Limit.Measure} would be {Formats.Number(check.After)}, "
                + $"above {Formats.Number(check.Limit.Threshold)}");

    // New samples are the usual cause, and are named only along with their key.
    private static string CauseOf(LimitEvent happening)
    {
        var by = happening.Key.Length > 0 ? $" by key \"{happening.Key}\"" : "";
        return happening.Cause switch
        {
            Cause.Samples when by.Length > 0 => $" (samples sent{by})",
            Cause.Amendment => $" (samples amended{by})",
            Cause.LimitChanged => $" (limit changed{by})",
            Cause.Settings => $" (window changed or book rolled{by})",
            _ => "",
        };
    }
}
