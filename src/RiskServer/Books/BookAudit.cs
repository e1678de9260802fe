using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>
/// What the audit record says of books. An entry's subject is the lowest node above all that it names.
/// </summary>
internal static class BookAudit
{
    private const int MostListed = 8;

    public static AuditEntry OnNode(this AuditEntry entry) =>
        entry with { Scope = AuditEntry.ScopeOf(entry.Subject, isNode: true) };

    public static string Describe(LiveBook book) => AuditEntry.Fields(
        ("book_id", book.FeedId),
        ("scenario_set", book.Original.Scenarios?.Id),
        ("window_count", book.Original.Timeline?.WindowCount),
        ("interval", book.Original.Timeline?.Interval),
        ("history", book.History));

    /// <summary>The entry for a change, or null if it is an ordinary one.</summary>
    /// <param name="book">The book.</param>
    /// <param name="operation">What was asked.</param>
    /// <param name="change">What it did.</param>
    /// <param name="setBefore">The book's scenario set until then.</param>
    public static AuditEntry? Of(LiveBook book, BookOperation operation, BookChange change, string? setBefore) =>
        operation switch
        {
            RollOperation roll => new AuditEntry(
                AuditActions.RollBook, book.Name, $"scenario_set={setBefore}", $"scenario_set={roll.ScenarioSet}")
                .OnNode(),
            UpdateOperation update when change.AmendmentCount > 0 => OfAmendments(book, update.Update, change),
            _ => null,
        };

    /// <param name="book">The book.</param>
    /// <param name="update">What was refused.</param>
    /// <param name="blocking">The limits that blocked it, with all their figures.</param>
    public static AuditEntry OfRefusal(LiveBook book, BookUpdate update, GateVerdict[] blocking)
    {
        string node = Above(blocking.Select(verdict => book.PathOf(verdict.Node)!));
        string[] changed = [.. PathsOf(update).Where(path => NodePath.IsAtOrBeneath(path, node))];
        return new AuditEntry(
            AuditActions.RefuseAtGate,
            book.NameOf(node),
            Figures(verdict => verdict.Before),
            $"{Figures(verdict => verdict.After)}; by a change of {List(changed.Select(book.NameOf), changed.Length)}")
            .OnNode();

        string Figures(Func<GateVerdict, double?> value) => List(
            blocking.Select(verdict =>
                $"{verdict.Node} [{AuditEntry.Describe(verdict.Limit)}] {Text(value(verdict), "undefined")}"),
            blocking.Length);
    }

    private static AuditEntry OfAmendments(LiveBook book, BookUpdate update, BookChange change)
    {
        IReadOnlyList<BookAmendment> known = change.FirstAmendments;
        string node = Above(known.Count == change.AmendmentCount ? known.Select(one => one.Path) : PathsOf(update));
        return new AuditEntry(
            AuditActions.AmendBook, book.NameOf(node), Values(one => one.Before), Values(one => one.After)).OnNode();

        string Values(Func<BookAmendment, double?> value) => List(
            known.Select(one => $"{book.NameOf(one.Path)} at {Clock.Format(one.TimeUnixNanos)}: "
                + Text(value(one), "none")),
            change.AmendmentCount);
    }

    private static IEnumerable<string> PathsOf(BookUpdate update) =>
        update.Positions.Select(position => position.Path).Concat(update.Remove);

    private static string Above(IEnumerable<string> paths) => paths.Aggregate((node, path) =>
    {
        while (!NodePath.IsAtOrBeneath(path, node))
        {
            node = NodePath.Parent(node)!;
        }

        return node;
    });

    private static string List(IEnumerable<string> items, long count)
    {
        string[] shown = [.. items.Take(MostListed)];
        return string.Join(", ", shown) + (count > shown.Length ? $", and {count - shown.Length} more" : "");
    }

    private static string Text(double? value, string otherwise) =>
        value is { } known ? AuditEntry.Text(known) : otherwise;
}
