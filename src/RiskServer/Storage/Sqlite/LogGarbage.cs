namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>
/// The rows of the log table that are no longer needed. They go lowest first, so that machines which were written
/// together are swept together, a page at a time, and each machine's log loses only its oldest entries.
/// </summary>
internal sealed class LogGarbage
{
    // What deleting rows from one more page costs, as bytes of consecutive rows.
    private const int PageBytes = 4096;

    private readonly PriorityQueue<IEnumerator<RowRun>, long> _byFirstRow = new();

    public bool IsEmpty => _byFirstRow.Count == 0;

    /// <summary>Takes over runs in rising order.</summary>
    public void Add(IEnumerable<RowRun> runs) => AddRest(runs.GetEnumerator());

    /// <summary>
    /// Removes the lowest rows, until it has both so many rows and so many bytes. Neighbours are joined.
    /// </summary>
    public RowRun[] Take(int leastRows, int leastBytes)
    {
        List<RowRun> taken = [];
        (long rows, long bytes) = (0, 0);
        while ((rows < leastRows || bytes < leastBytes) && _byFirstRow.TryDequeue(out var runs, out _))
        {
            RowRun run = runs.Current;
            AddRest(runs);
            (rows, bytes) = (rows + run.Count, bytes + run.Bytes);
            if (taken is [.., var last] && last.End == run.First)
            {
                taken[^1] = last with { Count = last.Count + run.Count };
            }
            else
            {
                taken.Add(run);
                bytes += PageBytes;
            }
        }

        return [.. taken];
    }

    private void AddRest(IEnumerator<RowRun> runs)
    {
        if (runs.MoveNext())
        {
            _byFirstRow.Enqueue(runs, runs.Current.First);
        }
    }
}
