using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// Rebuilds a state machine from its checkpoint and what is left of its log. Entries whose limit events are known to be
/// stored are restored in bulk, without a check. From the first that may not be, they are applied one by one, exactly
/// as if they were new.
/// </summary>
internal abstract class Replay(StateMachine machine, StoredMachine stored) : LogReader<StateMachine>
{
    // An entry waits here until a later one says that it was checked. Beyond this it is checked again instead.
    private const long MostWaitingBytes = 4 << 20;

    private readonly Queue<Entry> _waiting = [];
    private long _waitingBytes;
    private long _checkedThrough = stored.Events is [.., var last] ? last.Revision : stored.Checkpoint.Revision;
    private long? _lastOld;
    private Stage _stage;

    private enum Stage
    {
        BeforeCheckpoint,
        InBulk,
        OneByOne,
    }

    protected StoredMachine Stored => stored;

    public sealed override void Add(LogEntry row)
    {
        if (row.Revision <= stored.Checkpoint.Revision)
        {
            Require(_lastOld is null || row.Revision == _lastOld + 1, row.Revision - 1);
            RestoreOld(row, isFirst: _lastOld is null);
            _lastOld = row.Revision;
            return;
        }

        PassCheckpoint();
        Metadata before = machine.Metadata;
        Entry entry = machine.Decode(machine.Position, before, row);
        (machine.Position, machine.Metadata) = (entry.Position, entry.After);
        if (row.Change.UncheckedRevisions > 0 && stored.Checks == LimitChecks.Unstored)
        {
            _checkedThrough = Math.Max(_checkedThrough, row.Revision - row.Change.UncheckedRevisions);
        }

        if (stored.Checks == LimitChecks.None || (_waiting.Count == 0 && !before.HasLimits && !entry.After.HasLimits))
        {
            _checkedThrough = Math.Max(_checkedThrough, row.Revision);
        }

        while (_waiting.TryPeek(out Entry? oldest)
            && (oldest.Position.Revision <= _checkedThrough || _waitingBytes > MostWaitingBytes))
        {
            DeliverOldest();
        }

        _waiting.Enqueue(entry);
        _waitingBytes += entry.StoredBytes;
        if (row.Revision <= _checkedThrough)
        {
            DeliverOldest();
        }
    }

    public sealed override StateMachine Finish()
    {
        PassCheckpoint();
        Require(machine.Position.Revision >= _checkedThrough, machine.Position.Revision + 1);
        while (_waiting.Count > 0)
        {
            DeliverOldest();
        }

        LeaveBulk(isLast: true);
        return machine;
    }

    /// <summary>Takes an entry up to the checkpoint, which it has not let go.</summary>
    protected abstract void RestoreOld(LogEntry row, bool isFirst);

    /// <summary>Takes the checkpoint, which may be empty, and gives the metadata as of it.</summary>
    protected abstract Metadata RestoreCheckpoint();

    /// <summary>Takes an entry after the checkpoint, without checking limits.</summary>
    protected abstract void Restore(Entry entry);

    /// <summary>Makes the state fit for use, with the limits as the stored events left them.</summary>
    /// <param name="isLast">No entry follows, so nothing else will give the limits their values.</param>
    protected abstract void EndBulk(bool isLast);

    protected void Require(bool holds, long otherwiseMissing)
    {
        if (!holds)
        {
            throw machine.Lacks(otherwiseMissing);
        }
    }

    private void PassCheckpoint()
    {
        if (_stage == Stage.BeforeCheckpoint)
        {
            _stage = Stage.InBulk;
            machine.Reach(machine.Position = new LogPosition(stored.Checkpoint.Revision, stored.Checkpoint.Stamp));
            machine.Metadata = RestoreCheckpoint();
            machine.LatestTime = stored.Checkpoint.TimeUnixNanos is not 0 and var time ? time : long.MinValue;
        }
    }

    private void DeliverOldest()
    {
        Entry entry = _waiting.Dequeue();
        _waitingBytes -= entry.StoredBytes;
        if (_stage == Stage.InBulk && entry.Position.Revision <= _checkedThrough)
        {
            machine.Reach(entry.Position);
            Restore(entry);
        }
        else
        {
            LeaveBulk(isLast: false);
            machine.Advance(entry);
        }
    }

    private void LeaveBulk(bool isLast)
    {
        if (_stage == Stage.InBulk)
        {
            _stage = Stage.OneByOne;
            EndBulk(isLast && stored.Checks != LimitChecks.None);
        }
    }
}
