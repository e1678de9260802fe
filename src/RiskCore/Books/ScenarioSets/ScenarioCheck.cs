namespace RiskGrpc.Core;

/// <summary>The rules for an update of a book of scenario sets.</summary>
internal static class ScenarioCheck
{
    public static void Run(ScenarioBook book, BookUpdate update, BookQuotas quotas)
    {
        bool staged = book.IsStaged(update.ScenarioSet);
        string? fault = update.Close.Count > 0 ? "close is for timelines; in a scenario set, use remove"
            : staged && update.Remove.Count > 0 ? "an update of the staged set cannot remove; remove in the current one"
            : staged && update.PricedAtRevision > book.Revision
                ? $"priced_at_revision is {update.PricedAtRevision}, but the book is only at {book.Revision}"
            : null;
        if (fault is not null)
        {
            throw new BookException(BookFault.Invalid, fault);
        }

        foreach (PositionLosses position in update.Positions)
        {
            if (!position.TimesUnixNanos.IsEmpty)
            {
                throw BookException.OfPosition(
                    BookFault.Invalid, position.Path, "times_unix_nanos is for timelines; a set has its own times");
            }

            Vector(position.Path, "losses", position.Losses.Span, staged ? book.Staged! : book.Scenarios, quotas);
            if (!position.StagedLosses.IsEmpty)
            {
                StagedLosses(book, position, staged, quotas);
            }

            if (staged)
            {
                Unchanged(book.Nodes.Find(position.Path), position.Path, update.PricedAtRevision);
            }
        }

        UpdateCheck.Paths(update, book.Nodes, quotas);
    }

    private static void Vector(
        string path, string column, ReadOnlySpan<double> losses, BookScenarios set, BookQuotas quotas)
    {
        if (losses.Length != set.Count)
        {
            throw BookException.OfPosition(
                BookFault.Invalid,
                path,
                $"{column} has {losses.Length:N0} entries, but the set \"{set.Id}\" has {set.Count:N0} scenarios");
        }

        UpdateCheck.Losses(path, column, losses, quotas);
    }

    private static void StagedLosses(ScenarioBook book, PositionLosses position, bool staged, BookQuotas quotas)
    {
        if (staged || book.Staged is null)
        {
            throw BookException.OfPosition(
                staged ? BookFault.Invalid : BookFault.Conflict,
                position.Path,
                staged ? "staged_losses goes with a write in the current set"
                    : "it has staged_losses, but no set is staged");
        }

        Vector(position.Path, "staged_losses", position.StagedLosses.Span, book.Staged, quotas);
    }

    private static void Unchanged(BookNode? node, string path, long pricedAt)
    {
        if (node is not { IsPosition: true } || node.Revision > pricedAt)
        {
            throw BookException.OfPosition(
                BookFault.Conflict,
                path,
                node is { IsPosition: true }
                    ? $"it changed at revision {node.Revision}, after priced_at_revision {pricedAt}; price it again"
                    : "it is not in the book, and the staged set takes no new positions");
        }
    }
}
