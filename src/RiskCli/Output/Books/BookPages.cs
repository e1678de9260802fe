using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>Books as people read them.</summary>
internal static class BookPages
{
    public static Page List(IEnumerable<Book> books)
    {
        var table = new TextTable().Text("book").Numbers("positions").Text("holds");
        foreach (var book in books)
        {
            table.Row(book.Name, Formats.Count(book.PositionCount), Holds(book.Settings));
        }

        return new Page().Add(table);
    }

    public static Page Details(Book book)
    {
        var table = new TextTable().Text("", "")
            .Row("book", Cell.Strong(book.Name))
            .Row("id", book.BookId)
            .Row("holds", Holds(book.Settings))
            .Row("positions", Formats.Count(book.PositionCount))
            .Row("revision", $"{book.Revision}");
        return new Page().Add(book.Staged is { } staged
            ? table.Row("staged", Describe(staged)).Row("unstaged positions", Formats.Count(book.UnstagedCount))
            : table);
    }

    public static Page Positions(IEnumerable<PositionStatus> positions)
    {
        var table = new TextTable().Text("position").Numbers("values", "revision").Text("");
        foreach (var position in positions)
        {
            string?[] remarks =
            [
                position.HasReachedUnixNanos ? $"reached {Formats.Time(position.ReachedUnixNanos)}" : null,
                position.Closed ? "closed" : null,
                position.Unstaged ? "not yet in the staged set" : null,
            ];
            var status = string.Join(", ", remarks.OfType<string>());
            table.Row(position.Path, Formats.Count(position.Count), $"{position.Revision}", status);
        }

        return new Page().Add(table);
    }

    /// <summary>The settings in words, such as "a timeline of the latest 250 times, at intervals of 1d".</summary>
    public static string Holds(BookSettings settings) =>
        (settings.Timeline is { } timeline ? Describe(timeline) : Describe(settings.ScenarioSet))
        + (settings.History is { } history ? $", with {Formats.Duration(history.ToTimeSpan())} of history" : "");

    /// <summary>Reports breaches and recoveries on standard error, each with its node.</summary>
    public static void Tell(IEnumerable<LimitEvent> events, Terminal terminal)
    {
        foreach (var happening in events)
        {
            terminal.Warn($"{happening.Feed}: {LimitPages.Text(happening)}");
        }
    }

    private static string Describe(Timeline timeline) =>
        "a timeline" + (timeline.WindowCount > 0 ? $" of the latest {Formats.Count(timeline.WindowCount)} times" : "")
        + (timeline.Interval is { } interval ? $", at intervals of {Formats.Duration(interval.ToTimeSpan())}" : "");

    private static string Describe(ScenarioSet set) => $"the set \"{set.Id}\" of {set.Count:N0} scenarios";
}
