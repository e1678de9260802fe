namespace RiskGrpc.Server.Feeds;

/// <summary>
/// Decides when a feed's checkpoint is worth writing, and how much of the log it lets go. A checkpoint is written when
/// it saves several times its own size, so its cost per sample stays constant while the disk stays flat.
/// </summary>
internal sealed class Retention
{
    private const long MarkSpacing = 8 << 10;
    private const long LeastSaving = 64 << 10;
    private const int RowOverhead = 32;

    // A start reads every limit event since the last checkpoint.
    private const long MostUncheckedRevisions = 1024;
    private const long MostUncheckedBytes = 1 << 20;

    private readonly Queue<Mark> _marks = [];
    private Mark _head, _marked, _disposable, _trimmed, _saved;
    private long _checkpointBytes;
    private bool _limitsChecked;

    /// <summary>The entries up to this revision hold no sample that is still in the window.</summary>
    public long DisposableThrough => Math.Max(_disposable.Revision, TrimmedBefore);

    /// <summary>What the checkpoint that the feed was loaded from had let go.</summary>
    public long TrimmedBefore { get; set; }

    public void Add(long revision, int bytes, long total)
    {
        _head = new Mark(revision, total, _head.Bytes + bytes + RowOverhead);
        if (_head.Bytes - _marked.Bytes >= MarkSpacing)
        {
            _marks.Enqueue(_marked = _head);
        }
    }

    /// <summary>Whether to write a checkpoint, now that the window starts at this index.</summary>
    public bool IsDue(long oldestIndex)
    {
        while (_marks.TryPeek(out Mark mark) && mark.Total <= oldestIndex)
        {
            _disposable = _marks.Dequeue();
        }

        long worth = Math.Max(LeastSaving, 4 * Volatile.Read(ref _checkpointBytes));
        long unsaved = _head.Bytes - _saved.Bytes;
        return _disposable.Bytes - _trimmed.Bytes >= Math.Max(worth, (_head.Bytes - _disposable.Bytes) / 4)
            || (_limitsChecked && unsaved >= worth
                && (unsaved >= MostUncheckedBytes || _head.Revision - _saved.Revision >= MostUncheckedRevisions));
    }

    /// <summary>A start would have to check limits too, even if they are deleted before the next checkpoint.</summary>
    public void LimitsChecked() => _limitsChecked = true;

    public void CheckpointTaken() => (_trimmed, _saved, _limitsChecked) = (_disposable, _head, false);

    /// <summary>May be called from any thread.</summary>
    public void CheckpointMeasured(long bytes) => Volatile.Write(ref _checkpointBytes, bytes);

    /// <summary>
    /// The end of an entry: its revision, the feed's total, and the log's size since the feed was loaded.
    /// </summary>
    private readonly record struct Mark(long Revision, long Total, long Bytes);
}
