namespace RiskGrpc.Server.Model;

/// <summary>A threshold on a measure. It is breached while the value is strictly above.</summary>
internal sealed record RiskLimit(string Name, string Measure, double Threshold);

/// <summary>One evaluation of a measure.</summary>
/// <param name="Value">Null where the measure is undefined, or failed.</param>
/// <param name="Note">For people: why there is no value, or a caution.</param>
/// <param name="Failure">What the evaluation threw, if it did. The value is then unknown, not undefined.</param>
internal readonly record struct MeasuredValue(double? Value, string Note, Exception? Failure = null);

/// <summary>How a limit stood at its latest check.</summary>
/// <param name="Subject">The feed or node that it is on.</param>
/// <param name="Limit">The limit.</param>
/// <param name="Breached">What the latest check that had a value found.</param>
/// <param name="Value">The measure's value, if it has one.</param>
/// <param name="Note">For people: why there is no value, or a caution.</param>
/// <param name="SinceRevision">The revision of its latest event, or the one that set it if that is later.</param>
/// <param name="IsUnknown">The check failed or is out of date, so the limit must not be shown as held.</param>
internal sealed record LimitState(
    string Subject, RiskLimit Limit, bool Breached, double? Value, string Note, long SinceRevision, bool IsUnknown)
{
    /// <summary>The revision of its latest breach or recovery since it was set, or 0.</summary>
    public long EventRevision { get; init; }

    /// <summary>It is no limit, but stands for whatever limits a subject has that could not be read.</summary>
    public bool IsPlaceholder => Limit.Name.Length == 0;

    public static LimitState Placeholder(string subject, string note) =>
        new(subject, new RiskLimit("", "", 0), false, null, note, 0, IsUnknown: true);
}

/// <summary>What happened to a limit. The numbers are stored.</summary>
internal enum CrossingKind
{
    Breach = 1,
    Recovery = 2,

    /// <summary>It was deleted while breached.</summary>
    Removed = 3,
}

/// <summary>What a revision did, as the cause of its limit events. The numbers are stored.</summary>
internal enum ChangeKind
{
    /// <summary>Format 1 did not say.</summary>
    Unrecorded = 0,
    Samples = 1,
    Amendment = 2,
    Limit = 3,
    Settings = 4,
}

/// <summary>A limit event: a breach, a recovery, or the removal of a breached limit.</summary>
internal sealed record LimitCrossing(
    string Subject, string SubjectId, long Revision, RiskLimit Limit, CrossingKind Kind, double? Value, long Time)
{
    public ChangeKind Cause { get; init; }

    /// <summary>The key that made the revision.</summary>
    public string Key { get; init; } = "";
}

/// <summary>The limit events of one revision, which are stored and sent together.</summary>
internal sealed record RevisionEvents(long Revision, IReadOnlyList<LimitCrossing> Crossings);

/// <summary>
/// One limit, held against an update of a book. For a key that does not cover the node, it has no more.
/// </summary>
internal sealed record GateVerdict(string Node, string LimitName, bool Blocks)
{
    public RiskLimit? Limit { get; init; }

    public double? Before { get; init; }

    public double? After { get; init; }
}
