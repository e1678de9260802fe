using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Feeds;

/// <summary>
/// Corrects one sample. It needs the sample's old value from the window and its id's history from the store, and the
/// committer waits for neither. So both are read first, and again if they may have changed in between.
/// </summary>
internal sealed class AmendCommand(Correction correction, Caller caller, string[] names, ServerLimits quotas)
    : Command(names, written: 1)
{
    private LiveFeed? _feed;
    private long _revision;
    private SampleAmendment? _proposed;
    private bool _wasOvertaken;

    /// <summary>As it was stored, now or before.</summary>
    public SampleAmendment Amendment { get; private set; } = null!;

    public bool IsDuplicate { get; private set; }

    public override bool NeedsStore => true;

    public override bool WasOvertaken => _wasOvertaken;

    public override bool NeedsPreparation(CommitLog log) => true;

    public override async ValueTask<IDisposable?> PrepareAsync(CommitLog log, CancellationToken cancellation)
    {
        FeedCounts counts;
        using (Outcome read = await log.RunAsync(new ReadCommand([correction.Feed]), cancellation))
        {
            _feed = LiveFeed.Require(read.Machines[0], correction.Feed, correction.FeedId);
            (counts, _proposed) = (_feed.State.Counts, correction.Propose(_feed, caller.Key));
        }

        SampleAmendment? original =
            await log.Store.FindAmendmentAsync(_feed.Id, correction.Id, cancellation).OrUnavailable();
        if (original is not null && !correction.IsSameAs(original))
        {
            throw RejectedException.OfFeed(
                RefusalKind.AlreadyExists,
                correction.Feed,
                $"the amendment_id \"{correction.Id}\" was used for a different correction");
        }

        (_revision, IsDuplicate) = (counts.Revision, original is not null);
        Amendment = original ?? _proposed ?? throw correction.OutsideWindow(counts);
        return null;
    }

    public override void Decide(Plan plan)
    {
        Draft? draft = plan.Open(correction.Feed);
        if (draft?.Machine != _feed || draft!.Metadata is not FeedMetadata feed
            || (!IsDuplicate && (feed.ReshapedAt > _revision || _proposed!.Index < _feed!.HeldFrom(feed))))
        {
            _wasOvertaken = true;
            plan.PrepareAgain();
        }
        else if (!IsDuplicate)
        {
            Stage(plan, draft, feed);
        }
    }

    private void Stage(Plan plan, Draft draft, FeedMetadata feed)
    {
        string state = _proposed!.New.State;
        if (state.Length > 0 && !feed.States.ContainsKey(state)
            && (feed = feed.WithoutStatesBefore(_feed!.HeldFrom(feed))).States.Count >= quotas.MaxStatesPerFeed)
        {
            throw RejectedException.OverQuota(
                $"feed \"{correction.Feed}\" would have", feed.States.Count + 1, "states", quotas.MaxStatesPerFeed);
        }

        Amendment = _proposed with { Revision = draft.Position.Revision + 1, Time = plan.Now };
        FeedEntry entry = FeedEntry.Of(draft, new FeedChange { Amendment = Amendment }, feed);
        plan.RequireRoom(newMachines: 0, entry.Growth);
        plan.Append(draft, entry);
        draft.Write.Amendments.Add(Amendment);
    }
}
