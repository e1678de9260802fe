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

    private readonly Queue<RowRun> _older = [];
    private RowRun _last;
    private long _firstRevision = firstRevision;

    // How many rows of the oldest run are gone.
    private int _taken;

    public void Add(long id, int bytes)
    {
        if (_last.Count > 0 && _last.End == id && _last.Bytes < MostRunBytes)
        {
            _last = new RowRun(_last.First, _last.Count + 1, _last.Bytes + bytes);
            return;
        }

        if (_last.Count > 0)
        {
            _older.Enqueue(_last);
        }

        _last = new RowRun(id, 1, bytes);
    }

    /// <summary>Gives up the rows of the entries up to and including a revision.</summary>
    public Queue<RowRun> TakeThrough(long revision)
    {
        Queue<RowRun> taken = [];
        while (_firstRevision <= revision && (_older.TryPeek(out RowRun run) || (run = _last).Count > 0))
        {
            int count = (int)Math.Min(revision - _firstRevision + 1, run.Count - _taken);
            taken.Enqueue(new RowRun(run.First + _taken, count, run.Bytes));
            (_firstRevision, _taken) = (_firstRevision + count, (_taken + count) % run.Count);
            if (_taken == 0 && !_older.TryDequeue(out _))
            {
                _last = default;
            }
        }

        return taken;
    }

    /// <summary>Gives up all the rows, in O(1). Those that were taken before may be among them.</summary>
    public Queue<RowRun> TakeAll()
    {
        if (_last.Count > 0)
        {
            _older.Enqueue(_last);
        }

        return _older;
    }
}
