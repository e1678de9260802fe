using System.Collections.Concurrent;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// Keeps a replica's machines true to the shared store: loads them on first use, catches them up before anything is
/// read from them, and drops idle ones. Only the committer changes the table, so all of that takes its place in the one
/// order of commands. Nothing slow runs there: a command whose machine is far behind leaves its group to wait for it.
/// </summary>
internal sealed class Follower(CommitLog log, Replication store, MachineTypes types, ServerLimits quotas)
{
    // Loading a machine checks no limit again, so beyond this much checking it is quicker than following.
    private const int MostSlowEntries = 16;
    private const long MostWork = 1 << 22;

    // Loads run beside the committer, so that a large machine holds up nobody else, and wait here to be adopted.
    private readonly ConcurrentDictionary<string, Lazy<Task<StateMachine?>>> _loads = [];

    private MachineTable Table => log.Table;

    public bool NeedsLoad(Command command) => !command.IsBackground && !HasAll(command.Names);

    /// <summary>Loads the machines that own these names, where they exist and are not in memory.</summary>
    public async Task LoadAsync(string[] names)
    {
        HashSet<string> absent = [.. names.Where(name => Table.FindOwner(name) is null)];
        string[] candidates = [.. absent.SelectMany(PossibleOwners).Distinct()];
        IEnumerable<string> owners = candidates.Length <= 1 ? candidates :
            from found in await store.FindAsync(candidates)
            where absent.Contains(found.Name) || types.OwnsSubtree(found.Kind)
            select found.Name;
        foreach (string name in owners)
        {
            Lazy<Task<StateMachine?>> load = _loads.GetOrAdd(name, name => new(() => log.LoadAsync(name)));
            bool found = false;
            try
            {
                found = await load.Value is not null;
            }
            finally
            {
                if (!found)
                {
                    _loads.TryRemove(KeyValuePair.Create(name, load));
                }
            }
        }
    }

    /// <summary>
    /// Brings up to date every machine that the group's commit would not itself confirm. A plain append to a loaded
    /// feed needs nothing, and so stays one round trip.
    /// </summary>
    /// <returns>The number of machines in the store, if the group may create one.</returns>
    public async ValueTask<long?> CatchUpAsync(List<Submission> group, bool hold)
    {
        AdoptLoads();
        HashSet<string>? names = null;
        Usage growth = default;
        bool probe = false;
        foreach (Submission submission in group)
        {
            growth += submission.Command.Growth;
            if (!submission.IsSettled && (hold || !IsConfirmedByCommit(submission.Command)))
            {
                (names ??= []).UnionWith(submission.Command.Names);
                probe |= submission.Command.IsBackground;
            }
        }

        // A poll with no names still asks, to find out whether the database is there.
        if (names is not null && (names.Count > 0 || probe))
        {
            Defer(group, await FollowAsync(names, hold));
        }

        MakeRoom(group, growth);
        return names is not null && group.Exists(MayCreate) ? await store.CountAsync() : null;
    }

    private IEnumerable<string> PossibleOwners(string name) =>
        Table.FindOwner(name) is { } owner ? [owner.Name]
        : types.AnyOwnsSubtree ? Names.Ancestors(name).Append(name)
        : [name];

    private bool HasAll(ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            if (Table.FindOwner(name) is null)
            {
                return false;
            }
        }

        return true;
    }

    private bool MayCreate(Submission submission) =>
        submission.Command is { IsBackground: false } command && !HasAll(command.Names.AsSpan(0, command.Written));

    private bool IsConfirmedByCommit(Command command) =>
        command.Written > 0 && command.Written == command.Names.Length && HasAll(command.Names);

    // They may be stale already, like any machine in memory.
    private void AdoptLoads()
    {
        foreach (KeyValuePair<string, Lazy<Task<StateMachine?>>> load in _loads.IsEmpty ? [] : _loads.ToArray())
        {
            if (load.Value is not { IsValueCreated: true, Value: { IsCompletedSuccessfully: true } finished })
            {
                continue;
            }

            if (finished.Result is { } machine && Table.Find(machine.Name) is null)
            {
                lock (Table.Gate)
                {
                    Table.Add(machine);
                }

                log.Checkpoints.Schedule(machine);
            }

            _loads.TryRemove(load);
        }
    }

    /// <summary>
    /// Gives the machines that exist but are not up to date, each with what to wait for before trying again.
    /// </summary>
    private async Task<Dictionary<string, (Task Wait, bool OwnsSubtree)>> FollowAsync(HashSet<string> asked, bool hold)
    {
        string[] names = [.. asked.SelectMany(PossibleOwners).Distinct()];
        StateMachine?[] machines = Array.ConvertAll(names, Table.Find);
        LogTail?[] tails = await store.ReadTailsAsync([.. names.Zip(machines, CursorOf)], hold);
        Dictionary<string, (Task, bool)> behind = [];
        for (int i = 0; i < names.Length; i++)
        {
            (StateMachine? machine, LogTail? tail) = (machines[i], tails[i]);
            Task? applied = machine is null || tail is null ? null : TryFollow(machine, tail);
            if (applied is null)
            {
                Drop(machine);
            }

            if (tail is not null && (applied is null || tail.IsCut))
            {
                bool ownsSubtree = types.OwnsSubtree(tail.Kind);
                behind[names[i]] = (applied ?? Task.CompletedTask, ownsSubtree);

                // A watcher then reads, which loads it. One that nobody is waiting for is left until its next use.
                Table.Changes.Raise(names[i], ownsSubtree);
                Table.Events.Raise(names[i], ownsSubtree);
            }
        }

        return behind;

        static LogCursor CursorOf(string name, StateMachine? machine) =>
            new(name, machine?.Id ?? 0, machine?.Position.Revision ?? 0);
    }

    private void Defer(List<Submission> group, Dictionary<string, (Task Wait, bool OwnsSubtree)> behind)
    {
        if (behind.Count > 0)
        {
            group.RemoveAll(TryDefer);
        }

        bool TryDefer(Submission submission)
        {
            Task[] waits =
            [
                .. from name in submission.Command.Names
                   from owner in Names.Ancestors(name).Append(name)
                   where behind.TryGetValue(owner, out var found) && (owner == name || found.OwnsSubtree)
                   select behind[owner].Wait,
            ];

            // The server's own reads only ask for a catching up, and its writes need no machine that is not there.
            if (submission.IsSettled || waits.Length == 0 || submission.Command is { IsBackground: true, IsRead: true }
                || (submission.Command.IsBackground && waits.All(wait => wait == Task.CompletedTask)))
            {
                return false;
            }

            submission.Retries += waits.Contains(Task.CompletedTask) ? 1 : 0;
            _ = log.PrepareAgain(submission, Task.WhenAll(waits));
            return true;
        }
    }

    // Null if the machine was created again, the log was trimmed past this replica or is damaged, or a failover took
    // back a revision. Otherwise it ends once the entries are applied.
    private Task? TryFollow(StateMachine machine, LogTail tail)
    {
        var follow = new Submission(new ReadCommand([machine.Name]) { IsBackground = true, AcceptsBroken = true });
        (LogPosition position, Metadata metadata) = (machine.Position, machine.Metadata);
        if (tail.Id != machine.Id
            || (tail.Entries.Count > MostSlowEntries && tail.Entries.Count * machine.WorkPerEntry > MostWork))
        {
            return null;
        }

        try
        {
            foreach (LogEntry row in tail.Entries)
            {
                Entry entry = machine.Decode(position, metadata, row);
                (position, metadata) = (entry.Position, entry.After);
                follow.Entries.Add((machine, entry));
            }
        }
        catch (InvalidDataException)
        {
            return null;
        }

        if (follow.Entries.Count == 0 || (position != tail.Head && !tail.IsCut))
        {
            return position == tail.Head ? Task.CompletedTask : null;
        }

        lock (Table.Gate)
        {
            Table.Advance(machine, position, metadata);
            Table.SettleRead(follow);
        }

        return Task.Run(async () => (await log.CompleteAsync(follow)).Dispose());
    }

    private void Drop(StateMachine? machine)
    {
        if (machine is not null)
        {
            lock (Table.Gate)
            {
                Table.Drop(machine);
            }
        }
    }

    // Once over a quota it frees a tenth more, so that the next request does not have to sort the machines again.
    private void MakeRoom(List<Submission> group, Usage growth)
    {
        MemoryBudget budget = Table.Budget;
        if (budget.HasRoomFor(growth) && Table.Count <= quotas.MaxFeeds)
        {
            return;
        }

        growth += new Usage(quotas.MaxSamplesHeld / 10, budget.ResidentQuota / 10);
        HashSet<StateMachine?> needed = [.. group.Where(submission => !submission.Command.IsBackground)
            .SelectMany(submission => submission.Command.Names).Select(Table.FindOwner)];
        foreach (StateMachine machine in Table.List().OrderBy(machine => machine.LastUse))
        {
            if (budget.HasRoomFor(growth) && Table.Count <= quotas.MaxFeeds)
            {
                break;
            }

            if (!needed.Contains(machine) && !Table.Changes.Has(machine.Name, machine.Type.OwnsSubtree))
            {
                Drop(machine);
            }
        }
    }
}
