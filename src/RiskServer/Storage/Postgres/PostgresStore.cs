using System.Data;
using Npgsql;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>A store that any number of replicas share. The database orders their writes.</summary>
internal sealed class PostgresStore(PostgresDatabase database) : Store(database)
{
    private readonly PostgresReplication _replication = new(database);

    public override Replication Replication => _replication;

    public override ValueTask<bool> CommitAsync(IReadOnlyList<MachineWrite> writes) => _replication.CommitAsync(writes);

    public override async Task<T?> LoadAsync<T>(string name, Func<StoredMachine, LogReader<T>> begin)
        where T : class
    {
        try
        {
            await using NpgsqlConnection connection = await database.OpenConnectionAsync(CancellationToken.None);
            await using NpgsqlTransaction snapshot =
                await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead);
            if (await ReadMachineAsync(connection, name) is not { } stored)
            {
                return null;
            }

            await using NpgsqlBatch batch = connection.CreateBatch();
            batch.Add(
                "SELECT data FROM pieces WHERE machine = $1 AND revision = $2 ORDER BY number",
                [stored.Row.Id, stored.Checkpoint.Revision]);
            batch.Add(
                "SELECT revision, data FROM log WHERE machine = $1 AND revision > $2 ORDER BY revision",
                [stored.Row.Id, stored.Checkpoint.TrimThrough]);
            await using NpgsqlDataReader row = await batch.ExecuteReaderAsync();
            LogReader<T> reader = begin(stored);
            long pieces = 0;
            for (; await row.ReadAsync(); pieces++)
            {
                reader.AddPiece(RecordCodec.Decode(Piece.Parser, row.GetFieldValue<byte[]>(0)));
            }

            stored.RequirePieces(pieces);
            await row.NextResultAsync();
            while (await row.ReadAsync())
            {
                reader.Add(new(row.GetInt64(0), RecordCodec.Decode(Change.Parser, row.GetFieldValue<byte[]>(1))));
            }

            return reader.Finish();
        }
        catch (Exception error) when (database.Explain(error) is { } failure)
        {
            throw failure;
        }
    }

    public override Task SweepAsync(CancellationToken stop) => PostgresSweep.RunAsync(database, stop);

    public override async ValueTask DisposeAsync()
    {
        await _replication.DisposeAsync();
        await database.DisposeAsync();
    }

    private static async Task<StoredMachine?> ReadMachineAsync(NpgsqlConnection connection, string name)
    {
        await using NpgsqlBatch batch = connection.CreateBatch();
        batch.Add("SET LOCAL idle_in_transaction_session_timeout = 0");

        // The lock comes before the snapshot, which could otherwise show the format before a migration.
        batch.Add("LOCK format IN ACCESS SHARE MODE");
        batch.Add(PostgresSchema.RequireFormat);
        batch.Add(
            """
            SELECT id, kind, settings, c.data, ARRAY(
                SELECT data FROM events WHERE machine = id AND revision > coalesce(c.revision, 0) ORDER BY revision)
            FROM machines LEFT JOIN checkpoints c ON c.machine = id WHERE name = $1
            """,
            name);
        await using NpgsqlDataReader row = await batch.ExecuteReaderAsync();
        await row.NextResultAsync();
        return !await row.ReadAsync() ? null : new StoredMachine(
            new MachineRow(row.GetInt64(0), name, (MachineKind)row.GetInt32(1), row.GetFieldValue<byte[]>(2)),
            row.IsDBNull(3) ? new() : RecordCodec.Decode(Checkpoint.Parser, row.GetFieldValue<byte[]>(3)),
            [.. row.GetFieldValue<byte[][]>(4).Select(DecodeEvents)]);
    }
}
