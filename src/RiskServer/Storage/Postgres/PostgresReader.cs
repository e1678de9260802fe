using System.Data;
using Npgsql;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>Reads whole state machines out of the tables, in one snapshot.</summary>
internal sealed class PostgresReader(NpgsqlConnection connection)
{
    public static async Task<T> RunAsync<T>(PostgresDatabase database, Func<PostgresReader, Task<T>> read)
    {
        try
        {
            await using NpgsqlConnection connection = await database.OpenConnectionAsync(CancellationToken.None);
            await using NpgsqlTransaction snapshot =
                await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead);
            return await read(new PostgresReader(connection));
        }
        catch (Exception error) when (database.Explain(error) is { } failure)
        {
            throw failure;
        }
    }

    public async Task<T?> ReadAsync<T>(string name, Func<StoredMachine, LogReader<T>> begin)
        where T : class => await ReadMachineAsync(name) is { } stored
            ? await ReplayAsync(stored, begin(stored), through: long.MaxValue, instant: long.MaxValue)
            : null;

    public async Task<Past<T>> ReadPastAsync<T>(string name, long instant, Func<StoredMachine, LogReader<T>> begin)
        where T : class
    {
        if (await ReadMachineAsync(name) is not { Row: var machine })
        {
            return default;
        }

        await using NpgsqlBatch batch = connection.CreateBatch();
        batch.Add(new Statement(History.Earliest, [machine.Id]));
        batch.Add(new Statement(History.Nearest, [machine.Id, instant]));
        StoredMachine start;
        long through;
        await using (NpgsqlDataReader row = await batch.ExecuteReaderAsync())
        {
            long? earliest = await row.ReadAsync() && !row.IsDBNull(0) ? row.GetInt64(0) : null;
            if (!await row.NextResultAsync() || !await row.ReadAsync())
            {
                return new Past<T>(null, earliest);
            }

            (start, through) = History.Read(machine, row);
        }

        return new Past<T>(await ReplayAsync(start, begin(start), through, instant));
    }

    private async Task<T> ReplayAsync<T>(StoredMachine stored, LogReader<T> reader, long through, long instant)
    {
        await using NpgsqlBatch batch = connection.CreateBatch();
        batch.Add(
            "SELECT data FROM pieces WHERE machine = $1 AND revision = $2 ORDER BY number",
            [stored.Row.Id, stored.Checkpoint.Revision]);
        batch.Add(
            "SELECT revision, data FROM log WHERE machine = $1 AND revision > $2 AND revision <= $3 ORDER BY revision",
            [stored.Row.Id, stored.Checkpoint.TrimThrough, through]);
        await using NpgsqlDataReader row = await batch.ExecuteReaderAsync();
        long pieces = 0;
        for (; await row.ReadAsync(); pieces++)
        {
            reader.AddPiece(RecordCodec.Decode(Piece.Parser, row.GetFieldValue<byte[]>(0)));
        }

        stored.RequirePieces(pieces);
        await row.NextResultAsync();
        for (bool more = true; more && await row.ReadAsync();)
        {
            LogEntry entry = new(row.GetInt64(0), RecordCodec.Decode(Change.Parser, row.GetFieldValue<byte[]>(1)));
            more = History.TryAdd(reader, stored, entry, instant);
        }

        return reader.Finish();
    }

    private async Task<StoredMachine?> ReadMachineAsync(string name)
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
            [.. row.GetFieldValue<byte[][]>(4).Select(Store.DecodeEvents)]);
    }
}
