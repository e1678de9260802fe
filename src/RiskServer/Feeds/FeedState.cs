using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Feeds;

/// <summary>A feed's settings and counts at one revision.</summary>
/// <param name="Metadata">The metadata of that revision.</param>
/// <param name="Count">The samples in the window.</param>
/// <param name="Held">The entries in memory: fewer than that where samples are merged.</param>
/// <param name="Revision">The revision.</param>
/// <param name="Late">The samples that arrived already outside the window.</param>
/// <param name="OldestIndex">No sample with a lower index is in the window.</param>
internal sealed record FeedCounts(
    FeedMetadata Metadata, long Count, long Held, long Revision, long Late, long OldestIndex)
{
    public long Total => Metadata.Total;
}

/// <summary>What a feed's log adds up to: its window and the status of its limits. One thread at a time.</summary>
internal sealed class FeedState(LiveFeed feed, FeedMetadata initial, LimitChecker checker)
{
    // By the revision that set them, back to those that the oldest entry in the log needs.
    private SortedList<long, FeedConfiguration>? _settings;
    private long _copyBytes;

    public LossWindow Window { get; private set; } = new(initial.Settings.Window);

    public LimitMonitor Limits { get; } = new(feed.Name, checker);

    public Retention Retention { get; } = new();

    /// <summary>As of the last change applied. Safe on any thread.</summary>
    public FeedCounts Counts { get; private set; } = new(initial, 0, 0, 0, 0, 0);

    public Usage Usage { get; private set; }

    /// <summary>Safe on any thread.</summary>
    public SubjectSize Size => Counts is var (metadata, _, held, _, _, _)
        ? new(FeedFootprint.SizeOf(metadata, held), Volatile.Read(ref _copyBytes))
        : default;

    public FeedView View => new(
        feed.Name,
        feed.FeedId,
        Window.Count,
        Window.Total,
        Counts.Revision,
        Window.Late,
        Window.NewestTimeUnixNanos,
        Window.Settings.SignificantDigits,
        Window.Empirical);

    /// <summary>Applies the next entry and checks the limits. Gives the events that it caused, if any.</summary>
    public RevisionEvents? Apply(FeedEntry entry)
    {
        LimitSet limits = entry.Metadata.Limits;
        if (limits.Count > 0 || Counts.Metadata.Limits.Count > 0)
        {
            Retention.LimitsChecked();
        }

        Change(entry.Change, entry.Position.Revision, entry.Time, entry.StoredBytes);
        Reach(entry.Metadata);
        return Limits.Check(limits, View, entry.Time) is { } events ? new(Counts.Revision, events) : null;
    }

    /// <summary>Changes the window, and nothing that is read from it.</summary>
    public void Change(FeedChange change, long revision, long time, int storedBytes)
    {
        for (int i = 0; i < change.Batches?.Count; i++)
        {
            Window.Add(change.Batches[i], time);
        }

        // A sample that has left the window meanwhile, or that a trimmed log no longer has, needs nothing.
        if (change.Amendment is { } amendment && Window.TryGet(amendment.Index, out _))
        {
            Window.Amend(amendment.Index, amendment.New);
        }

        if (change.Settings is { } settings)
        {
            Window.Resume(Window.Late, settings.NewestTime);
            Resize(settings.Settings, revision);
        }

        if (feed.HasLog)
        {
            Retention.Add(revision, storedBytes, Window.Total);
        }
    }

    /// <summary>Gives the window the settings that a revision set.</summary>
    public void Resize(FeedConfiguration settings, long revision)
    {
        (_settings ??= [])[revision] = settings;
        Window.Resize(settings.Window.Count, settings.Window.Duration);
    }

    /// <summary>Declares that the window holds everything that the feed has applied, which this describes.</summary>
    public void Reach(FeedMetadata metadata)
    {
        FeedMetadata before = Counts.Metadata;
        if (Counts.Held > 0 && Counts.Held == Window.HeldCount && FeedFootprint.AreAlike(before, metadata))
        {
            Usage += new Usage(0, metadata.Producers.Bytes - before.Producers.Bytes);
        }
        else
        {
            (Usage, _copyBytes) = (FeedFootprint.Usage(metadata, Window), Window.Footprint.CopyBytes);
        }

        Counts = new(metadata, Window.Count, Window.HeldCount, feed.Applied.Revision, Window.Late, Window.OldestIndex);
    }

    public void Unload() => Window = new LossWindow(Window.Settings);

    /// <inheritdoc cref="StateMachine.CheckpointIfDue"/>
    public Func<Checkpoint>? CheckpointIfDue()
    {
        if (!Retention.IsDue(Window.OldestIndex))
        {
            return null;
        }

        var head = new Checkpoint
        {
            OldestIndex = Window.OldestIndex,
            Late = Window.Late,
            TrimThrough = Retention.DisposableThrough,
            Limits = { Limits.Save() },
        };
        if (Window.NewestTimeUnixNanos is { } newest)
        {
            head.NewestTimeUnixNanos = newest;
        }

        SaveSettings(head);
        Retention.CheckpointTaken();
        (FeedMetadata metadata, long statesFrom) = (Counts.Metadata, feed.HeldFrom(Counts.Metadata));
        MergedState? merged = metadata.Settings.IsMerged ? Window.ExportMerged() : null;
        return () =>
        {
            Checkpoint checkpoint = head.Clone();
            metadata.WithoutStatesBefore(statesFrom).Save(checkpoint);
            checkpoint.Merged = merged is null ? null : new MergedRecord
            {
                Losses = { merged.Losses },
                Weights = { merged.Weights },
                SquaredWeights = { merged.SquaredWeights },
                States = { merged.States },
            };
            Retention.CheckpointMeasured(checkpoint.CalculateSize());
            return checkpoint;
        };
    }

    private void SaveSettings(Checkpoint checkpoint)
    {
        while (_settings?.Count > 1 && _settings.GetKeyAtIndex(1) <= checkpoint.TrimThrough)
        {
            _settings.RemoveAt(0);
        }

        foreach ((long revision, FeedConfiguration settings) in _settings ?? [])
        {
            checkpoint.Settings.Add(revision, settings.ToRecord());
        }
    }
}
