using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Log;

/// <summary>One revision of a state machine, from its decision until it has been applied.</summary>
internal abstract class Entry
{
    private volatile bool _isDiscarded;

    /// <summary>The machine's metadata once this is committed.</summary>
    public required Metadata After { get; init; }

    /// <summary>At most how much more the machine holds after it.</summary>
    public Usage Growth { get; init; }

    /// <summary>What the audit record is to say of it, unless it is an ordinary change.</summary>
    public AuditEntry? Audit { get; set; }

    /// <summary>The key that asked for it.</summary>
    public string Key { get; set; } = "";

    /// <summary>The cause of its limit events. It is known once the entry has been applied.</summary>
    public abstract ChangeKind Kind { get; }

    /// <summary>About how many values it brings.</summary>
    public virtual long Size => 0;

    /// <summary>Whether it may be slow to apply although it is small, and the machine's entries are not.</summary>
    public virtual bool IsSlow => false;

    public LogPosition Previous { get; private set; }

    /// <summary>At revision 0 until it has been placed.</summary>
    public LogPosition Position { get; private set; }

    /// <summary>When it was accepted.</summary>
    public long Time { get; private set; }

    /// <summary>The size of its record; 0 for a machine without a log.</summary>
    public int StoredBytes { get; set; }

    /// <summary>It was tentative, and will never be committed.</summary>
    public bool IsDiscarded { get => _isDiscarded; set => _isDiscarded = value; }

    public void Place(LogPosition previous, long time, long stamp) =>
        (Previous, Position, Time) = (previous, new LogPosition(previous.Revision + 1, stamp), time);

    /// <summary>What changed. The log adds its own fields.</summary>
    public abstract Change ToRecord();
}
