using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Limits;

/// <summary>Holds one subject against its limits, and notices each breach and recovery. One thread at a time.</summary>
internal sealed class LimitMonitor(string subjectName, LimitChecker checker)
{
    private LimitSet _defined = LimitSet.Empty;
    private Watched[] _limits = [];

    /// <summary>The breaches seen since the subject was loaded. Safe on any thread.</summary>
    public long Breaches { get; private set; }

    /// <summary>By name, as of the last check. Safe on any thread.</summary>
    public IReadOnlyList<LimitState> States => [.. _limits.Select(limit => limit.State)];

    /// <summary>Checks every limit at the subject's revision. Gives the events, if there are any.</summary>
    public List<LimitCrossing>? Check(LimitSet limits, in FeedView subject, long time)
    {
        List<LimitCrossing>? events = null;
        Watched[] watched = _limits;
        if (limits != _defined)
        {
            foreach (Watched gone in watched)
            {
                if (gone.Breached && limits.Find(gone.Defined.Limit.Name) is null)
                {
                    (events ??= []).Add(Crossing(subject, gone, CrossingKind.Removed, null, time));
                }
            }

            watched = Define(limits);
        }

        foreach (Watched limit in watched)
        {
            MeasuredValue measured = checker.Measure(limit.Defined, subject);
            if (measured.Value is { } value && (value > limit.Defined.Limit.Threshold) != limit.Breached)
            {
                (limit.Breached, limit.EventRevision) = (!limit.Breached, subject.Revision);
                Breaches += limit.Breached ? 1 : 0;
                CrossingKind kind = limit.Breached ? CrossingKind.Breach : CrossingKind.Recovery;
                (events ??= []).Add(Crossing(subject, limit, kind, value, time));
            }

            Publish(limit, measured);
        }

        // A new limit is shown only once it has been checked.
        (_defined, _limits) = (limits, watched);
        return events;
    }

    /// <summary>
    /// Takes the status of each limit from the store and not from the window: a rebuilt window sums in another order,
    /// and must not contradict an event that subscribers have seen. A check or <see cref="Refresh"/> must follow.
    /// </summary>
    /// <param name="limits">The limits now.</param>
    /// <param name="saved">How they stood at the checkpoint.</param>
    /// <param name="later">This subject's events since.</param>
    public void Restore(LimitSet limits, IEnumerable<LimitStateRecord> saved, IEnumerable<LimitCrossing> later)
    {
        Dictionary<string, (bool, long)> statuses = saved.ToDictionary(
            record => record.Limit.Name, record => (record.Breached, record.EventRevision));
        foreach (LimitCrossing stored in later)
        {
            statuses[stored.Limit.Name] = (stored.Kind == CrossingKind.Breach, stored.Revision);
        }

        (_defined, _limits) = (limits, Define(limits));
        foreach (Watched limit in _limits)
        {
            (limit.Breached, limit.EventRevision) = statuses.GetValueOrDefault(limit.Defined.Limit.Name);
        }
    }

    /// <summary>Gives the restored limits their values, without changing how they stand.</summary>
    public void Refresh(in FeedView subject)
    {
        foreach (Watched limit in _limits)
        {
            Publish(limit, checker.Measure(limit.Defined, subject));
        }
    }

    public IEnumerable<LimitStateRecord> Save() => _limits.Select(limit => new LimitStateRecord
    {
        Limit = limit.Defined.Limit.ToRecord(),
        SetRevision = limit.Defined.Revision,
        Breached = limit.Breached,
        EventRevision = limit.EventRevision,
    });

    private static LimitCrossing Crossing(
        in FeedView subject, Watched limit, CrossingKind kind, double? value, long time) =>
        new(subject.Name, subject.Id, subject.Revision, limit.Defined.Limit, kind, value, time);

    private void Publish(Watched limit, in MeasuredValue measured)
    {
        bool wasUnknown = limit.State is { IsUnknown: true };
        limit.State = new LimitState(
            subjectName,
            limit.Defined.Limit,
            limit.Breached,
            measured.Value,
            measured.Note,
            Math.Max(limit.Defined.Revision, limit.EventRevision),
            IsUnknown: measured.Failure is not null)
        {
            // A restart may recall an event of the limit that this one replaced.
            EventRevision = limit.EventRevision >= limit.Defined.Revision ? limit.EventRevision : 0,
        };
        if (measured.Failure is { } fault && !wasUnknown)
        {
            checker.LogUnknown(limit.State, fault);
        }
    }

    // A limit that is replaced keeps its status, so that raising a breached one is a recovery.
    private Watched[] Define(LimitSet limits)
    {
        Dictionary<string, Watched> old = _limits.ToDictionary(limit => limit.Defined.Limit.Name);
        return [.. limits.All.Select(defined => old.GetValueOrDefault(defined.Limit.Name) switch
        {
            { } same when ReferenceEquals(same.Defined, defined) => same,
            var replaced => new Watched(defined) { Breached = replaced?.Breached ?? false },
        })];
    }

    private sealed class Watched(DefinedLimit defined)
    {
        public DefinedLimit Defined => defined;

        public bool Breached { get; set; }

        public long EventRevision { get; set; }

        public LimitState State { get; set; } = null!;
    }
}
