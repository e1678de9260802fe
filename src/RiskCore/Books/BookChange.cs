namespace RiskGrpc.Core;

/// <summary>
/// One revision of a book, which has been applied and can still be undone. Later revisions must be undone first. Sums
/// are exact, so the book is then as it was to the last bit.
/// </summary>
internal sealed class BookChange(long revision)
{
    private const int MostAmendmentsKept = 10;

    private readonly List<Action> _undo = [];
    private readonly List<(BookNode Node, long Revision)> _touched = [];
    private List<BookAmendment>? _amendments;

    public long Revision => revision;

    /// <summary>The nodes whose samples or pending times it changed, those that it removed included.</summary>
    public IEnumerable<BookNode> Touched => _touched.Select(touched => touched.Node);

    /// <summary>In a timeline: the values that it changed, added or removed at times that were complete.</summary>
    public long AmendmentCount { get; private set; }

    /// <summary>The first few of those.</summary>
    public IReadOnlyList<BookAmendment> FirstAmendments => _amendments ?? [];

    public void OnUndo(Action undo) => _undo.Add(undo);

    /// <summary>Gives this revision to a node and those above it.</summary>
    public void Touch(BookNode changed)
    {
        for (BookNode? node = changed; node is not null && node.Revision != revision; node = node.Parent)
        {
            _touched.Add((node, node.Revision));
            node.Revision = revision;
        }
    }

    public void Note(BookAmendment amendment)
    {
        if (AmendmentCount++ < MostAmendmentsKept)
        {
            (_amendments ??= []).Add(amendment);
        }
    }

    public void Undo()
    {
        for (int k = _undo.Count - 1; k >= 0; k--)
        {
            _undo[k]();
        }

        _touched.ForEach(touched => touched.Node.Revision = touched.Revision);
        _undo.Clear();
        _touched.Clear();
    }
}

/// <summary>A change of a timeline's past. A loss is null where the position had, or has, no value.</summary>
internal readonly record struct BookAmendment(string Path, long TimeUnixNanos, double? Before, double? After);
