using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Feeds;

/// <summary>A feed in memory.</summary>
internal sealed class LiveFeed : StateMachine, ILimitedSubjects
{
    public LiveFeed(FeedType type, long id, string name, FeedConfiguration original, FeedConfiguration settings)
        : base(type, id, name, new FeedMetadata(settings))
    {
        Original = original;
        FeedId = IdOf(settings.InMemory ? NewId() : id);
        State = new FeedState(this, Committed, type.Checker);
        State.Reach(Committed);
    }

    public string FeedId { get; }

    /// <summary>The settings that it was created with.</summary>
    public FeedConfiguration Original { get; }

    /// <summary>Everything that is committed.</summary>
    public FeedMetadata Committed => (FeedMetadata)Metadata;

    /// <summary>Only the holder of the feed's lock may touch this, except where a member says otherwise.</summary>
    public FeedState State { get; }

    /// <summary>Amendments go one at a time, or all that race would start again after each.</summary>
    public SemaphoreSlim Amending => LazyInitializer.EnsureInitialized(ref field, () => new SemaphoreSlim(1));

    public override string PublicId => FeedId;

    public override bool HasLog => !Original.InMemory;

    public override long WorkPerEntry => Committed is { Limits.Count: > 0 } metadata
        ? LongWork.ValuesIn(metadata.Limits.WorkOn(FeedFootprint.SizeOf(metadata, HeldAt(metadata))).Nanoseconds)
        : 0;

    public override Usage Usage => State.Usage;

    public static string IdOf(long id) => id.ToString("x16", null);

    /// <summary>Why a request that expects this id, if it names one, cannot have the feed; or null.</summary>
    public static string? IdFault(LiveFeed? feed, string expected) =>
        expected.Length == 0 || expected == feed?.FeedId ? null
        : feed is null ? "the request has a feed_id, but the feed no longer exists"
        : $"the request has another feed_id than {feed.FeedId}, so the feed has started afresh since";

    /// <summary>The feed, if that is what owns the name, and it has the id that a request expects.</summary>
    public static LiveFeed Require(StateMachine? machine, string name, string expectedId = "") =>
        machine is null ? throw RejectedException.MissingFeed(name)
        : machine is not LiveFeed feed ? throw NotAFeed(machine, name)
        : IdFault(feed, expectedId) is { } fault
            ? throw RejectedException.OfFeed(RefusalKind.FailedPrecondition, name, fault)
        : feed;

    public static RejectedException NotAFeed(StateMachine owner, string name) =>
        RejectedException.OfFeed(RefusalKind.FailedPrecondition, name, $"the name belongs to the {owner}");

    /// <summary>About how many entries its window holds at this metadata. Safe on any thread.</summary>
    public long HeldAt(FeedMetadata metadata) => metadata.Settings is { HasDuration: false, IsMerged: false }
        ? metadata.Total - metadata.FirstHeld
        : State.Counts is var counts ? counts.Held + Math.Max(0, metadata.Total - counts.Total) : 0;

    /// <summary>At this metadata, no sample before the index is in the window. Safe on any thread.</summary>
    public long HeldFrom(FeedMetadata metadata) =>
        metadata.Settings.IsMerged ? 0 : Math.Max(metadata.FirstHeld, State.Counts.OldestIndex);

    /// <summary>At most how much more it holds once its metadata has moved.</summary>
    /// <param name="before">The metadata before.</param>
    /// <param name="after">The metadata after.</param>
    /// <param name="samples">How many more entries its window has then, where that has been looked up.</param>
    public Usage Growth(FeedMetadata before, FeedMetadata after, long? samples = null)
    {
        long held = HeldAt(before);
        long more = samples ?? (after.Settings.HasDuration
            ? Math.Min(after.Total - before.Total, after.Settings.CountBound)
            : Math.Max(0, after.Total - after.FirstHeld - (before.Total - before.FirstHeld)));
        return new Usage(more, Math.Max(0, FeedFootprint.Growth(before, after, held, more)));
    }

    public FeedView View(string name) => State.View;

    public LossWindow WindowOf(string name) => State.Window;

    public IEnumerable<LimitState> LimitStates(string subject, bool beneath) => State.Limits.States;

    public void SetLimit(Plan plan, Draft draft, string subject, RiskLimit limit, ServerLimits quotas) =>
        FeedChanges.SetLimit(plan, draft, limit, quotas);

    public void DeleteLimit(Plan plan, Draft draft, string subject, string name) =>
        FeedChanges.DeleteLimit(plan, draft, name);

    public SubjectSize SizeOf(string name) => State.Size;

    public override TimeSpan HistoryAt(Metadata metadata) => ((FeedMetadata)metadata).Settings.History;

    public override byte[] EncodeSettings(bool withLog = false) => EncodeSettings(Committed.Settings, withLog);

    public byte[] EncodeSettings(FeedConfiguration settings, bool withLog)
    {
        FeedSettingsRecord record = settings.ToRecord();
        if (withLog && !HasLog)
        {
            // Its log begins now.
            record.InMemory = false;
        }
        else if (!ReferenceEquals(settings, Original))
        {
            record.Original = Original.ToRecord();
        }

        return RecordCodec.Encode(record);
    }

    public override Func<Checkpoint>? CheckpointIfDue() => State.CheckpointIfDue();

    public override void Unload() => State.Unload();

    protected override Entry Decode(Metadata before, LogEntry stored) =>
        FeedEntry.Decode(this, (FeedMetadata)before, stored);

    protected override RevisionEvents? Apply(Entry entry) => State.Apply((FeedEntry)entry);
}
