using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Log;

/// <summary>
/// What deciding a change needs to know of a machine, without its estimators. It is immutable: commands that share a
/// commit each see what the one before would leave, and a failed commit leaves nothing to undo.
/// </summary>
internal abstract record Metadata
{
    /// <summary>A count that the store keeps beside the machine's name, for listings.</summary>
    public long Total { get; protected init; }

    /// <summary>Whether any of its subjects has a limit.</summary>
    public virtual bool HasLimits => false;
}

/// <summary>One kind of state machine, such as feeds.</summary>
internal abstract class MachineType
{
    public abstract MachineKind Kind { get; }

    /// <summary>Whether a machine answers for every name under "name/" as well as its own.</summary>
    public virtual bool OwnsSubtree => false;

    public abstract Replay BeginReplay(StoredMachine stored);
}

/// <summary>
/// Something in memory that a log describes. Its <see cref="Metadata"/> moves at each commit. Its state follows, under
/// its own lock, so that neither estimators nor reports ever hold up a commit.
/// </summary>
internal abstract class StateMachine(MachineType type, long id, string name, Metadata initial)
{
    private volatile bool _isBroken;

    public MachineType Type => type;

    public long Id => id;

    public string Name => name;

    /// <summary>If not, only its row and checkpoint are stored, and it starts afresh after a restart.</summary>
    public virtual bool HasLog => true;

    /// <summary>What callers know it by. It changes whenever its samples start afresh.</summary>
    public abstract string PublicId { get; }

    /// <summary>No later revision may have an earlier time, whatever the clock says.</summary>
    public long LatestTime { get; set; } = long.MinValue;

    public Outbox Outbox { get; } = new();

    public Throttle Throttle { get; } = new();

    /// <summary>Its state no longer matches its log. It is refused until it has been loaded again.</summary>
    public bool IsBroken { get => _isBroken; set => _isBroken = value; }

    /// <summary>
    /// The work of applying any entry, in values passed over; 0 if it is logarithmic. Safe on any thread.
    /// </summary>
    public abstract long WorkPerEntry { get; }

    // These are written only under the machine table's lock.

    /// <summary>The end of what is committed.</summary>
    public LogPosition Position { get; set; }

    /// <summary>As of <see cref="Position"/>.</summary>
    public Metadata Metadata { get; set; } = initial;

    /// <summary>The latest request for its lock, until that is released, and its place in that request.</summary>
    public (MachineLock? Request, int Slot) LastLock { get; set; }

    /// <summary>A commit under way has planned a change, so no other may be accepted meanwhile.</summary>
    public bool InCommit { get; set; }

    /// <summary>What it counts for in the budget: its state, and what is reserved for entries on their way.</summary>
    public Usage Charged { get; set; }

    /// <summary>When a caller last used it, as a count of the server's commands.</summary>
    public long LastUse { get; set; }

    /// <summary>It was deleted, replaced, or let go by a replica.</summary>
    public bool IsDropped { get; set; }

    public bool IsDeleted { get; set; }

    // The rest needs the machine's own lock.

    /// <summary>The end of what its state includes.</summary>
    public LogPosition Applied { get; private set; }

    /// <summary>Entries that were evaluated on tentative state, and are not yet applied.</summary>
    public List<Entry>? Tentative { get; set; }

    /// <summary>What its state holds now. It is read twice for each entry, so it must be quick.</summary>
    public abstract Usage Usage { get; }

    public static long NewId() => Random.Shared.NextInt64(1, long.MaxValue);

    /// <summary>How long it keeps its log, at this metadata, for reads as of an earlier instant.</summary>
    public virtual TimeSpan HistoryAt(Metadata metadata) => TimeSpan.Zero;

    /// <summary>The record for its row, as of <see cref="Metadata"/>.</summary>
    /// <param name="withLog">For a store in which every machine has a log.</param>
    public abstract byte[] EncodeSettings(bool withLog = false);

    /// <summary>The entry for a change that was accepted elsewhere, or before a restart. Safe on any thread.</summary>
    /// <exception cref="InvalidDataException">This kind of machine has no such change, or not after that.</exception>
    public Entry Decode(LogPosition previous, Metadata before, LogEntry stored)
    {
        Change change = stored.Change;
        if (stored.Revision != previous.Revision + 1 || change.PreviousStamp != previous.Stamp)
        {
            throw Lacks(previous.Revision + 1);
        }

        Entry entry = Decode(before, stored);
        entry.Place(previous, change.TimeUnixNanos, change.Stamp);
        (entry.StoredBytes, entry.Key) = (change.CalculateSize(), change.Key);
        LatestTime = Math.Max(LatestTime, entry.Time);
        return entry;
    }

    public InvalidDataException Lacks(long revision) => new($"the log of {this} lacks revision {revision}");

    public override string ToString() => $"{type.Kind.ToString().ToLowerInvariant()} \"{name}\"";

    /// <summary>Applies the next entry and checks the limits. Gives the events that it caused, if any.</summary>
    public RevisionEvents? Advance(Entry entry)
    {
        Applied = entry.Position;
        RevisionEvents? events = Apply(entry) is { } found ? Attributed(found, entry) : null;
        Outbox.Checked(Applied.Revision, events);
        Tentative?.Remove(entry);
        return events;
    }

    /// <summary>Declares that a replay has brought the state this far, with every limit event stored.</summary>
    public void Reach(LogPosition position)
    {
        Applied = position;
        Outbox.Checked(position.Revision, null);
    }

    /// <summary>A checkpoint of its state now, if one is worth storing.</summary>
    public abstract Func<Checkpoint>? CheckpointIfDue();

    /// <summary>Lets go of a broken machine's state, so that there is room to load it again.</summary>
    public abstract void Unload();

    protected abstract Entry Decode(Metadata before, LogEntry stored);

    protected abstract RevisionEvents? Apply(Entry entry);

    private static RevisionEvents Attributed(RevisionEvents events, Entry entry) => events with
    {
        Crossings = [.. events.Crossings.Select(crossing => crossing with { Cause = entry.Kind, Key = entry.Key })],
    };
}
