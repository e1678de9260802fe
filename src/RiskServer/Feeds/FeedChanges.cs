using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Feeds;

/// <summary>Decides the changes of a feed that need only its metadata. Each draft is of a feed.</summary>
internal static class FeedChanges
{
    /// <summary>
    /// A limit is a revision of its feed, so every replica and every replay checks it at the same place.
    /// </summary>
    public static void SetLimit(Plan plan, Draft draft, RiskLimit limit, ServerLimits quotas)
    {
        LimitSet limits = MetadataOf(draft).Limits;
        RiskLimit? old = limits.Find(limit.Name);
        if (old is null && limits.Count >= quotas.MaxLimitsPerFeed)
        {
            throw RejectedException.OverQuota(
                $"feed \"{draft.Machine.Name}\" would have", limits.Count + 1, "limits", quotas.MaxLimitsPerFeed);
        }

        if (limit != old)
        {
            ChangeLimits(plan, draft, new FeedChange { SetLimit = limit });
        }
    }

    public static void DeleteLimit(Plan plan, Draft draft, string name) => ChangeLimits(
        plan,
        draft,
        MetadataOf(draft).Limits.Find(name) is null
            ? throw RejectedException.OfFeed(RefusalKind.NotFound, draft.Machine.Name, $"it has no limit \"{name}\"")
            : new FeedChange { DeleteLimit = name });

    /// <summary>False if the feed does not know the producer.</summary>
    public static bool ForgetProducer(Plan plan, Draft draft, string producer)
    {
        bool isKnown = MetadataOf(draft).Producers.All.ContainsKey(producer);
        if (isKnown)
        {
            plan.Append(draft, FeedEntry.Of(draft, new FeedChange { ForgottenProducers = [producer] }));
        }

        return isKnown;
    }

    public static void Resize(Plan plan, Draft draft, FeedConfiguration settings)
    {
        FeedMetadata feed = MetadataOf(draft);
        if (ResizeFault(feed, settings, plan.Now) is { } fault)
        {
            throw RejectedException.OfFeed(RefusalKind.FailedPrecondition, draft.Machine.Name, fault);
        }

        if (settings != feed.Settings)
        {
            var change = new NewSettings(settings, feed.NewestTime == long.MinValue ? null : feed.NewestTime);
            plan.Append(draft, FeedEntry.Of(draft, new FeedChange { Settings = change }));
            draft.Write.Settings = ((LiveFeed)draft.Machine).EncodeSettings(settings, withLog: false);
        }
    }

    private static FeedMetadata MetadataOf(Draft draft) => (FeedMetadata)draft.Metadata;

    private static string? ResizeFault(FeedMetadata feed, FeedConfiguration settings, long now)
    {
        FeedConfiguration old = feed.Settings;
        string? fixedSetting = settings.InMemory != old.InMemory ? "in_memory"
            : settings.Window.HalfLife != old.Window.HalfLife ? "half_life"
            : settings.Window.SignificantDigits != old.Window.SignificantDigits ? "significant_digits"
            : null;
        return fixedSetting is not null
            ? $"{fixedSetting} cannot be changed; give it as it is, and change only the window or the history"
            : !settings.HasDuration || settings.Window.Duration == old.Window.Duration ? null
            : feed.TimedFrom > Math.Max(feed.FirstHeld, feed.Total - settings.CountBound)
                ? $"its sample {feed.TimedFrom - 1} has no time, which window_duration needs; give it a window_count"
            : !old.HasDuration && feed.NewestTime > now + settings.GreatestLead.Nanos()
                ? $"its latest time is {(feed.NewestTime - now) / 1e9:#,0.###} s ahead of the server's clock, so "
                    + "window_duration would empty the window"
            : null;
    }

    private static void ChangeLimits(Plan plan, Draft draft, FeedChange change)
    {
        FeedEntry entry = FeedEntry.Of(draft, change);
        plan.RequireRoom(newMachines: 0, entry.Growth);
        plan.Append(draft, entry);
        if (!draft.Machine.HasLog)
        {
            // Its limits are kept in a checkpoint of nothing else.
            draft.Write.Checkpoint = new EncodedCheckpoint(new Checkpoint
            {
                Limits =
                    { entry.Metadata.Limits.All.Select(set => new LimitStateRecord { Limit = set.Limit.ToRecord() }) },
            });
        }
    }
}
