using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage;

/// <summary>A place in the audit record, which is ordered by time and then by id.</summary>
internal readonly record struct AuditPlace(long Time, long Id);

/// <summary>What is left of a deleted machine: the way to its amendments and limit events.</summary>
internal sealed record FormerMachine(long Id, string Name, MachineKind Kind);

/// <summary>What a store keeps for good: the audit record, the snapshots, and the names of deleted machines.</summary>
internal sealed class Archive(Database database)
{
    public static Statement Insert(AuditEntry entry) => new(
        "INSERT INTO audit (time, scope, data) VALUES (@p0, @p1, @p2)",
        [entry.Time, entry.Scope, RecordCodec.Encode(entry.ToRecord())]);

    /// <summary>The entries after a place and before a time, whose scopes start with a prefix.</summary>
    public Task<List<(AuditPlace Place, AuditEntry Entry)>> ReadAuditAsync(
        string prefix, AuditPlace after, long until, int most, CancellationToken cancellation) => database.QueryAsync(
            """
            SELECT time, id, data FROM audit
            WHERE (time, id) > (@p0, @p1) AND time < @p2 AND substr(scope, 1, length(@p3)) = @p3
            ORDER BY time, id LIMIT @p4
            """,
            [after.Time, after.Id, until, prefix, most],
            row => (new AuditPlace(row.GetInt64(0), row.GetInt64(1)),
                RecordCodec.Decode(AuditEntryRecord.Parser, row.GetFieldValue<byte[]>(2)).ToModel()),
            cancellation);

    /// <summary>False, with nothing written, if the name is taken.</summary>
    public Task<bool> AddSnapshotAsync(AuditEntry taking, SnapshotRecord snapshot, CancellationToken cancellation) =>
        database.TryChangeAsync(
            new Statement(
                "INSERT INTO snapshots VALUES (@p0, @p1, @p2, @p3) ON CONFLICT DO NOTHING",
                [taking.Subject, taking.Time, taking.Author.Key, RecordCodec.Encode(snapshot)]),
            Insert(taking),
            cancellation);

    public async Task<SnapshotRecord?> FindSnapshotAsync(string name, CancellationToken cancellation) =>
        (await database.QueryAsync(
            "SELECT data FROM snapshots WHERE name = @p0",
            [name],
            row => RecordCodec.Decode(SnapshotRecord.Parser, row.GetFieldValue<byte[]>(0)),
            cancellation)).SingleOrDefault();

    public async Task<List<(string Name, long Time, string Key)>> ListSnapshotsAsync(
        string prefix, string after, int most, CancellationToken cancellation) =>
        [.. (await database.QueryAsync(
            "SELECT name, time, author FROM snapshots WHERE name >= @p0 AND name > @p1 ORDER BY name LIMIT @p2",
            [prefix, after, most],
            row => (Name: row.GetString(0), row.GetInt64(1), row.GetString(2)),
            cancellation)).TakeWhile(found => found.Name.StartsWith(prefix, StringComparison.Ordinal))];

    public async Task<FormerMachine?> FindFormerAsync(string publicId, CancellationToken cancellation) =>
        (await database.QueryAsync(
            "SELECT machine, name, kind FROM former WHERE public_id = @p0",
            [publicId],
            row => new FormerMachine(row.GetInt64(0), row.GetString(1), (MachineKind)row.GetInt32(2)),
            cancellation)).SingleOrDefault();
}
