using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage;

/// <summary>
/// Each state machine's log, checkpoint, limit events and amendments. Failures are <see cref="StoreException"/>.
/// </summary>
internal abstract class Store(Database database) : IAsyncDisposable
{
    /// <summary>The version of the tables and records that this server writes, and the newest that it reads.</summary>
    public const int Format = 2;

    /// <summary>Selects the pieces of checkpoints that no history keeps, and those of deleted machines.</summary>
    public const string StalePieces = """
        SELECT p.machine, p.revision, p.number FROM pieces p
        LEFT JOIN machines m ON m.id = p.machine LEFT JOIN checkpoints c ON c.machine = p.machine
        WHERE m.id IS NULL OR (p.revision < c.revision
            AND NOT EXISTS (SELECT 1 FROM history h WHERE h.machine = p.machine AND h.revision = p.revision))
        """;

    public KeyStore Keys { get; } = new(database);

    public Archive Archive { get; } = new(database);

    public Database Database => database;

    /// <summary>How to see what other servers write to this store. Null if none can.</summary>
    public virtual Replication? Replication => null;

    /// <summary>Whether a commit holds its thread while it waits for the disk.</summary>
    public virtual bool CommitBlocks => false;

    /// <summary>
    /// Reads the machines that a server holds from its start, which must come before any commit. With
    /// <see cref="Replication"/> there are none, since each is loaded when it is first used.
    /// </summary>
    public virtual List<T> Restore<T>(Func<StoredMachine, LogReader<T>> begin, CancellationToken cancellation) => [];

    /// <summary>Reads one machine in one snapshot, beside the commits. Null if there is none.</summary>
    public abstract Task<T?> LoadAsync<T>(string name, Func<StoredMachine, LogReader<T>> begin)
        where T : class;

    /// <summary>Reads one machine as it was at an instant, from the nearest checkpoint of its history.</summary>
    public abstract Task<Past<T>> LoadPastAsync<T>(string name, long instant, Func<StoredMachine, LogReader<T>> begin)
        where T : class;

    /// <summary>Runs a transaction of its own, such that it and the commits do not starve each other.</summary>
    public virtual Task<T> BesideCommitsAsync<T>(Func<Task<T>> transaction) => transaction();

    /// <summary>
    /// Commits all the writes or none. There is one caller at a time. It takes no cancellation: a commit that was
    /// abandoned half-way would have an unknown outcome.
    /// </summary>
    /// <returns>False, with nothing written, if another replica changed one of the machines first.</returns>
    public abstract ValueTask<bool> CommitAsync(IReadOnlyList<MachineWrite> writes);

    /// <summary>
    /// Deletes what checkpoints and deletions have let go, in slices that hold up no commit. It may wait for more, and
    /// is called again a little after it returns or fails.
    /// </summary>
    public abstract Task SweepAsync(CancellationToken stop);

    public Task<List<RevisionEvents>> ReadEventsAsync(long id, long after, int most, CancellationToken cancellation) =>
        database.QueryAsync(
            "SELECT data FROM events WHERE machine = @p0 AND revision > @p1 ORDER BY revision LIMIT @p2",
            [id, after, most],
            row => DecodeEvents(row.GetFieldValue<byte[]>(0)),
            cancellation);

    public Task<List<SampleAmendment>> ReadAmendmentsAsync(
        long id, long after, int most, CancellationToken cancellation) =>
        ReadAmendmentsAsync("revision > @p1 ORDER BY revision LIMIT @p2", [id, after, most], cancellation);

    public async Task<SampleAmendment?> FindAmendmentAsync(long id, string amendment, CancellationToken cancellation) =>
        (await ReadAmendmentsAsync("id = @p1", [id, amendment], cancellation)).SingleOrDefault();

    public abstract ValueTask DisposeAsync();

    public static RevisionEvents DecodeEvents(byte[] data) => RecordCodec.Decode(EventRecord.Parser, data).ToModel();

    private Task<List<SampleAmendment>> ReadAmendmentsAsync(
        string condition, object[] arguments, CancellationToken cancellation) => database.QueryAsync(
            $"SELECT data FROM amendments WHERE machine = @p0 AND {condition}",
            arguments,
            row => RecordCodec.Decode(AmendmentRecord.Parser, row.GetFieldValue<byte[]>(0)).ToModel(),
            cancellation);
}
