using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// A replica's background work: it follows other replicas' notices, polls its machines in case one was lost, and knows
/// from that poll whether the database can be reached.
/// </summary>
internal sealed class ReplicaLink
{
    private const int MostAtOnce = 1024;
    private const int UnwatchedPerPoll = 256;

    private readonly CommitLog _log;
    private readonly ILogger _logger;
    private readonly Channel<string> _noticed = Channel.CreateBounded<string>(
        new BoundedChannelOptions(4096) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true });

    private string _lastPolled = "";

    public ReplicaLink(CommitLog log, Replication store, BackgroundWork background, TimeProvider time, ILogger logger)
    {
        (_log, _logger) = (log, logger);
        background.Repeat(stop => store.AnnounceAsync(time, stop));
        background.Repeat(stop => ListenAsync(store, stop));
        background.Repeat(FollowNoticesAsync);
        background.Repeat(PollAsync);
    }

    public bool IsConnected { get; private set; } = true;

    private MachineTable Table => _log.Table;

    // This begins again whenever the connection breaks, and so after each failover.
    private async Task ListenAsync(Replication store, CancellationToken stop)
    {
        if (await store.IsFailoverUnsafeAsync(stop))
        {
            _logger.NoSynchronousStandby();
        }

        await store.ListenAsync(Notice, stop);
    }

    private void Notice(string name)
    {
        if (Table.Find(name) is not null || Table.Changes.Has(name, orBeneath: true))
        {
            _noticed.Writer.TryWrite(name);
        }
    }

    private async Task FollowNoticesAsync(CancellationToken stop)
    {
        while (await _noticed.Reader.WaitToReadAsync(stop))
        {
            HashSet<string> names = [];
            while (names.Count < MostAtOnce && _noticed.Reader.TryRead(out string? name))
            {
                names.Add(name);
            }

            await FollowAsync([.. names]).WaitAsync(stop);
        }
    }

    private async Task PollAsync(CancellationToken stop)
    {
        try
        {
            // The watched machines every time, and the others in rotation.
            string[] others =
                [.. Table.List(after: _lastPolled).Take(UnwatchedPerPoll).Select(machine => machine.Name)];
            _lastPolled = others.Length == UnwatchedPerPoll ? others[^1] : "";
            foreach (string[] names in Table.Changes.Names.Union(others).Chunk(MostAtOnce).DefaultIfEmpty([]))
            {
                await FollowAsync(names).WaitAsync(stop);
            }

            SetConnected(true);
        }
        catch (RejectedException) when (!_log.IsStopping)
        {
            SetConnected(false);

            // Watchers read again and fail, where otherwise their silence would pass for "no change".
            Table.Changes.RaiseAll();
            Table.Events.RaiseAll();
        }
    }

    private async Task FollowAsync(string[] names)
    {
        // Any command on the machines catches them up.
        var follow = new ReadCommand([.. names.Where(CanTakeMore)])
        {
            IsBackground = true,
            TakesLock = false,
            AcceptsBroken = true,
        };
        (await _log.RunAsync(follow)).Dispose();
    }

    // Where estimators are slower than the writers, the backlog stays in the database and not in memory.
    private bool CanTakeMore(string name) =>
        Table.FindOwner(name) is not { IsBroken: false } machine
        || machine.Position.Revision - machine.Applied.Revision
            <= (machine.WorkPerEntry > LongWork.SmallWindow ? 1 : 64);

    private void SetConnected(bool connected)
    {
        if (connected != IsConnected)
        {
            IsConnected = connected;
            _logger.ReplicaConnection(
                connected ? LogLevel.Information : LogLevel.Warning, connected ? "has" : "has lost");
        }
    }
}
