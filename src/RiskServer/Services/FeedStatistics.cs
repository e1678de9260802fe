using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Services;

/// <summary>The counts and limits of a feed or a node. What is not known, or does not apply, is null.</summary>
internal sealed record FeedStatistics(string Name)
{
    public long? Count { get; init; }

    public long? Total { get; init; }

    public long? Revision { get; init; }

    public long? Late { get; init; }

    /// <summary>Those since it was loaded.</summary>
    public long? Breaches { get; init; }

    public bool? IsBroken { get; init; }

    /// <summary>For the root of a book: its positions.</summary>
    public long? Positions { get; init; }

    /// <summary>For a node of a timeline: its times that are not complete.</summary>
    public long? Pending { get; init; }

    public IReadOnlyList<LimitState> Limits { get; init; } = [];

    public bool IsPlaceholder => Limits is [{ IsPlaceholder: true }];

    /// <summary>Stands for a feed or a book that could not be read.</summary>
    public static FeedStatistics Placeholder(string name, string note) =>
        new(name) { Limits = [LimitState.Placeholder(name, note)] };

    /// <summary>
    /// A feed, or a book's root and its nodes that have limits, as of the last change. Safe on any thread.
    /// </summary>
    public static FeedStatistics[] Of(StateMachine machine)
    {
        FeedStatistics[] subjects = machine switch
        {
            LiveFeed feed => [OfFeed(feed)],
            LiveBook book => [.. OfNodes(book)],
            _ => [],
        };
        return machine.IsBroken ? [.. subjects.Select(one => one.AsUnknown(Repairs.Problem(machine)))] : subjects;
    }

    public FeedStatistics AsUnknown(string note) =>
        this with { Limits = [.. Limits.Select(state => state with { IsUnknown = true, Value = null, Note = note })] };

    private static FeedStatistics OfFeed(LiveFeed feed)
    {
        (FeedCounts counts, LimitMonitor limits) = (feed.State.Counts, feed.State.Limits);
        return new(feed.Name)
        {
            Count = counts.Count,
            Total = counts.Total,
            Revision = counts.Revision,
            Late = counts.Late,
            Breaches = limits.Breaches,
            IsBroken = feed.IsBroken,
            Limits = limits.States,
        };
    }

    // A series for every position would swamp a scraper.
    private static IEnumerable<FeedStatistics> OfNodes(LiveBook book)
    {
        BookSize size = book.Size;
        yield return OfNode(NodePath.Root, size.Root, book.Limits.Find(NodePath.Root)?.Monitor);
        foreach (LimitedNode node in book.Limits.AtOrBeneath(NodePath.Root).Where(node => node.Path != NodePath.Root))
        {
            yield return OfNode(node.Path, node.Counts, node.Monitor);
        }

        FeedStatistics OfNode(string path, NodeCounts counts, LimitMonitor? limits) => new(book.NameOf(path))
        {
            Count = counts.Count,
            Total = counts.Total,
            Revision = counts.Revision,
            Late = counts.Late,
            Breaches = limits?.Breaches ?? 0,
            IsBroken = book.IsBroken,
            Positions = path == NodePath.Root ? size.Positions : null,
            Pending = size.IsTimeline ? counts.Pending : null,
            Limits = limits?.States ?? [],
        };
    }
}
