using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// The way that every command goes: prepare, decide, commit, lock, apply. It serves any state machine. What needs no
/// store skips the commit queue and is settled on the caller's thread.
/// </summary>
internal sealed class CommitLog : IAsyncDisposable
{
    /// <summary>How long background work pauses after a failure.</summary>
    public static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    private const int MostRetries = 64;

    private readonly Store? _store;
    private readonly MachineTypes _types;
    private readonly EngineOptions _options;
    private readonly BackgroundWork _background;
    private readonly Admission _admission;
    private readonly Applier _applier;
    private readonly Plan _plan;
    private readonly Committer? _committer;
    private readonly CommitQueue? _queue;
    private ReplicaLink? _link;
    private volatile bool _isStopping;

    private CommitLog(Store? store, MachineTypes types, EngineOptions options, Counters counters, ILogger logger)
    {
        (_store, _types, _options) = (store, types, options);
        Table = new MachineTable(new MemoryBudget(options.Limits, options.Time, logger));
        _background = new BackgroundWork(options, logger);
        _admission = new Admission(this);
        _applier = new Applier(this, options);
        _plan = new Plan(Table, options.Limits, hasStore: false);
        Checkpoints = new CheckpointWriter(this, options, logger);
        Repairs = new Repairs(this, store, options.Time, logger, _background.Stopping);
        Follower =
            store?.Replication is { } replication ? new Follower(this, replication, types, options.Limits) : null;
        if (store is not null)
        {
            _committer = new Committer(this, store, options, counters, logger);
            _queue = new CommitQueue(_committer.CommitAsync, store.CommitBlocks);
        }
    }

    public MachineTable Table { get; }

    public CheckpointWriter Checkpoints { get; }

    public Repairs Repairs { get; }

    /// <summary>Null unless other servers write to the store.</summary>
    public Follower? Follower { get; }

    /// <summary>Whether a machine may go without a log, which no other replica could follow.</summary>
    public bool AllowsMachinesWithoutLog => Follower is null;

    public bool IsStopping => _isStopping;

    /// <summary>
    /// False on a replica that cannot reach its database, whose machines may therefore be out of date.
    /// </summary>
    public bool IsCurrent => _link?.IsConnected != false;

    public bool IsStorageFailing => _committer?.IsFailing == true;

    public long Now => _options.Time.UnixNanos();

    /// <summary>The store, for reading what machines do not hold in memory.</summary>
    public Store Store => _store ?? throw new RejectedException(
        RefusalKind.FailedPrecondition,
        "limits, amendments, keys and the audit record need a store, and this engine has none");

    /// <summary>Opens the store, upgrades it, and restores its machines.</summary>
    /// <exception cref="StoreException">The store is in use, corrupt, too new or out of reach.</exception>
    public static async Task<CommitLog> OpenAsync(
        EngineOptions options, MachineTypes types, Counters counters, ILogger logger, CancellationToken cancellation)
    {
        Store? store = options.Store is null ? null : await options.Store.OpenAsync(Upgrading, cancellation);
        var log = new CommitLog(store, types, options, counters, logger);
        try
        {
            await (store is null ? Task.CompletedTask : log.StartAsync(store, logger, cancellation));
            return log;
        }
        catch
        {
            await log.DisposeAsync();
            throw;
        }

        void Upgrading(int format)
        {
            logger.Upgrading(format);
            options.Faults?.Invoke(FaultPoint.DuringUpgrade);
        }
    }

    /// <summary>Submits a command and waits for its outcome, which the caller must dispose.</summary>
    public ValueTask<Outcome> RunAsync(Command command, CancellationToken cancellation = default) =>
        CompleteAsync(Submit(command, cancellation: cancellation));

    /// <summary>Takes the lock of one subject, which is up to date.</summary>
    public ValueTask<Outcome> ReadAsync(string name, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return RunAsync(new ReadCommand([name]), cancellation);
    }

    /// <summary>Runs a change, unless its caller has already left.</summary>
    public ValueTask<Outcome> ChangeAsync(ChangeCommand command, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return RunAsync(command, cancellation);
    }

    /// <summary>
    /// Starts a command on its way. <see cref="CompleteAsync"/> must follow, whatever happens to the caller.
    /// </summary>
    /// <param name="command">The command.</param>
    /// <param name="sequence">The commands that it must not overtake.</param>
    /// <param name="more">Another will follow at once, and may share its commit.</param>
    /// <param name="cancellation">Gives up while it has not yet been queued.</param>
    public Submission Submit(
        Command command, CommandSequence? sequence = null, bool more = false, CancellationToken cancellation = default)
    {
        var submission = new Submission(command, sequence, cancellation);
        if (!_admission.IsNeeded(submission))
        {
            Enqueue(submission);
        }
        else if (_admission.RunAsync(submission, BeginPreparation(submission)) is { IsCompleted: false } admitted)
        {
            // It may be waiting for something that is queued already.
            more = false;
            _ = FlushAfterAsync(admitted);
        }

        if (!more && (!submission.IsSettled || submission.Predecessor is not null))
        {
            Flush();
        }

        return submission;
    }

    public void Flush() => _queue?.Flush();

    /// <summary>Waits for the command's locks and applies its entries. If this throws, it holds none.</summary>
    public async ValueTask<Outcome> CompleteAsync(Submission submission)
    {
        await submission.Lock.Granted;
        IReadOnlyList<LimitCrossing> events = await _applier.ApplyAsync(submission);
        foreach (StateMachine? machine in submission.Command.AcceptsBroken ? [] : submission.Machines)
        {
            if (machine is { IsBroken: true })
            {
                submission.Lock.Dispose();
                throw submission.Entries.Count > 0
                    ? new OutcomeUnknownException(Repairs.Problem(machine))
                    : Repairs.Refusal(machine);
            }
        }

        return new Outcome(submission.Command.Names, submission.Machines, events, submission.Lock);
    }

    /// <summary>
    /// Takes one machine's lock for a preparation. A replica does not catch up first, so the decision must confirm it.
    /// </summary>
    public async ValueTask<MachineLock> LockAsync(StateMachine machine)
    {
        var request = new MachineLock();
        lock (Table.Gate)
        {
            request.Join([machine], Table.Gate);
        }

        await request.Granted;
        return request;
    }

    /// <summary>
    /// A page of the machines in the store, by name; of one kind, or of any. Each is given in memory, or as its row.
    /// Only rows are costly to list, so <paramref name="rows"/> narrows only those.
    /// </summary>
    public async ValueTask<List<(string Name, StateMachine? Machine, ListedMachine? Listed)>> ListAsync(
        MachineKind? kind, string prefix, string after, int most, CancellationToken cancellation,
        LimitedOrChosen? rows = null) =>
        _store?.Replication is { } shared
            ? [.. (await shared.ListAsync(kind, prefix, after, most, rows ?? LimitedOrChosen.Everything, cancellation)
                    .OrUnavailable())
                .Select(listed => (listed.Row.Name, (StateMachine?)null, (ListedMachine?)listed))]
            : [.. Table.List(prefix, after).Where(machine => kind is null || machine.Type.Kind == kind).Take(most)
                .Select(machine => (machine.Name, (StateMachine?)machine, (ListedMachine?)null))];

    /// <summary>Rebuilds a machine as it was at an instant, apart from the live one.</summary>
    public Task<Past<StateMachine>> LoadPastAsync(
        string name, long instant, bool withLimits, Func<LogReader<StateMachine>, LogReader<StateMachine>> wrap) =>
        Store.LoadPastAsync(name, instant, stored =>
            wrap(_types.BeginReplay(stored with { Checks = withLimits ? LimitChecks.All : LimitChecks.None })));

    /// <summary>Commits what was accepted, wakes the watchers, and closes the store.</summary>
    public async ValueTask DisposeAsync()
    {
        _isStopping = true;
        await (_queue?.DisposeAsync() ?? default);
        Table.Changes.RaiseAll();
        Table.Events.RaiseAll();
        await _background.DisposeAsync();
        await (_store?.DisposeAsync() ?? default);
    }

    // The rest is for the log's own parts.

    public Task<StateMachine?> LoadAsync(string name) => Store.LoadAsync(name, _types.BeginReplay);

    public void Enqueue(Submission submission)
    {
        if (_isStopping)
        {
            submission.Refuse(RejectedException.Stopping());
        }
        else if (Follower is not null || !TrySettleAtOnce(submission))
        {
            _queue!.Add(submission);
        }
    }

    /// <summary>Sends a command that has left its group through admission again, on another thread.</summary>
    public Task PrepareAgain(Submission submission, Task? after = null)
    {
        submission.IsDecided = false;
        submission.Command.Discard();
        submission.Lock.ReturnPermits();
        if (submission.Retries > MostRetries)
        {
            submission.Refuse(RejectedException.StorageFailed(
                "this server cannot keep up with other writers", submission.Command.Written > 0));
            return Task.CompletedTask;
        }

        TaskCompletionSource done = BeginPreparation(submission);
        _ = FlushAfterAsync(Task.Run(async () =>
        {
            await (after ?? Task.CompletedTask);
            await _admission.RunAsync(submission, done);
        }));
        return done.Task;
    }

    private static TaskCompletionSource BeginPreparation(Submission submission)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        submission.Preparation = done.Task;
        return done;
    }

    private async Task StartAsync(Store store, ILogger logger, CancellationToken cancellation)
    {
        long start = _options.Time.GetTimestamp();
        List<StateMachine> machines = store.Restore(_types.BeginReplay, cancellation);
        await store.CommitAsync([.. machines.Where(machine => !machine.HasLog)
            .Select(machine => new MachineWrite(machine.Id, machine.Name, default) { ForgetHistory = true })]);
        lock (Table.Gate)
        {
            machines.ForEach(Table.Add);
        }

        // A crash may have come between a commit and the storing of its events.
        machines.ForEach(Checkpoints.Schedule);
        _background.Repeat(Checkpoints.RunAsync);
        _background.Repeat(store.SweepAsync);
        if (store.Replication is { } replication)
        {
            _link = new ReplicaLink(this, replication, _background, _options.Time, logger);
            return;
        }

        double seconds = _options.Time.GetElapsedTime(start).TotalSeconds;
        logger.Restored(Table.Count, Table.Budget.Resident.Samples, seconds);
    }

    private async Task FlushAfterAsync(Task admitted)
    {
        await admitted;
        Flush();
    }

    private bool TrySettleAtOnce(Submission submission)
    {
        lock (Table.Gate)
        {
            Command command = submission.Command;
            if (_queue is not null && (command.NeedsStore || submission.Predecessor is not null || NeedsLog(command)))
            {
                return false;
            }

            if (command.IsRead)
            {
                Table.SettleRead(submission);
                return true;
            }

            _plan.Begin(Now, Table.Count);
            bool isDecided = _plan.TryDecide(submission);
            _plan.Publish();
            if (isDecided)
            {
                Table.Settle(submission);
            }
            else
            {
                _ = PrepareAgain(submission);
            }

            return true;
        }
    }

    private bool NeedsLog(Command command)
    {
        for (int i = 0; i < command.Written; i++)
        {
            if (Table.Find(command.Names[i]) is not { HasLog: false, InCommit: false, Outbox.IsFull: false })
            {
                return true;
            }
        }

        return false;
    }
}
