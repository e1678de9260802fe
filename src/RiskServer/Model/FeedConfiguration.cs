using RiskGrpc.Core;

namespace RiskGrpc.Server.Model;

/// <summary>A feed's settings, known to be valid.</summary>
/// <param name="Window">Which samples it keeps.</param>
/// <param name="InMemory">Its samples are not stored.</param>
internal sealed record FeedConfiguration(WindowSettings Window, bool InMemory = false)
{
    public static FeedConfiguration Default { get; } = new(new WindowSettings());

    /// <summary>How long its log is kept, for reads as of an earlier instant.</summary>
    public TimeSpan History { get; init; }

    public bool HasDuration => Window.Duration > TimeSpan.Zero;

    public bool IsMerged => Window.SignificantDigits > 0;

    /// <summary>The most samples that the window can hold, as far as counting alone tells.</summary>
    public long CountBound { get; } =
        Window.Count > 0 ? Window.Count
        : Window.HalfLife > 0 && Window.Duration == TimeSpan.Zero ? new Decay(Window.HalfLife, 0).Reach
        : long.MaxValue;

    /// <summary>Whether nothing ever leaves the feed.</summary>
    public bool IsUnbounded => CountBound == long.MaxValue && !HasDuration && !IsMerged;

    /// <summary>How far a sample's time may be ahead of the clock on a feed with a duration.</summary>
    public TimeSpan GreatestLead => TimeSpan.FromTicks(
        Math.Clamp(Window.Duration.Ticks / 10, 5 * TimeSpan.TicksPerSecond, TimeSpan.TicksPerDay));

    /// <summary>For the audit record.</summary>
    public string Describe(string feedId) => AuditEntry.Fields(
        ("feed_id", feedId),
        ("window_count", Window.Count),
        ("window_duration", Window.Duration),
        ("half_life", Window.HalfLife),
        ("significant_digits", Window.SignificantDigits),
        ("in_memory", InMemory),
        ("history", History));
}
