using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage;

/// <summary>The kinds of state machine that a store holds. The numbers are stored.</summary>
internal enum MachineKind
{
    Feed = 0,
    Book = 1,
}

/// <summary>A place in a state machine's log.</summary>
internal readonly record struct LogPosition(long Revision, long Stamp);

/// <summary>One row of a state machine's log.</summary>
internal readonly record struct LogEntry(long Revision, Change Change);

/// <summary>What a store knows of a state machine without reading its log.</summary>
/// <param name="Id">Identifies it in the store. A name that is used again gets a new id.</param>
/// <param name="Name">Its name.</param>
/// <param name="Kind">What its records mean.</param>
/// <param name="Settings">A record that its kind decodes.</param>
internal sealed record MachineRow(long Id, string Name, MachineKind Kind, byte[] Settings);

/// <summary>Where a replay checks limits.</summary>
internal enum LimitChecks
{
    /// <summary>Where the events may not have been stored.</summary>
    Unstored,

    /// <summary>Nowhere, since only the samples are wanted.</summary>
    None,

    /// <summary>Everywhere, since no stored event is given.</summary>
    All,
}

/// <summary>A state machine as a store has it, apart from its log.</summary>
/// <param name="Row">Its row.</param>
/// <param name="Checkpoint">Its latest checkpoint; an empty one if it never had any.</param>
/// <param name="Events">The limit events that were stored after that checkpoint, in order.</param>
internal sealed record StoredMachine(MachineRow Row, Checkpoint Checkpoint, List<RevisionEvents> Events)
{
    /// <summary>Which entries after the checkpoint a replay checks limits at.</summary>
    public LimitChecks Checks { get; init; }

    /// <summary>Refuses a checkpoint of which a store has found another number of pieces than it should have.</summary>
    public void RequirePieces(long found)
    {
        if (found != Checkpoint.Pieces)
        {
            throw new InvalidDataException(
                $"the checkpoint of \"{Row.Name}\" has {found} of its {Checkpoint.Pieces} pieces");
        }
    }
}

/// <summary>Rebuilds something from the entries that a checkpoint has not let go, given in order.</summary>
internal abstract class LogReader<T>
{
    /// <summary>Takes the next piece of the checkpoint. They all come before the first entry.</summary>
    public virtual void AddPiece(Piece piece) =>
        throw new InvalidDataException("a checkpoint has pieces, but needs none");

    public abstract void Add(LogEntry row);

    public abstract T Finish();
}

/// <summary>What one transaction does to one state machine, in the order of these properties.</summary>
internal sealed class MachineWrite(long id, string name, LogPosition expected)
{
    public long Id => id;

    public string Name => name;

    /// <summary>A shared store takes the transaction only if the machine is still here.</summary>
    public LogPosition Expected => expected;

    /// <summary>The row to create the machine with.</summary>
    public MachineRow? Create { get; init; }

    /// <summary>With <see cref="Create"/>: the machine takes every name under "name/" too.</summary>
    public bool OwnsSubtree { get; init; }

    /// <summary>Forget the events and amendments of a machine without a log that starts afresh.</summary>
    public bool ForgetHistory { get; set; }

    /// <summary>Replaces the settings in its row.</summary>
    public byte[]? Settings { get; set; }

    public List<LogEntry> Entries { get; } = [];

    /// <summary>The count that a listing shows, after the entries.</summary>
    public long Total { get; set; }

    /// <summary>Whether it has a limit after the entries. A replica need not load the others to list limits.</summary>
    public bool HasLimits { get; set; }

    public List<SampleAmendment> Amendments { get; } = [];

    /// <summary>A revision whose events are already stored keeps those.</summary>
    public List<RevisionEvents> Events { get; } = [];

    /// <summary>Part of a checkpoint that is still to come. Pieces are swept away once a later one is stored.</summary>
    public EncodedPiece? Piece { get; set; }

    /// <summary>
    /// Replaces the stored checkpoint, unless that is of a later revision. The entries that it lets go are swept away
    /// afterwards.
    /// </summary>
    public EncodedCheckpoint? Checkpoint { get; set; }

    /// <summary>Null for a machine that keeps no history, and kept none before.</summary>
    public HistoryWrite? History { get; set; }

    public List<AuditEntry> Audit => field ??= [];

    /// <summary>
    /// Frees the name at once. The log is swept away afterwards. The events and amendments stay, under this id.
    /// </summary>
    public (string PublicId, MachineKind Kind)? Deletion { get; set; }

    public bool Delete => Deletion is not null;

    /// <summary>The machine was deleted earlier, and this holds only the last of its events.</summary>
    public bool IsOfDeleted { get; init; }

    /// <summary>What it adds to the archive, in statements that both databases take.</summary>
    public IEnumerable<Statement> Archiving => Audit.Select(Archive.Insert).Concat(Deletion is var (publicId, kind)
        ? [new Statement("INSERT INTO former VALUES (@p0, @p1, @p2, @p3)", [publicId, id, name, (int)kind])]
        : []);

    public LogPosition After => Entries.Count == 0 ? expected : new(Entries[^1].Revision, Entries[^1].Change.Stamp);

    /// <summary>Whether it writes anything besides log entries.</summary>
    public bool HasMoreThanEntries =>
        Create is not null || ForgetHistory || Settings is not null || Amendments.Count > 0 || Events.Count > 0
        || Piece is not null || Checkpoint is not null || Delete || Audit.Count > 0
        || History is { Begins: true } or { Length: 0 };
}

/// <summary>How long a machine keeps its history after a write, in nanoseconds, and whether that is new.</summary>
internal readonly record struct HistoryWrite(long Now, long Length, bool Begins);

/// <summary>One of the pieces of the checkpoint at a revision, numbered from 0.</summary>
internal sealed record EncodedPiece(long Revision, long Number, byte[] Data);

/// <summary>A checkpoint that was encoded before the commit, since it may be large.</summary>
internal sealed record EncodedCheckpoint(long Revision, long TrimThrough, byte[] Data, long Pieces = 0)
{
    public EncodedCheckpoint(Checkpoint checkpoint)
        : this(checkpoint.Revision, checkpoint.TrimThrough, RecordCodec.Encode(checkpoint), checkpoint.Pieces) =>
        Time = checkpoint.TimeUnixNanos;

    public long Time { get; }
}
