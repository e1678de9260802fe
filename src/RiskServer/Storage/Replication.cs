namespace RiskGrpc.Server.Storage;

/// <summary>
/// How far a replica has followed a machine. An id of 0 means that it does not have one of that name.
/// </summary>
internal readonly record struct LogCursor(string Name, long Id, long Revision);

/// <summary>Where a machine is now, and the entries after a cursor that the log still has.</summary>
internal sealed record LogTail(long Id, MachineKind Kind, LogPosition Head, List<LogEntry> Entries)
{
    /// <summary>There were more entries than one read takes.</summary>
    public bool IsCut { get; set; }
}

/// <summary>What a listing can say about a machine without loading it.</summary>
internal sealed record ListedMachine(MachineRow Row, long Revision, long Total, bool MayHaveLimits);

/// <summary>Narrows a listing to the books, the feeds that may have limits, and these names and prefixes.</summary>
internal sealed record LimitedOrChosen(string[] Names, string[] Prefixes)
{
    public static LimitedOrChosen NoneChosen { get; } = new([], []);

    public static LimitedOrChosen Everything { get; } = new([], [""]);
}

/// <summary>What a server needs of a store that other servers write to as well.</summary>
internal abstract class Replication
{
    /// <summary>
    /// Reads, in one snapshot, what has happened to some machines; null for one that does not exist. Only the committer
    /// calls this. With <paramref name="hold"/>, no other replica can change them until the next commit, so that a
    /// replica that has lost one race cannot lose for ever.
    /// </summary>
    public abstract Task<LogTail?[]> ReadTailsAsync(IReadOnlyList<LogCursor> cursors, bool hold);

    /// <summary>Lets go of any machines that are held. Only the committer calls this.</summary>
    public abstract ValueTask ReleaseAsync();

    /// <summary>The machines in the store. Only the committer calls this.</summary>
    public abstract Task<long> CountAsync();

    /// <summary>Those of the names that machines have, with their kinds.</summary>
    public abstract Task<List<(string Name, MachineKind Kind)>> FindAsync(string[] names);

    /// <summary>The machines with a prefix whose names come after another, by name; of one kind, or of any.</summary>
    public abstract Task<List<ListedMachine>> ListAsync(
        MachineKind? kind, string prefix, string after, int most, LimitedOrChosen only, CancellationToken cancellation);

    /// <summary>Tells other replicas of this one's commits, until it fails or is stopped.</summary>
    public abstract Task AnnounceAsync(TimeProvider time, CancellationToken stop);

    /// <summary>
    /// Names the machines that other replicas change, until it fails or is stopped. It may miss some.
    /// </summary>
    public abstract Task ListenAsync(Action<string> changed, CancellationToken stop);

    /// <summary>Whether there is a host to fail over to, although commits wait for none.</summary>
    public abstract Task<bool> IsFailoverUnsafeAsync(CancellationToken cancellation);
}
