using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Services;

/// <summary>One feed in memory. Its breaches are those since it was loaded.</summary>
internal sealed record FeedStatistics(
    string Name,
    long Count,
    long Total,
    long Revision,
    long Late,
    long Breaches,
    bool IsBroken,
    IReadOnlyList<LimitState> Limits)
{
    /// <summary>For the root of a book: its positions.</summary>
    public long? Positions { get; init; }

    /// <summary>For a node of a timeline: its times that are not complete.</summary>
    public long? Pending { get; init; }
}

/// <summary>How the server is doing, for health checks and metrics. It waits for nothing.</summary>
internal sealed class StatusService(CommitLog log, Counters counters)
{
    /// <summary>False on a replica that cannot reach its database, and once the engine is stopping.</summary>
    public bool IsReady => !log.IsStopping && log.IsCurrent;

    public bool IsStorageFailing => log.IsStorageFailing;

    /// <summary>The feeds and books that have failed in memory, and are being loaded again.</summary>
    public int Broken => log.Repairs.Count;

    /// <summary>
    /// What is wrong although the server can answer, or null. It names nothing, since anyone may ask.
    /// </summary>
    public string? Trouble => (Broken, IsStorageFailing) switch
    {
        (0, false) => null,
        (0, true) => "storage is failing",
        var (count, failing) =>
            $"{(failing ? "storage is failing; " : "")}broken and being loaded again: {count:N0} of the feeds",
    };

    public long GateRefusals => counters.GateRefusals;

    public MemoryBudget Memory => log.Table.Budget;

    public EngineStatistics Statistics => counters.Read(log.Table.Count, Memory.Resident.Samples);

    /// <summary>The feeds in memory that the caller may see, each as of its last change.</summary>
    public IReadOnlyList<FeedStatistics> FeedStatistics(Caller caller) =>
    [
        .. from feed in log.Table.List(caller.Prefix).OfType<LiveFeed>()
           let counts = feed.State.Counts
           let limits = feed.State.Limits
           select new FeedStatistics(
               feed.Name, counts.Count, counts.Total, counts.Revision, counts.Late, limits.Breaches, feed.IsBroken,
               AsKnownNow(feed, limits.States)),
        .. Names.Ancestors(caller.Prefix).Select(log.Table.Find).Concat(log.Table.List(caller.Prefix))
            .OfType<LiveBook>()
            .SelectMany(NodeStatistics).Where(node => caller.Covers(node.Name)),
    ];

    // The root, and the nodes that have limits. A series for every position would swamp a scraper.
    private IEnumerable<FeedStatistics> NodeStatistics(LiveBook book)
    {
        (BookSize size, LimitMonitor? limits) = (book.Size, book.Limits.Find(NodePath.Root)?.Monitor);
        yield return Of(book.Name, size.Root, limits) with { Positions = size.Positions };
        foreach (LimitedNode node in book.Limits.AtOrBeneath(NodePath.Root).Where(node => node.Path != NodePath.Root))
        {
            yield return Of(book.NameOf(node.Path), node.Counts, node.Monitor);
        }

        FeedStatistics Of(string name, NodeCounts counts, LimitMonitor? monitor) => new(
            name, counts.Count, counts.Total, counts.Revision, counts.Late, monitor?.Breaches ?? 0, book.IsBroken,
            AsKnownNow(book, monitor?.States ?? []))
        { Pending = size.IsTimeline ? counts.Pending : null };
    }

    private IReadOnlyList<LimitState> AsKnownNow(StateMachine machine, IReadOnlyList<LimitState> states) =>
        machine.IsBroken || !log.IsCurrent
            ? [.. states.Select(state => state with { IsUnknown = true, Value = null })]
            : states;
}
