using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Log;

/// <summary>A machine as it will be if the plan commits.</summary>
internal sealed class Draft(StateMachine machine, bool isNew)
{
    public StateMachine Machine => machine;

    public bool IsNew => isNew;

    public LogPosition Position { get; set; } = machine.Position;

    public Metadata Metadata { get; set; } = machine.Metadata;

    /// <summary>The entries for its log. Their records are made off the table's lock.</summary>
    public List<Entry> Logged => field ??= [];

    /// <summary>What else to store. Made on first use, which a change in memory alone never makes.</summary>
    public MachineWrite Write => field ??= new(machine.Id, machine.Name, machine.Position)
    {
        Create = isNew ? new MachineRow(machine.Id, machine.Name, machine.Type.Kind, machine.EncodeSettings()) : null,
        OwnsSubtree = machine.Type.OwnsSubtree,
    };

    public bool IsDeleted { get; set; }

    /// <summary>The same machine, loaded again, which is to take its place.</summary>
    public StateMachine? Replacement { get; set; }
}

/// <summary>
/// The effect of a group of commands, worked out before anything changes. Each is decided against what those before it
/// would leave. Every member but <see cref="Writes"/> needs the table's lock.
/// </summary>
internal sealed class Plan(MachineTable table, ServerLimits quotas, bool hasStore)
{
    private readonly Dictionary<string, Draft> _byName = [];
    private readonly List<Draft> _drafts = [];
    private Submission? _current;
    private readonly List<MachineWrite> _ofDeleted = [];
    private long _clock, _machines;
    private Usage _growth;

    /// <summary>The time of the command that is being decided.</summary>
    public long Now { get; private set; }

    /// <summary>Starts afresh, with so many machines in the store.</summary>
    public void Begin(long now, long machines) => (_clock, _machines, _growth) = (now, machines, default);

    /// <summary>False if the command must be prepared again, or wait for an earlier one that must.</summary>
    public bool TryDecide(Submission submission)
    {
        (_current, submission.Refusal) = (submission, submission.Sequence?.Halt);
        submission.Entries.Clear();
        submission.IsDecided = submission.Predecessor is null or { IsDecided: true };
        Command command = submission.Command;
        try
        {
            if (submission is { IsDecided: true, Refusal: null })
            {
                Admit(command);
                command.Decide(this);
            }
        }
        catch (RejectedException refusal)
        {
            submission.Refusal = refusal;
            submission.Sequence?.NoteFailure(refusal);
            if (refusal.Audit is { } entry)
            {
                Audit(Open(command.Names[0])!, entry);
            }
        }

        if (submission.Refusal is not null)
        {
            command.Discard();
        }

        for (int i = 0; i < command.Names.Length; i++)
        {
            submission.Machines[i] = FindOwner(command.Names[i]);
        }

        _current = null;
        return submission.IsDecided;
    }

    /// <summary>What the command had prepared is out of date. It must have staged nothing.</summary>
    public void PrepareAgain()
    {
        _current!.IsDecided = false;
        _current.Retries++;
    }

    /// <summary>
    /// The draft of the machine that owns a name, or null if none does. On a shared store the commit confirms every
    /// draft, changed or not, so that no refusal and no duplicate rests on stale metadata.
    /// </summary>
    public Draft? Open(string name) => FindOwner(name) is not { } machine ? null
        : _byName.GetValueOrDefault(machine.Name) ?? Add(new Draft(machine, isNew: false));

    /// <summary>A name under "name/" that a machine in memory has, if there is one.</summary>
    public string? FindBeneath(string name) =>
        table.List($"{name}/").Concat(_drafts.Select(draft => draft.Machine)).Select(machine => machine.Name)
            .FirstOrDefault(other => other.StartsWith($"{name}/", StringComparison.Ordinal) && Find(other) is not null);

    /// <summary>Refuses what would take the server past its quotas.</summary>
    /// <param name="newMachines">How many the command creates.</param>
    /// <param name="growth">What it adds in memory.</param>
    /// <param name="unbounded">As in <see cref="MemoryBudget.Require"/>.</param>
    public void RequireRoom(int newMachines, Usage growth, string? unbounded = null)
    {
        if (newMachines > 0 && _machines + newMachines > quotas.MaxFeeds)
        {
            throw RejectedException.OverQuota(
                "the server would have", _machines + newMachines, "feeds", quotas.MaxFeeds);
        }

        table.Budget.Require(_growth, growth, unbounded);
    }

    public Draft Create(StateMachine machine)
    {
        _machines++;
        _growth += machine.Usage;
        return Add(new Draft(machine, isNew: true));
    }

    public void Delete(Draft draft)
    {
        _machines--;
        draft.IsDeleted = true;
        draft.Write.Deletion = (draft.Machine.PublicId, draft.Machine.Type.Kind);

        // Its log could no longer give them again after a crash.
        draft.Write.Events.AddRange(draft.Machine.Outbox.Waiting());
    }

    public bool IsDeleted(StateMachine machine) =>
        machine.IsDeleted || _drafts.Exists(draft => draft.IsDeleted && draft.Machine == machine);

    /// <summary>Stores events that a deleted machine's last entries have caused.</summary>
    public void AddLastEvents(StateMachine deleted, IEnumerable<RevisionEvents> events)
    {
        _ofDeleted.Add(new MachineWrite(deleted.Id, deleted.Name, default) { IsOfDeleted = true });
        _ofDeleted[^1].Events.AddRange(events);
    }

    /// <summary>Adds to the audit record, in the name of the command's author, and in the same transaction.</summary>
    public void Audit(Draft draft, AuditEntry entry, long? time = null) =>
        draft.Write.Audit.Add(entry with { Time = time ?? Now, Author = _current!.Command.Author });

    /// <summary>Adds the machine's next revision.</summary>
    public void Append(Draft draft, Entry entry)
    {
        // A tentative entry was placed when it was evaluated, since later ones build on it.
        if (entry.Position.Revision == 0)
        {
            entry.Place(draft.Position, Now, StateMachine.NewId());
        }

        (draft.Position, draft.Metadata) = (entry.Position, entry.After);
        (draft.Machine.LatestTime, entry.Key) = (entry.Time, _current!.Command.Author.Key);
        if (entry.Audit is { } audit)
        {
            Audit(draft, audit, entry.Time);
        }

        if (hasStore && draft.Machine.HasLog)
        {
            draft.Logged.Add(entry);
        }

        _growth += entry.Growth;
        _current.Entries.Add((draft.Machine, entry));
    }

    public List<MachineWrite> Writes()
    {
        List<MachineWrite> writes = new(_drafts.Count);
        foreach (Draft draft in _drafts)
        {
            long checkedThrough = draft.Machine.Outbox.StoredThrough;
            foreach (Entry entry in draft.Logged)
            {
                Change change = entry.ToRecord();
                (change.TimeUnixNanos, change.Stamp) = (entry.Time, entry.Position.Stamp);
                (change.PreviousStamp, change.Key) = (entry.Previous.Stamp, entry.Key);
                change.UncheckedRevisions = entry.Position.Revision - checkedThrough;
                entry.StoredBytes = change.CalculateSize();
                draft.Write.Entries.Add(new LogEntry(entry.Position.Revision, change));
            }

            (draft.Write.Total, draft.Write.HasLimits) = (draft.Metadata.Total, draft.Metadata.HasLimits);
            draft.Write.History = HistoryOf(draft);
            writes.Add(draft.Write);
        }

        writes.AddRange(_ofDeleted);
        return writes;
    }

    /// <summary>Makes the drafts true.</summary>
    public void Publish()
    {
        foreach (Draft draft in _drafts)
        {
            table.Advance(draft.Machine, draft.Position, draft.Metadata);
            if (draft.IsNew)
            {
                table.Add(draft.Machine);
            }

            if (draft.IsDeleted || draft.Replacement is not null)
            {
                draft.Machine.IsDeleted = draft.IsDeleted;
                table.Drop(draft.Machine, draft.IsDeleted ? null : draft.Replacement);
            }
        }

        Abandon();
    }

    public void Abandon()
    {
        foreach (Draft draft in _drafts)
        {
            draft.Machine.InCommit = false;
        }

        _drafts.Clear();
        _ofDeleted.Clear();
        _byName.Clear();
    }

    private StateMachine? Find(string name) =>
        _byName.TryGetValue(name, out Draft? draft) ? draft.IsDeleted ? null : draft.Machine : table.Find(name);

    private StateMachine? FindOwner(string name) =>
        Find(name) ?? Names.Ancestors(name).Select(Find).FirstOrDefault(machine => machine?.Type.OwnsSubtree == true);

    /// <summary>Refuses a command on a broken machine, and gives any other its time.</summary>
    private void Admit(Command command)
    {
        Now = _clock;
        for (int i = 0; i < command.Names.Length; i++)
        {
            StateMachine? machine = FindOwner(command.Names[i]);
            if (machine is { IsBroken: true } && !command.AcceptsBroken)
            {
                throw Repairs.Refusal(machine);
            }

            Now = i < command.Written && machine is not null ? Math.Max(Now, machine.LatestTime) : Now;
        }
    }

    private HistoryWrite? HistoryOf(Draft draft)
    {
        StateMachine machine = draft.Machine;
        bool hadOne = !draft.IsNew && machine.HistoryAt(machine.Metadata) > TimeSpan.Zero;
        long length = machine.HistoryAt(draft.Metadata).Nanos();
        return hadOne || length > 0 ? new(Math.Max(_clock, machine.LatestTime), length, Begins: !hadOne) : null;
    }

    private Draft Add(Draft draft)
    {
        draft.Machine.InCommit = true;
        _drafts.Add(draft);
        return _byName[draft.Machine.Name] = draft;
    }
}
