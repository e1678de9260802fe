using RiskGrpc.Core;
using RiskGrpc.Server.Log;

namespace RiskGrpc.Server.Books;

/// <summary>
/// A book's one copy in memory, which is either as committed or ahead of that by some entries that wait for the store.
/// They stay applied until somebody needs the committed book, so that a run of decisions costs one change each.
/// </summary>
internal sealed class TentativeBook(LossBook book)
{
    private readonly List<(BookEntry Entry, BookChange Change)> _ahead = [];

    /// <summary>The book without any entry that is not committed.</summary>
    public LossBook Committed
    {
        get
        {
            Rewind(0);
            book.SetRehearsing(false);
            return book;
        }
    }

    /// <summary>
    /// The book as these entries will leave it. A change of it must be undone, or given to <see cref="Keep"/>.
    /// </summary>
    public LossBook After(IReadOnlyList<Entry> ahead)
    {
        int same = 0;
        while (same < Math.Min(ahead.Count, _ahead.Count) && ahead[same] == _ahead[same].Entry)
        {
            same++;
        }

        Rewind(same);
        book.SetRehearsing(true);
        foreach (BookEntry entry in ahead.Skip(same).Cast<BookEntry>())
        {
            Keep(entry, Make(entry));
        }

        return book;
    }

    public void Keep(BookEntry entry, BookChange change) => _ahead.Add((entry, change));

    /// <summary>Applies the next entry for good.</summary>
    public BookChange Commit(BookEntry entry)
    {
        // A tentative change of a timeline leaves out its distributions, so there it must be made again.
        if (book is ScenarioBook && _ahead is [var (first, change), ..] && first == entry)
        {
            Rewind(1);
            _ahead.Clear();
            return change;
        }

        _ = Committed;
        return Make(entry);
    }

    // Quotas were checked when it was accepted, and may have been lowered since.
    private BookChange Make(BookEntry entry) => entry.Operation.Apply(book, BookQuotas.None)
        ?? throw new InvalidDataException($"revision {entry.Position.Revision} of a book changes nothing");

    private void Rewind(int kept)
    {
        for (int last = _ahead.Count - 1; last >= kept; last--)
        {
            _ahead[last].Change.Undo();
            _ahead.RemoveAt(last);
        }
    }
}
