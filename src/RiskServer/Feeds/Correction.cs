using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Feeds;

/// <summary>A request to amend a sample. A value that is null stays as it was.</summary>
internal sealed record Correction(string Feed, string FeedId, string Id, ulong Index, bool Voids, string Reason)
{
    public double? Loss { get; init; }

    public double? Weight { get; init; }

    public string? State { get; init; }

    public double? Background { get; init; }

    /// <summary>Refuses a malformed one.</summary>
    public Correction Checked(ServerLimits quotas) =>
        (Names.Fault(Id, quotas) is { } fault ? $"the amendment_id {fault}"
            : Names.ReasonFault(Reason, quotas) ?? (Voids ? null : ValueFault(quotas))) is { } problem
        ? throw RejectedException.OfFeed(RefusalKind.InvalidArgument, Feed, problem)
        : this;

    /// <summary>Its audit record, or null if its sample is not in the window. Needs the feed's lock.</summary>
    public SampleAmendment? Propose(LiveFeed feed, string key)
    {
        if (feed.Original.IsMerged)
        {
            throw RejectedException.OfFeed(
                RefusalKind.FailedPrecondition, Feed, $"it cannot be amended: {MergedContents.NoOrder}");
        }

        if (Index > long.MaxValue || !feed.State.Window.TryGet((long)Index, out Sample sample))
        {
            return null;
        }

        Sample old = sample with { TimeUnixNanos = null };
        return old.Background is null && Background is not null
            ? throw RejectedException.OfFeed(
                RefusalKind.FailedPrecondition, Feed, "its samples have no background to replace")
            : new SampleAmendment(Id, (long)Index, old, Corrected(old), Voids, Reason, key);
    }

    /// <summary>Whether a stored amendment is this one. The reason may be worded differently.</summary>
    public bool IsSameAs(SampleAmendment stored) =>
        (ulong)stored.Index == Index && stored.Voided == Voids && Corrected(stored.Old) == stored.New;

    public RejectedException OutsideWindow(FeedCounts counts) => RejectedException.OfFeed(
        RefusalKind.OutOfRange,
        Feed,
        Index >= (ulong)counts.Total
            ? $"there is no sample {Index}: it has had {counts.Total:N0}, numbered from 0"
            : $"sample {Index} has left the window, whose oldest index is {counts.OldestIndex}");

    private string? ValueFault(ServerLimits quotas) =>
        this is { Loss: null, Weight: null, State: null, Background: null }
            ? "an amendment needs void_sample, or a replacement with at least one value"
        : CheckedBatches.NumberFault(Loss ?? 0, isWeight: false, quotas) is { } loss ? $"the new loss {loss}"
        : CheckedBatches.NumberFault(Weight ?? 0, isWeight: true, quotas) is { } weight ? $"the new weight {weight}"
        : CheckedBatches.NumberFault(Background ?? 0, isWeight: false, quotas) is { } background
            ? $"the new background {background}"
        : State?.Length > 0 && Names.Fault(State, quotas) is { } state ? $"the new state {state}"
        : null;

    private Sample Corrected(Sample old) => new(Loss ?? old.Loss)
    {
        Weight = Voids ? 0 : Weight ?? old.Weight,
        State = State ?? old.State,
        Background = Background ?? old.Background,
    };
}
