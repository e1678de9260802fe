using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Feeds;

/// <summary>New settings for a feed, and its latest time until then.</summary>
internal sealed record NewSettings(FeedConfiguration Settings, long? NewestTime);

/// <summary>What one revision does to a feed.</summary>
internal sealed record FeedChange
{
    public List<Batch>? Batches { get; init; }

    public SampleAmendment? Amendment { get; init; }

    public RiskLimit? SetLimit { get; init; }

    public string? DeleteLimit { get; init; }

    public NewSettings? Settings { get; init; }

    /// <summary>They are forgotten after the batches are counted.</summary>
    public List<string>? ForgottenProducers { get; set; }
}

/// <summary>One revision of a feed.</summary>
internal sealed class FeedEntry(FeedChange change, long firstIndex) : Entry
{
    public FeedChange Change => change;

    public FeedMetadata Metadata => (FeedMetadata)After;

    public override long Size => After.Total - firstIndex;

    public override ChangeKind Kind => change switch
    {
        { Amendment: not null } => ChangeKind.Amendment,
        { SetLimit: not null } or { DeleteLimit: not null } => ChangeKind.Limit,
        { Settings: not null } => ChangeKind.Settings,
        _ => ChangeKind.Samples,
    };

    // One may evict most of a large window, and the other make it sort.
    public override bool IsSlow => change.Settings is not null || change.SetLimit is not null;

    /// <summary>The draft's next revision, for a change without batches.</summary>
    public static FeedEntry Of(Draft draft, FeedChange change, FeedMetadata? prepared = null)
    {
        var before = (FeedMetadata)draft.Metadata;
        FeedMetadata after = (prepared ?? before).With(change, draft.Position.Revision + 1);
        var feed = (LiveFeed)draft.Machine;
        return new FeedEntry(change, before.Total)
        {
            After = after,
            Growth = feed.Growth(before, after),
            Audit = AuditOf(feed, before, change),
        };
    }

    public static FeedEntry Decode(LiveFeed feed, FeedMetadata before, LogEntry stored)
    {
        Change record = stored.Change;
        FeedChange change = Read(feed.Name, stored);
        FeedMetadata after = record.FirstIndex == before.Total ? before : throw feed.Lacks(stored.Revision);
        foreach (Batch batch in change.Batches ?? [])
        {
            after = after.With(CheckedBatch.Of(batch), record.TimeUnixNanos);
        }

        after = after.With(change, stored.Revision);
        return new FeedEntry(change, before.Total) { After = after, Growth = feed.Growth(before, after) };
    }

    /// <exception cref="InvalidDataException">It is no change of a feed.</exception>
    public static FeedChange Read(string feed, LogEntry stored)
    {
        Change record = stored.Change;
        var change = new FeedChange
        {
            Batches = record.Batches.Count > 0 ? [.. record.Batches.Select(Columns.ToBatch)] : null,
            Amendment = record.Amendment?.ToModel(),
            SetLimit = record.SetLimit?.ToModel(),
            DeleteLimit = record.DeleteLimit.Length > 0 ? record.DeleteLimit : null,
            Settings = record.Settings is not { } settings ? null : new NewSettings(
                settings.Settings.ToModel(),
                settings.HasNewestTimeUnixNanos ? settings.NewestTimeUnixNanos : null),
            ForgottenProducers = record.ForgottenProducers.Count > 0 ? [.. record.ForgottenProducers] : null,
        };
        return change.Batches is not null || change != new FeedChange()
            ? change
            : throw new InvalidDataException($"revision {stored.Revision} of feed \"{feed}\" is of an unknown kind");
    }

    public override Change ToRecord()
    {
        var record = new Change
        {
            FirstIndex = firstIndex,
            Amendment = change.Amendment?.ToRecord(),
            SetLimit = change.SetLimit?.ToRecord(),
            DeleteLimit = change.DeleteLimit ?? "",
        };
        for (int i = 0; i < change.Batches?.Count; i++)
        {
            record.Batches.Add(change.Batches[i].ToRecord());
        }

        if (change.ForgottenProducers is { } forgotten)
        {
            record.ForgottenProducers.AddRange(forgotten);
        }

        if (change.Settings is { } settings)
        {
            record.Settings = new() { Settings = settings.Settings.ToRecord() };
            if (settings.NewestTime is { } newest)
            {
                record.Settings.NewestTimeUnixNanos = newest;
            }
        }

        return record;
    }

    private static AuditEntry? AuditOf(LiveFeed feed, FeedMetadata before, FeedChange change) => change switch
    {
        { Amendment: { } amendment } => AuditEntry.OfAmendment(feed.Name, amendment),
        { SetLimit: { } limit } => AuditEntry.OfLimit(feed.Name, before.Limits.Find(limit.Name), limit),
        { DeleteLimit: { } name } => AuditEntry.OfLimit(feed.Name, before.Limits.Find(name), null),
        { Settings.Settings: { } settings } => new(
            AuditActions.UpdateFeed, feed.Name, before.Settings.Describe(feed.FeedId), settings.Describe(feed.FeedId)),
        _ => null,
    };
}
