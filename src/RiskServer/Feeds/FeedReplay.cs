using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Feeds;

/// <summary>Rebuilds a feed. Entries up to its checkpoint only fill the window.</summary>
internal sealed class FeedReplay : Replay
{
    private readonly LiveFeed _feed;
    private FeedMetadata _metadata;
    private bool _hasOld;

    public FeedReplay(LiveFeed feed, StoredMachine stored)
        : base(feed, stored) => (_feed, _metadata) = (feed, feed.Committed);

    private LossWindow Window => _feed.State.Window;

    private Checkpoint Checkpoint => Stored.Checkpoint;

    protected override void RestoreOld(LogEntry row, bool isFirst)
    {
        Change record = row.Change;
        FeedChange change = FeedEntry.Read(_feed.Name, row);
        if (_metadata.Settings.IsMerged)
        {
            // The checkpoint has these samples.
            _feed.State.Retention.Add(row.Revision, record.CalculateSize(), record.FirstIndex);
            return;
        }

        if (isFirst)
        {
            Require(record.FirstIndex <= Checkpoint.OldestIndex, row.Revision - 1);
            RestoreSettings(before: row.Revision);
            Window.SkipTo(record.FirstIndex);
            _hasOld = true;
        }

        long end = record.FirstIndex;
        foreach (Batch batch in change.Batches ?? [])
        {
            _metadata = _metadata.Seeing(batch, end += batch.Losses.Count);
        }

        _metadata = _metadata.With(change, row.Revision);
        _feed.State.Change(change, row.Revision, record.TimeUnixNanos, record.CalculateSize());
    }

    protected override Metadata RestoreCheckpoint()
    {
        if (Checkpoint.Merged is { } merged)
        {
            Window.RestoreMerged(new MergedState(
                [.. merged.Losses], [.. merged.Weights], [.. merged.SquaredWeights], [.. merged.States],
                Checkpoint.Total));
        }
        else if (!_hasOld && Checkpoint.Revision > 0 && Checkpoint.OldestIndex == Checkpoint.Total)
        {
            RestoreSettings(before: Checkpoint.Revision + 1);
            Window.SkipTo(Checkpoint.Total);
        }

        if (Checkpoint.Revision > 0)
        {
            Require(Window.Total == Checkpoint.Total, Checkpoint.Revision);
            Window.Resume(Checkpoint.Late, Checkpoint.HasNewestTimeUnixNanos ? Checkpoint.NewestTimeUnixNanos : null);
        }

        _feed.State.Retention.TrimmedBefore = Checkpoint.TrimThrough;
        return _metadata = _metadata.At(Checkpoint);
    }

    protected override void Restore(Entry entry)
    {
        var next = (FeedEntry)entry;
        _feed.State.Change(next.Change, next.Position.Revision, next.Time, next.StoredBytes);
        _metadata = next.Metadata;
    }

    protected override void EndBulk(bool isLast)
    {
        _feed.State.Reach(_metadata);
        _feed.State.Limits.Restore(_metadata.Limits, Checkpoint.Limits, Stored.Events.SelectMany(e => e.Crossings));
        if (isLast)
        {
            _feed.State.Limits.Refresh(_feed.State.View);
        }
    }

    // The log must be replayed under the settings that each entry met, or a wider window would regain evicted samples.
    private void RestoreSettings(long before)
    {
        foreach ((long revision, FeedSettingsRecord record) in Checkpoint.Settings.OrderBy(pair => pair.Key))
        {
            if (revision < before)
            {
                _metadata = _metadata with { Settings = record.ToModel() };
                _feed.State.Resize(_metadata.Settings, revision);
            }
        }
    }
}
