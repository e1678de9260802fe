namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>Consecutive rows of the log table, and about how many bytes they hold.</summary>
internal readonly record struct RowRun(long First, int Count, int Bytes)
{
    public long End => First + Count;
}

/// <summary>Which rows of the log table hold one machine's entries, in revision order.</summary>
internal sealed class LogRows(long firstRevision)
{
    // A run is deleted whole, so it must be quick to delete.
    private const int MostRunBytes = 64 << 10;

    private static readonly Comparer<(long Last, RowRun Rows)> ByRevision =
        Comparer<(long Last, RowRun Rows)>.Create((first, second) => first.Last.CompareTo(second.Last));

    // Each with the revision in its last row. Those before _oldest have been given up.
    private readonly List<(long Last, RowRun Rows)> _runs = [];
    private int _oldest;
    private long _firstRevision = firstRevision, _lastRevision = firstRevision - 1;

    public void Add(long id, int bytes)
    {
        _lastRevision++;
        if (_runs.Count > _oldest && _runs[^1].Rows is { Bytes: < MostRunBytes } last && last.End == id)
        {
            _runs[^1] = (_lastRevision, new RowRun(last.First, last.Count + 1, last.Bytes + bytes));
        }
        else
        {
            _runs.Add((_lastRevision, new RowRun(id, 1, bytes)));
        }
    }

    /// <summary>The rows of the entries after one revision, up to and including another.</summary>
    public List<RowRun> Between(long after, long through)
    {
        List<RowRun> found = [];
        long next = Math.Max(after + 1, _firstRevision);
        for (int k = IndexOf(next); k < _runs.Count && next <= through; k++)
        {
            (long last, RowRun run) = _runs[k];
            long end = Math.Min(last, through);
            found.Add(new RowRun(run.End - 1 - (last - next), (int)(end - next + 1), run.Bytes));
            next = end + 1;
        }

        return found;
    }

    /// <summary>Gives up the rows of the entries up to and including a revision.</summary>
    public List<RowRun> TakeThrough(long revision)
    {
        List<RowRun> taken = Between(0, revision);
        _firstRevision = Math.Max(_firstRevision, Math.Min(revision, _lastRevision) + 1);
        _oldest = IndexOf(_firstRevision);
        if (_oldest > _runs.Count / 2)
        {
            _runs.RemoveRange(0, _oldest);
            _oldest = 0;
        }

        return taken;
    }

    /// <summary>Gives up all the rows, in O(1). Those that were taken before may be among them.</summary>
    public IEnumerable<RowRun> TakeAll() => _runs.Skip(_oldest).Select(run => run.Rows);

    private int IndexOf(long revision) =>
        _runs.BinarySearch(_oldest, _runs.Count - _oldest, (revision, default), ByRevision) is var found && found < 0
            ? ~found
            : found;
}
