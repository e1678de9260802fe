using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Services;

/// <summary>How the server is doing, for health checks and metrics.</summary>
internal sealed class StatusService(CommitLog log, StatisticsReader reader, Counters counters)
{
    // Each load takes one of a replica's connections.
    private const int ReadsAtOnce = 4;
    private const string Unread = "this replica could not read it from the database";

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

    /// <summary>The feeds in memory that the caller may see, each as of its last change. It never waits.</summary>
    public IReadOnlyList<FeedStatistics> FeedStatistics(Caller caller) => InMemory(caller, FeedSelection.All);

    /// <summary>
    /// The selected feeds of the whole store. A replica loads those that it must, and gives a placeholder for what it
    /// could not read by the deadline; the placeholder has no name if it cannot even say which feeds those are.
    /// </summary>
    public async Task<IReadOnlyList<FeedStatistics>> FeedStatisticsAsync(
        Caller caller, FeedSelection selection, CancellationToken deadline)
    {
        if (log.Follower is null)
        {
            return InMemory(caller, selection);
        }

        if (!log.IsCurrent
            || await Deadline.TryAsync(ListAsync(caller, selection, deadline), deadline) is not { } stored)
        {
            return [.. InMemory(caller, selection).Select(feed => feed.AsUnknown(Unread)), Placeholder("")];
        }

        FeedStatistics[]?[] found = [.. stored.Select(WithoutWaiting)];

        // A load that outlasts the deadline goes on, and serves the next caller.
        await Parallel.ForEachAsync(
            Enumerable.Range(0, found.Length).Where(i => found[i] is null && !deadline.IsCancellationRequested),
            new ParallelOptions { MaxDegreeOfParallelism = ReadsAtOnce },
            async (i, _) => found[i] = await Deadline.TryAsync(reader.RecallAsync(stored[i], deadline), deadline));
        return
        [
            .. found.SelectMany((subjects, i) => subjects ?? [Placeholder(stored[i].Row.Name)])
                .Select(feed => feed.IsPlaceholder && !caller.Covers(feed.Name) ? Placeholder("") : feed)
                .Where(feed => feed.IsPlaceholder || (caller.Covers(feed.Name) && selection.Includes(feed.Name)))
                .DistinctBy(feed => feed.Name),
        ];
    }

    private static FeedStatistics Placeholder(string name) => Services.FeedStatistics.Placeholder(name, Unread);

    private List<FeedStatistics> InMemory(Caller caller, FeedSelection selection) =>
    [
        .. from machine in Names.Ancestors(caller.Prefix).Select(log.Table.Find)
               .Where(machine => machine?.Type.OwnsSubtree == true).Concat(log.Table.List(caller.Prefix))
           where selection.Concerns(machine.Name, machine.Type.Kind, machine.Metadata.HasLimits)
           from feed in Services.FeedStatistics.Of(machine)
           where caller.Covers(feed.Name) && selection.Includes(feed.Name)
           select log.IsCurrent ? feed : feed.AsUnknown(Unread),
    ];

    private async ValueTask<List<ListedMachine>> ListAsync(
        Caller caller, FeedSelection selection, CancellationToken cancellation)
    {
        var above = await Names.Ancestors(caller.Prefix).ToAsyncEnumerable().Select(reader.FindBookAsync)
            .ToListAsync(cancellation);
        var within = await log.ListAsync(kind: null, caller.Prefix, "", int.MaxValue, cancellation, selection.Rows);
        return
        [
            .. above.Select(book => book?.Listed).Concat(within.Select(found => found.Listed)).OfType<ListedMachine>()
                .Where(listed => selection.Concerns(listed.Row.Name, listed.Row.Kind, listed.MayHaveLimits)),
        ];
    }

    private FeedStatistics[]? WithoutWaiting(ListedMachine listed)
    {
        bool isRowEnough = listed is { MayHaveLimits: false, Row.Kind: MachineKind.Feed };
        return log.Table.Find(listed.Row.Name) is { } machine && machine.Id == listed.Row.Id
            && (machine.Applied.Revision >= listed.Revision || isRowEnough)
            ? Services.FeedStatistics.Of(machine)
            : isRowEnough ? [new(listed.Row.Name) { Total = listed.Total, Revision = listed.Revision }]
            : reader.Remembered(listed);
    }
}
