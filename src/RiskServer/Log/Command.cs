using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Log;

/// <summary>
/// What a request wants of some state machines. It is prepared if it needs that, decided against their metadata,
/// committed with others, and then given their locks.
/// </summary>
/// <param name="names">Its distinct subjects. Each stands for the machine that owns the name.</param>
/// <param name="written">How many of those, from the first, it may change.</param>
internal abstract class Command(string[] names, int written)
{
    /// <summary>An entry with more values than this is slow to apply, whatever the machine.</summary>
    public const long LargeEntry = 1 << 16;

    public string[] Names => names;

    public int Written => written;

    /// <summary>Who asks, for its entries and the audit record.</summary>
    public Author Author { get; init; } = Author.Nobody;

    /// <summary>The server's own work, which loads no machine and makes none recently used.</summary>
    public bool IsBackground { get; init; }

    /// <summary>False where only the commit matters: it then waits for no machine's lock.</summary>
    public bool TakesLock { get; init; } = true;

    /// <summary>It needs no machine's state, so a broken one is no reason to refuse it.</summary>
    public bool AcceptsBroken { get; init; }

    /// <summary>Whether it only takes the locks, and may do so ahead of queued writes.</summary>
    public virtual bool IsRead => false;

    /// <summary>Whether it needs a commit even when its machines have no log.</summary>
    public virtual bool NeedsStore => false;

    /// <summary>About how many values it brings.</summary>
    public virtual long Size => 0;

    /// <summary>About how much its machines may grow, so that a replica can make room first.</summary>
    public virtual Usage Growth => default;

    /// <summary>
    /// Another writer overtook what it had prepared, so a replica should hold its machines next time.
    /// </summary>
    public virtual bool WasOvertaken => false;

    /// <summary>How long it will hold the lock of its subject with this index, in values passed over.</summary>
    public virtual long WorkOn(StateMachine machine, int index) =>
        index < written ? machine.WorkPerEntry + (Size > LargeEntry ? Size : 0) : 0;

    /// <summary>Whether <see cref="PrepareAsync"/> has anything to do. It must be quick.</summary>
    public virtual bool NeedsPreparation(CommitLog log) => false;

    /// <summary>
    /// Does what the decision needs but the committer cannot wait for, such as reading a machine's state or the store.
    /// It runs again after <see cref="Plan.PrepareAgain"/>.
    /// </summary>
    /// <returns>Whatever must stay held until the command has been queued, such as a lock.</returns>
    public virtual ValueTask<IDisposable?> PrepareAsync(CommitLog log, CancellationToken cancellation) => default;

    /// <summary>
    /// Refuses, or stages its changes in the plan; never both. It runs under the table's lock, so it must be quick, and
    /// it runs again if another replica gets in first.
    /// </summary>
    public abstract void Decide(Plan plan);

    /// <summary>What it had prepared will not be committed.</summary>
    public virtual void Discard()
    {
    }
}

/// <summary>Takes the locks of some subjects, at one instant, and changes nothing.</summary>
/// <param name="names">The subjects.</param>
/// <param name="work">As <see cref="Command.WorkOn"/>, by the subject's name; null for a quick read.</param>
internal sealed class ReadCommand(string[] names, Func<StateMachine, string, long>? work = null) : Command(names, 0)
{
    public override bool IsRead => true;

    public override long WorkOn(StateMachine machine, int index) => work?.Invoke(machine, Names[index]) ?? 0;

    public override void Decide(Plan plan)
    {
    }
}

/// <summary>
/// A change of one machine that needs only its metadata. The draft is null if there is no such machine.
/// </summary>
internal sealed class ChangeCommand(string name, Action<Plan, Draft?> decide) : Command([name], written: 1)
{
    /// <summary>It goes ahead of writes that wait for a slow machine, as whatever ends the slowness must.</summary>
    public bool IsUrgent { get; init; }

    public override bool NeedsStore => true;

    public override long WorkOn(StateMachine machine, int index) => IsUrgent ? 0 : base.WorkOn(machine, index);

    public override void Decide(Plan plan) => decide(plan, plan.Open(Names[0]));
}
