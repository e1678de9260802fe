using RiskGrpc.Core;

namespace RiskGrpc.Server.Queries;

/// <summary>A feed at one instant. Whoever hands it over keeps <paramref name="Law"/> still while it is read.</summary>
/// <param name="Name">The feed's name.</param>
/// <param name="Id">Its id; empty for a temporary feed.</param>
/// <param name="Count">The samples in its window.</param>
/// <param name="Total">All samples ever accepted.</param>
/// <param name="Revision">The changes applied.</param>
/// <param name="Late">The samples that arrived already outside the window.</param>
/// <param name="NewestTimeUnixNanos">The latest sample time seen.</param>
/// <param name="SignificantDigits">The digits that losses are rounded to; 0 for exact losses.</param>
/// <param name="Law">The law of its window; null for a feed that does not exist.</param>
internal readonly record struct FeedView(
    string Name,
    string Id,
    long Count,
    long Total,
    long Revision,
    long Late,
    long? NewestTimeUnixNanos,
    int SignificantDigits,
    SampleDistribution? Law)
{
    /// <summary>For a node of a timeline: its times that are not complete.</summary>
    public long Pending { get; init; }

    /// <summary>For a node of a timeline: the paths of some positions that are behind.</summary>
    public IReadOnlyList<string>? WaitingFor { get; init; }

    /// <summary>For a node: nothing is at or beneath it, as when its name is misspelt in a limit.</summary>
    public bool HasNoPositions { get; init; }

    public bool Exists => Law is not null;

    public static FeedView Missing(string name) => new(name, "", 0, 0, 0, 0, null, 0, null);

    /// <summary>Samples to be reported on that no query can name.</summary>
    public static FeedView Nameless(SampleDistribution law) => Missing("") with { Law = law };

    /// <summary>A copy, made in O(n), that can be read after the feed has moved on.</summary>
    public FeedView Snapshot() => this with { Law = Law?.Snapshot() };
}
