using System.Data.Common;
using Microsoft.Data.Sqlite;
using RiskGrpc.Server.Storage.Records;
using SQLitePCL;

namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>Reads whole state machines out of the tables.</summary>
internal sealed class SqliteReader(SqliteConnection connection)
{
    /// <summary>Told of each row of the log. The machine is null if it has been deleted.</summary>
    public delegate void RowSeen(long row, long machine, StoredMachine? stored, long revision, int bytes);

    public List<long> Deleted()
    {
        List<long> ids = [];
        ForEachRow("SELECT machine FROM deleted", null, row => ids.Add(row.GetInt64(0)));
        return ids;
    }

    /// <summary>Rebuilds every machine, in one pass over the log in the order of its commits.</summary>
    public List<T> ReadAll<T>(Func<StoredMachine, LogReader<T>> begin, RowSeen? seen, CancellationToken cancellation)
    {
        HashSet<long> deleted = [.. Deleted()];
        var machines = ReadMachines(name: null).ToDictionary(
            stored => stored.Row.Id, stored => (Stored: stored, Reader: Begin(stored, begin)));
        ForEachRow("SELECT machine, revision, data, id FROM log ORDER BY id", null, row =>
        {
            cancellation.ThrowIfCancellationRequested();
            (long id, long rowId) = (row.GetInt64(0), row.GetInt64(3));
            if (machines.TryGetValue(id, out var machine))
            {
                Add(row, machine.Stored, machine.Reader);
            }
            else if (!deleted.Contains(id))
            {
                throw new InvalidDataException($"row {rowId} of the log belongs to no feed");
            }

            seen?.Invoke(rowId, id, machine.Stored, row.GetInt64(1), raw.sqlite3_column_bytes(row.Handle, 2));
        });
        return [.. machines.Values.Select(machine => machine.Reader.Finish())];
    }

    /// <summary>
    /// Rebuilds one machine. Without an index that passes over the whole log, so it is for rare repairs.
    /// </summary>
    public T? Read<T>(string name, Func<StoredMachine, LogReader<T>> begin)
        where T : class
    {
        if (ReadMachines(name) is not [var stored])
        {
            return null;
        }

        LogReader<T> reader = Begin(stored, begin);
        ForEachRow(
            "SELECT machine, revision, data FROM log WHERE machine = @p ORDER BY id",
            stored.Row.Id,
            row => Add(row, stored, reader));
        return reader.Finish();
    }

    /// <summary>Where a machine's history begins for an instant, and the last revision that can be needed.</summary>
    public (StoredMachine? Start, long Through, long? Earliest) FindPast(string name, long instant)
    {
        if (ReadMachines(name) is not [{ Row: var machine }])
        {
            return default;
        }

        using DbCommand nearest = Database.Command(connection, History.Nearest, [machine.Id, instant]);
        using DbDataReader row = nearest.ExecuteReader();
        return row.Read() && History.Read(machine, row) is var (start, through)
            ? (start, through, null)
            : (null, 0, Scalar(History.Earliest, machine.Id));
    }

    /// <summary>Rebuilds a machine from those of these rows that were accepted up to an instant.</summary>
    public T ReadPast<T>(StoredMachine start, List<RowRun> runs, long instant, Func<StoredMachine, LogReader<T>> begin)
    {
        LogReader<T> reader = Begin(start, begin);
        using var command = new SqliteCommand("SELECT revision, data FROM log WHERE id >= @a AND id < @b", connection);
        SqliteParameter first = command.Parameters.Add("@a", SqliteType.Integer);
        SqliteParameter end = command.Parameters.Add("@b", SqliteType.Integer);
        foreach (RowRun run in runs)
        {
            (first.Value, end.Value) = (run.First, run.End);
            using SqliteDataReader row = command.ExecuteReader();
            while (row.Read())
            {
                Change change = RecordCodec.Decode(Change.Parser, raw.sqlite3_column_blob(row.Handle, 1));
                if (!History.TryAdd(reader, start, new LogEntry(row.GetInt64(0), change), instant))
                {
                    return reader.Finish();
                }
            }
        }

        return reader.Finish();
    }

    /// <summary>How far a machine's log may be trimmed, where its latest checkpoint allows so much.</summary>
    public long Trimmable(long id, long allowed) => Math.Min(allowed, Scalar(History.KeptAfter, id) ?? allowed);

    private static void Add<T>(SqliteDataReader row, StoredMachine stored, LogReader<T> reader)
    {
        if (row.GetInt64(1) is var revision && revision > stored.Checkpoint.TrimThrough)
        {
            reader.Add(
                new LogEntry(revision, RecordCodec.Decode(Change.Parser, raw.sqlite3_column_blob(row.Handle, 2))));
        }
    }

    private LogReader<T> Begin<T>(StoredMachine stored, Func<StoredMachine, LogReader<T>> begin)
    {
        LogReader<T> reader = begin(stored);
        if (stored.Checkpoint is { Pieces: > 0, Revision: var revision })
        {
            long found = 0;
            ForEachRow($"SELECT data FROM pieces WHERE machine = @p AND revision = {revision} ORDER BY number",
                stored.Row.Id, row =>
            {
                reader.AddPiece(RecordCodec.Decode(Piece.Parser, raw.sqlite3_column_blob(row.Handle, 0)));
                found++;
            });
            stored.RequirePieces(found);
        }

        return reader;
    }

    private List<StoredMachine> ReadMachines(string? name)
    {
        const string Machines = "machines m LEFT JOIN checkpoints c ON c.machine = m.id";
        string named = name is null ? "" : "WHERE name = @p";
        Dictionary<long, StoredMachine> found = [];
        ForEachRow($"SELECT id, name, kind, settings, data FROM {Machines} {named}", name, row => found.Add(
            row.GetInt64(0),
            new StoredMachine(
                new(row.GetInt64(0), row.GetString(1), (MachineKind)row.GetInt32(2), row.GetFieldValue<byte[]>(3)),
                row.IsDBNull(4) ? new() : RecordCodec.Decode(Checkpoint.Parser, row.GetFieldValue<byte[]>(4)),
                [])));
        ForEachRow(
            $"""
            SELECT id, e.data FROM {Machines}
            CROSS JOIN events e ON e.machine = id AND e.revision > coalesce(c.revision, 0) {named}
            ORDER BY id, e.revision
            """,
            name,
            row => found[row.GetInt64(0)].Events.Add(
                RecordCodec.Decode(EventRecord.Parser, row.GetFieldValue<byte[]>(1)).ToModel()));
        return [.. found.Values];
    }

    private long? Scalar(string sql, long id)
    {
        using DbCommand command = Database.Command(connection, sql, [id]);
        return command.ExecuteScalar() as long?;
    }

    private void ForEachRow(string sql, object? argument, Action<SqliteDataReader> read)
    {
        using var command = new SqliteCommand(sql, connection);
        if (argument is not null)
        {
            command.Parameters.AddWithValue("@p", argument);
        }

        using SqliteDataReader row = command.ExecuteReader();
        while (row.Read())
        {
            read(row);
        }
    }
}
