using System.Collections.Immutable;
using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>How far a producer has come in its source, and when it last wrote.</summary>
internal readonly record struct Bookmark(ulong SourcePosition, long Seen);

/// <summary>A book's limits and producers. Everything else about a book is decided on its tentative state.</summary>
internal sealed record BookMetadata : Metadata
{
    public static BookMetadata Empty { get; } = new();

    /// <summary>By the node's path. No set is empty.</summary>
    public ImmutableDictionary<string, LimitSet> Limits { get; private init; } = [];

    public int LimitCount { get; private init; }

    public override bool HasLimits => LimitCount > 0;

    /// <summary>The different measures of the limits, by their text, each with the number of limits on it.</summary>
    public ImmutableDictionary<string, (Measure Measure, int Uses)> Measures { get; private init; } = [];

    public ImmutableDictionary<string, Bookmark> Producers { get; init; } = [];

    public string? DisplaceableProducer(long now) =>
        ProducerQuota.Displaceable(Producers.Select(pair => (pair.Key, pair.Value.Seen)), now);

    public LimitSet LimitsOf(string path) => Limits.GetValueOrDefault(path, LimitSet.Empty);

    public BookMetadata With(string path, LimitSet limits) => this with
    {
        Limits = limits.Count == 0 ? Limits.Remove(path) : Limits.SetItem(path, limits),
        LimitCount = LimitCount + limits.Count - LimitsOf(path).Count,
        Measures = Count(Count(Measures, LimitsOf(path), -1), limits, 1),
    };

    /// <summary>The limits on the nodes that an update touches, from the root down.</summary>
    public List<(string Path, DefinedLimit Limit)> LimitsOn(BookUpdate update) => LimitCount == 0
        ? []
        : [.. update.Nodes(withPositions: true).SelectMany(path => LimitsOf(path).All.Select(limit => (path, limit)))];

    /// <summary>About the most that checking one node takes.</summary>
    public double NanosecondsOn(DataSize size, int mostPerNode = 64) => Measures.Count > mostPerNode
        ? mostPerNode * size.Sort.Nanoseconds
        : Measures.Values.Sum(used => used.Measure.WorkOn(size).Nanoseconds);

    private static ImmutableDictionary<string, (Measure Measure, int Uses)> Count(
        ImmutableDictionary<string, (Measure Measure, int Uses)> measures, LimitSet limits, int step) =>
        limits.All.Aggregate(measures, (counted, limit) =>
            counted.GetValueOrDefault(limit.Limit.Measure).Uses + step is > 0 and var uses
                ? counted.SetItem(limit.Limit.Measure, (limit.Measure, uses))
                : counted.Remove(limit.Limit.Measure));
}
