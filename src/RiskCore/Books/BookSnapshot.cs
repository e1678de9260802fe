namespace RiskGrpc.Core;

/// <summary>A book at one revision, which any thread may read while the book moves on.</summary>
/// <param name="Head">What belongs to no node.</param>
/// <param name="Records">The nodes, in no order, made one at a time.</param>
internal sealed record BookSnapshot(BookHead Head, IEnumerable<NodeRecord> Records);

/// <summary>The part of a snapshot that belongs to no node.</summary>
internal sealed record BookHead(long Revision)
{
    public BookScenarios? Scenarios { get; init; }

    public BookScenarios? Staged { get; init; }

    public long RolledAtRevision { get; init; }

    public TimelineSettings? Timeline { get; init; }

    public long DroppedThrough { get; init; } = SampleArrays.NoTime;

    /// <summary>An empty book, ready for the snapshot's records.</summary>
    public LossBook NewBook() => Timeline is null ? new ScenarioBook(this) : new TimelineBook(this);
}

/// <summary>One node of a snapshot. A long position of a timeline has several, each with some of its values.</summary>
internal sealed record NodeRecord(string Path, bool IsPosition, long Revision)
{
    public ReadOnlyMemory<double> Losses { get; init; }

    public ReadOnlyMemory<double> StagedLosses { get; init; }

    public ReadOnlyMemory<long> Times { get; init; }

    /// <summary>In a timeline: how far the node is complete, which for a position is the time it has reached.</summary>
    public long CompleteThrough { get; init; } = SampleArrays.NoTime;

    public bool IsClosed { get; init; }

    public long Late { get; init; }

    public long Dropped { get; init; }
}
