using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>The statements that change the tables.</summary>
internal static class SqliteWrites
{
    private const int SweptAtOnce = 256;

    /// <param name="statements">Runs them, within the caller's transaction.</param>
    /// <param name="write">What to write.</param>
    /// <param name="lastRow">The last row of the log before this transaction.</param>
    /// <param name="entryBytes">The size of each row that this transaction has added to the log, so far.</param>
    public static void Run(SqliteStatements statements, MachineWrite write, long lastRow, List<int> entryBytes)
    {
        long id = write.Id;
        if (write.Create is { } row)
        {
            statements.Run(
                "INSERT INTO machines (id, kind, name, settings) VALUES (?, ?, ?, ?)",
                [id, (long)row.Kind],
                row.Name,
                row.Settings);
        }

        if (write.ForgetHistory)
        {
            statements.Run("DELETE FROM events WHERE machine = ?", [id]);
            statements.Run("DELETE FROM amendments WHERE machine = ?", [id]);
        }

        if (write.Settings is { } settings)
        {
            statements.Run("UPDATE machines SET settings = ?2 WHERE id = ?1", [id], blob: settings);
        }

        foreach ((long revision, Change change) in write.Delete ? [] : write.Entries)
        {
            byte[] data = RecordCodec.Encode(change);
            entryBytes.Add(data.Length);
            statements.Run(
                "INSERT INTO log VALUES (?, ?, ?, ?)", [lastRow + entryBytes.Count, id, revision], blob: data);
        }

        foreach (SampleAmendment amendment in write.Amendments)
        {
            statements.Run(
                "INSERT INTO amendments VALUES (?, ?, ?, ?)",
                [id, amendment.Revision],
                amendment.Id,
                RecordCodec.Encode(amendment.ToRecord()));
        }

        foreach (RevisionEvents events in write.Events)
        {
            statements.Run(
                "INSERT INTO events VALUES (?, ?, ?) ON CONFLICT DO NOTHING",
                [id, events.Revision],
                blob: RecordCodec.Encode(events.ToRecord()));
        }

        if (write.HasMoreThanEntries)
        {
            RunRest(statements, write);
        }
    }

    /// <summary>Deletes a piece that no checkpoint has or will have. False if there is none.</summary>
    public static bool SweepPiece(SqliteStatements statements)
    {
        statements.Run($"DELETE FROM pieces WHERE (machine, revision, number) IN ({Store.StalePieces} LIMIT 1)");
        return statements.RowsChanged > 0;
    }

    /// <summary>Deletes some of a deleted machine's earlier checkpoints. True once nothing is left.</summary>
    public static bool SweepDeleted(SqliteStatements statements, long id)
    {
        statements.Run(
            "DELETE FROM history WHERE rowid IN (SELECT rowid FROM history WHERE machine = ? LIMIT ?)",
            [id, SweptAtOnce]);
        if (statements.RowsChanged > 0)
        {
            return false;
        }

        statements.Run("DELETE FROM deleted WHERE machine = ?", [id]);
        return true;
    }

    private static void RunRest(SqliteStatements statements, MachineWrite write)
    {
        long id = write.Id;
        statements.Run(write.Archiving);
        if (write.Delete)
        {
            statements.Run("DELETE FROM machines WHERE id = ?", [id]);
            statements.Run("DELETE FROM checkpoints WHERE machine = ?", [id]);
            statements.Run("INSERT INTO deleted VALUES (?)", [id]);
            return;
        }

        statements.Run(History.Opening(write));
        if (write.Piece is { } piece)
        {
            statements.Run(
                "INSERT INTO pieces VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
                [id, piece.Revision, piece.Number],
                blob: piece.Data);
        }

        if (write.Checkpoint is { } checkpoint)
        {
            statements.Run(
                """
                INSERT INTO checkpoints VALUES (?, ?, ?) ON CONFLICT (machine) DO UPDATE
                SET revision = excluded.revision, data = excluded.data WHERE excluded.revision >= revision
                """,
                [id, checkpoint.Revision],
                blob: checkpoint.Data);
            statements.Run(History.Keeping(write));
        }
    }
}
