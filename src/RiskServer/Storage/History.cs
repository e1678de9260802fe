using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage;

/// <summary>A machine as it was at an instant.</summary>
/// <param name="Machine">Null if its history does not reach so far.</param>
/// <param name="Earliest">Then: the earliest instant that it reaches, or null if it has no history.</param>
internal readonly record struct Past<T>(T? Machine, long? Earliest = null)
    where T : class;

/// <summary>
/// The statements that keep a machine's history, which both databases take. A history is the machine's earlier
/// checkpoints, each with the first instant that it serves, and the log from what the oldest of them needs.
/// </summary>
internal static class History
{
    /// <summary>
    /// For a machine @p0 and an instant @p1: the checkpoint to begin at, and the next one's revision.
    /// </summary>
    public const string Nearest = """
        SELECT data, (SELECT revision FROM history WHERE machine = @p0 AND time > @p1 ORDER BY time, revision LIMIT 1)
        FROM history WHERE machine = @p0 AND time <= @p1 ORDER BY time DESC, revision DESC LIMIT 1
        """;

    public const string Earliest = "SELECT min(time) FROM history WHERE machine = @p0";

    /// <summary>The entries of the machine @p0 after this revision must stay. Null if it has no history.</summary>
    public const string KeptAfter = "SELECT trim_through FROM history WHERE machine = @p0 ORDER BY revision LIMIT 1";

    /// <summary>
    /// What a write does to its machine's history, before any checkpoint of the same write is stored.
    /// </summary>
    public static IEnumerable<Statement> Opening(MachineWrite write) => write.History switch
    {
        // The checkpoint that it has, or none, with the log as it stands.
        { Begins: true, Now: var now } =>
        [
            new(
                """
                INSERT INTO history SELECT id, coalesce(revision_stored, 0), @p1, 0, data FROM (
                    SELECT m.id, c.revision AS revision_stored, c.data
                    FROM machines m LEFT JOIN checkpoints c ON c.machine = m.id WHERE m.id = @p0) AS latest
                WHERE true ON CONFLICT DO NOTHING
                """,
                [write.Id, now]),
        ],
        { Length: 0 } => [new("DELETE FROM history WHERE machine = @p0", [write.Id])],
        _ => [],
    };

    /// <summary>Keeps the checkpoint that a write has stored, and lets a few go that have become too old.</summary>
    public static IEnumerable<Statement> Keeping(MachineWrite write) =>
        write is { History: { Length: > 0 } history, Checkpoint: { } checkpoint }
            ?
            [
                new(
                    """
                    INSERT INTO history SELECT machine, revision, @p2, @p3, data FROM checkpoints
                    WHERE machine = @p0 AND revision = @p1 ON CONFLICT DO NOTHING
                    """,
                    [write.Id, checkpoint.Revision, checkpoint.Time, checkpoint.TrimThrough]),
                new(
                    """
                    DELETE FROM history WHERE machine = @p0 AND revision IN (
                        SELECT revision FROM history WHERE machine = @p0 AND revision < (
                            SELECT revision FROM history WHERE machine = @p0 AND time <= @p1
                            ORDER BY time DESC, revision DESC LIMIT 1)
                        ORDER BY revision LIMIT 64)
                    """,
                    [write.Id, history.Now - history.Length]),
            ]
            : [];

    /// <summary>
    /// A row of <see cref="Nearest"/>, as a start for a replay and the last revision that it can need.
    /// </summary>
    public static (StoredMachine Start, long Through) Read(MachineRow machine, System.Data.Common.DbDataReader row) => (
        new StoredMachine(
            machine, row.IsDBNull(0) ? new() : RecordCodec.Decode(Checkpoint.Parser, row.GetFieldValue<byte[]>(0)), []),
        row.IsDBNull(1) ? long.MaxValue : row.GetInt64(1));

    /// <summary>Gives the reader the entry, unless that was accepted after the instant.</summary>
    public static bool TryAdd<T>(LogReader<T> reader, StoredMachine start, LogEntry entry, long instant)
    {
        bool belongs = entry.Revision <= start.Checkpoint.Revision || entry.Change.TimeUnixNanos <= instant;
        if (belongs)
        {
            reader.Add(entry);
        }

        return belongs;
    }
}
