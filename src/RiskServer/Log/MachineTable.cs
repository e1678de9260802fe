using System.Collections.Concurrent;
using System.Collections.Immutable;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// The machines in memory, and the lock that puts everything done to them in one order. It is held only for
/// bookkeeping: never for a commit, a pass over samples or a report. Anyone may look; changes need the lock.
/// </summary>
internal sealed class MachineTable(MemoryBudget budget)
{
    private readonly ConcurrentDictionary<string, StateMachine> _machines = [];
    private ImmutableSortedSet<string> _names = ImmutableSortedSet.Create(Names.Order);
    private long _uses;

    public Lock Gate { get; } = new();

    public MemoryBudget Budget => budget;

    /// <summary>Raised when a machine is created, changed, broken or dropped.</summary>
    public Subscriptions Changes { get; } = new();

    /// <summary>Raised when a machine may have new stored limit events, or is broken or dropped.</summary>
    public Subscriptions Events { get; } = new();

    public int Count => _names.Count;

    /// <summary>The machine with exactly this name.</summary>
    public StateMachine? Find(string name) => _machines.GetValueOrDefault(name);

    /// <summary>The machine that answers for a name: one that has it, or one that owns a subtree with it.</summary>
    public StateMachine? FindOwner(string name) =>
        Find(name) ?? Names.Ancestors(name).Select(Find).FirstOrDefault(machine => machine?.Type.OwnsSubtree == true);

    /// <summary>The machines with a prefix whose names come after another, by name.</summary>
    public IEnumerable<StateMachine> List(string prefix = "", string after = "")
    {
        ImmutableSortedSet<string> names = _names;
        int found = names.IndexOf(Names.Compare(after, prefix) > 0 ? after : prefix);
        for (int i = found < 0 ? ~found : found; i < names.Count; i++)
        {
            if (!names[i].StartsWith(prefix, StringComparison.Ordinal))
            {
                break;
            }

            if (names[i] != after && Find(names[i]) is { } machine)
            {
                yield return machine;
            }
        }
    }

    public void Add(StateMachine machine)
    {
        _machines[machine.Name] = machine;
        _names = _names.Add(machine.Name);
        machine.LastUse = _uses;
        Charge(machine, machine.Usage);
        Changes.Raise(machine);
        Events.Raise(machine);
    }

    public void Advance(StateMachine machine, LogPosition position, Metadata metadata)
    {
        if (machine.Position != position)
        {
            (machine.Position, machine.Metadata) = (position, metadata);
            Changes.Raise(machine);
        }
    }

    /// <summary>Locks that have already been requested are still granted, on the machine as it was.</summary>
    public void Drop(StateMachine machine, StateMachine? replacement = null)
    {
        Charge(machine, -machine.Charged);
        machine.IsDropped = true;
        if (replacement is not null)
        {
            Add(replacement);
            return;
        }

        _machines.TryRemove(machine.Name, out _);
        _names = _names.Remove(machine.Name);
        Changes.Raise(machine);
        Events.Raise(machine);
    }

    public void Charge(StateMachine machine, Usage change)
    {
        if (!machine.IsDropped && change != default)
        {
            machine.Charged += change;
            budget.Charge(change);
        }
    }

    /// <summary>Gives a decided command its place in its machines' queues, or its refusal.</summary>
    public void Settle(Submission submission)
    {
        if (submission.Refusal is { } refusal)
        {
            submission.Refuse(refusal);
            return;
        }

        submission.MarkSettled();
        foreach ((StateMachine machine, Entry entry) in submission.Entries)
        {
            Charge(machine, entry.Growth);
        }

        if (!submission.Command.IsBackground)
        {
            _uses++;
            foreach (StateMachine? machine in submission.Machines)
            {
                machine?.LastUse = _uses;
            }
        }

        submission.Lock.Join(submission.Command.TakesLock ? submission.Machines : [], Gate);
    }

    /// <summary>Settles a command that needs no decision, on the machines as they are.</summary>
    public void SettleRead(Submission submission)
    {
        for (int i = 0; i < submission.Machines.Length; i++)
        {
            submission.Machines[i] = FindOwner(submission.Command.Names[i]);
        }

        Settle(submission);
    }
}
