using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Npgsql;
using RiskGrpc.Server.Storage.Postgres;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.Server.Storage.Sqlite;

namespace RiskGrpc.Server.Storage;

/// <summary>A state machine that has been rebuilt from a store, as a shared store is to have it.</summary>
/// <param name="Listed">Its row, revision and total.</param>
/// <param name="Stamp">The stamp of that revision.</param>
/// <param name="OwnsSubtree">It takes every name under "name/" too.</param>
/// <param name="HadLog">If it had none, its history ends with its samples.</param>
internal sealed record CopiedMachine(ListedMachine Listed, long Stamp, bool OwnsSubtree, bool HadLog);

/// <summary>What a copy moved. In-memory feeds arrive empty, as after a restart, and become durable.</summary>
internal sealed record CopySummary(long Feeds, long LogEntries, long Keys, long InMemoryFeeds);

/// <summary>
/// Copies a stopped server's SQLite store into an empty PostgreSQL store, whole or not at all. It upgrades neither.
/// </summary>
internal sealed class StoreCopy(
    SqliteConnection source, NpgsqlConnection target, int format, CancellationToken cancellation)
{
    // For one table, or the standby's receipt of them all.
    private const int PatienceSeconds = 600;

    private string Machines => format == 1 ? "feeds" : "machines";

    /// <param name="dataDirectory">The SQLite store.</param>
    /// <param name="postgresConnection">The PostgreSQL store.</param>
    /// <param name="replay">
    /// Rebuilds a machine as a server would: damage must show while the old store is at hand.
    /// </param>
    /// <param name="cancellation">Gives up.</param>
    /// <exception cref="StoreException">A store is unusable, a server is running, or the target is in use.</exception>
    public static async Task<CopySummary> RunAsync(
        string dataDirectory,
        string postgresConnection,
        Func<StoredMachine, LogReader<CopiedMachine>> replay,
        CancellationToken cancellation)
    {
        SqliteDatabase from = SqliteDatabase.OpenExisting(dataDirectory);
        await using FileStream stopped = SqliteDatabase.Lock(dataDirectory);
        await using PostgresDatabase to =
            await PostgresDatabase.OpenAsync(postgresConnection, upgrading: null, cancellation);
        (int sourceFormat, int format) = (await from.FormatAsync(cancellation), await to.FormatAsync(cancellation));
        if (format < sourceFormat)
        {
            throw new StoreException(
                $"the PostgreSQL store has format {format}, and the SQLite store {sourceFormat}; start this version's "
                + "server on the PostgreSQL store once, which upgrades it, or migrate into a new database");
        }

        try
        {
            // The source is read as if it had been upgraded, in a transaction that is never committed.
            using SqliteConnection source = from.Connect();
            SqliteDatabase.Verify(source);
            SqliteDatabase.Run(source, "BEGIN");
            SqliteSchema.MigrateWithin(source);
            List<CopiedMachine> machines = new SqliteReader(source).ReadAll(replay, seen: null, cancellation);
            if (format < Store.Format)
            {
                SqliteDatabase.Run(source, "ROLLBACK");
            }

            await using NpgsqlConnection target = await to.OpenConnectionAsync(cancellation);
            CopySummary summary = await new StoreCopy(source, target, format, cancellation).CopyAsync(machines);
            await using var commit = new NpgsqlCommand("COMMIT", target) { CommandTimeout = PatienceSeconds };
            await PostgresDatabase.CommitAsync(target, commit.ExecuteNonQueryAsync);
            return summary;
        }
        catch (Exception error) when ((from.Explain(error) ?? to.Explain(error)) is { } failure)
        {
            throw failure;
        }
    }

    private async Task<CopySummary> CopyAsync(List<CopiedMachine> machines)
    {
        await using var occupied = new NpgsqlCommand(
            $"""
            BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0; LOCK format IN ACCESS SHARE MODE;
            LOCK {Machines}, keys IN EXCLUSIVE MODE;
            SELECT EXISTS (SELECT FROM {Machines}) OR EXISTS (SELECT FROM keys)
                OR (SELECT version FROM format) <> {format}{(format > 1 ? " OR EXISTS (SELECT FROM audit)" : "")}
            """,
            target);
        if (await occupied.ExecuteScalarAsync(cancellation) is true)
        {
            throw new StoreException("the PostgreSQL store already has feeds or keys; migrate into an empty one");
        }

        // Both stores have their columns in the same order. The logs of deleted machines are not copied.
        HashSet<long> logged = [.. machines.Where(machine => machine.HadLog).Select(machine => machine.Listed.Row.Id)];
        HashSet<long> recorded = [.. logged];
        await CopyAsync(Machines, machines.Select(RowOf));
        await CopyAsync("checkpoints", Rows("SELECT * FROM checkpoints"));
        if (format > 1)
        {
            await CopyAsync("pieces", Rows(
                $"SELECT * FROM pieces WHERE (machine, revision, number) NOT IN ({Store.StalePieces}) AND revision <= "
                + "(SELECT revision FROM checkpoints WHERE machine = pieces.machine)"));
            await CopyAsync("history", Logged(Rows("SELECT * FROM history")));
            await CopyAsync("audit (time, scope, data)", Rows("SELECT time, scope, data FROM audit ORDER BY id"));
            await CopyAsync("snapshots", Rows("SELECT * FROM snapshots"));
            await CopyAsync(
                "former", Rows("SELECT * FROM former").Select(row => (object[])[.. row[..3], (int)(long)row[3]]));
            recorded.UnionWith(Rows("SELECT machine FROM former").Select(row => (long)row[0]));
        }

        long entries = await CopyAsync("log", Logged(Rows("SELECT * FROM log ORDER BY id").Select(row => row[1..])));
        await CopyAsync("events", Checked("events", EventRecord.Parser));
        await CopyAsync("amendments", Checked("amendments", AmendmentRecord.Parser));
        long keys = await CopyAsync(
            "keys",
            Rows("SELECT * FROM keys").Select(row =>
                row.Select((value, column) => column is 2 or 6 ? (int)(long)value : value).ToArray()));
        return new CopySummary(machines.Count, entries, keys, machines.Count - logged.Count);

        IEnumerable<object[]> Logged(IEnumerable<object[]> rows) => rows.Where(row => logged.Contains((long)row[0]));

        IEnumerable<object[]> Checked<T>(string table, MessageParser<T> parser)
            where T : IMessage<T>
        {
            foreach (object[] row in Rows($"SELECT * FROM {table}").Where(row => recorded.Contains((long)row[0])))
            {
                // The replay has not checked these.
                RecordCodec.Decode(parser, (byte[])row[^1]);
                yield return row;
            }
        }
    }

    private object[] RowOf(CopiedMachine machine)
    {
        (MachineRow row, long revision, long total, bool hasLimits) = machine.Listed;
        object[] columns = [row.Id, row.Name, row.Settings, revision, machine.Stamp, total];
        return format == 1 ? columns : [.. columns, (int)row.Kind, machine.OwnsSubtree, hasLimits];
    }

    private IEnumerable<object[]> Rows(string sql)
    {
        using var command = new SqliteCommand(sql, source);
        using SqliteDataReader reader = command.ExecuteReader();
        while (reader.Read())
        {
            object[] row = new object[reader.FieldCount];
            reader.GetValues(row);
            yield return row;
        }
    }

    private async Task<long> CopyAsync(string table, IEnumerable<object[]> rows)
    {
        await using NpgsqlBinaryImporter importer =
            await target.BeginBinaryImportAsync($"COPY {table} FROM STDIN (FORMAT BINARY)", cancellation);
        importer.Timeout = TimeSpan.FromSeconds(PatienceSeconds);
        foreach (object[] row in rows)
        {
            await importer.WriteRowAsync(cancellation, row);
        }

        return (long)await importer.CompleteAsync(cancellation);
    }
}
