using Npgsql;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>Turns a transaction into one batch of statements, which is one round trip.</summary>
internal static class PostgresWrites
{
    public static void AddTo(NpgsqlBatch batch, IReadOnlyList<MachineWrite> writes)
    {
        // Every replica locks rows in the same order, so that none waits for another in a circle. A deletion frees
        // its name before any creation.
        IEnumerable<MachineWrite> ordered = writes.Count == 1
            ? writes
            : writes.Where(write => write.Create is null).OrderBy(write => write.Id).Concat(
                writes.Where(write => write.Create is not null).OrderBy(write => write.Name, StringComparer.Ordinal));
        foreach (MachineWrite write in ordered)
        {
            AddTo(batch, write);
        }
    }

    public static void Add(this NpgsqlBatch batch, string sql, params ReadOnlySpan<object> arguments)
    {
        var command = new NpgsqlBatchCommand(sql);
        foreach (object argument in arguments)
        {
            command.Parameters.Add(new NpgsqlParameter { Value = argument });
        }

        batch.BatchCommands.Add(command);
    }

    public static void Add(this NpgsqlBatch batch, params IEnumerable<Statement> statements)
    {
        foreach ((string sql, object[] arguments) in statements)
        {
            // A batch numbers its parameters from 1.
            string numbered = arguments.Index().Aggregate(sql, (text, one) =>
                text.Replace($"@p{one.Index}", $"${one.Index + 1}", StringComparison.Ordinal));
            batch.Add(numbered, arguments);
        }
    }

    private static void AddTo(NpgsqlBatch batch, MachineWrite write)
    {
        (long id, LogPosition before, LogPosition after) = (write.Id, write.Expected, write.After);
        if (write.Create is { } row)
        {
            batch.Add(
                "SELECT claim_name($1, $2, $3)", row.Name, Names.Ancestors(row.Name).ToArray(), write.OwnsSubtree);
            batch.Add(
                "INSERT INTO machines VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)",
                id, row.Name, row.Settings, after.Revision, after.Stamp, write.Total, (int)row.Kind, write.OwnsSubtree,
                write.HasLimits);
        }
        else if (!write.IsOfDeleted)
        {
            batch.Add(
                "SELECT advance_machine($1, $2, $3, $4, $5, $6, $7)",
                [id, before.Revision, before.Stamp, after.Revision, after.Stamp, write.Total, write.HasLimits]);
        }

        if (write.Settings is { } settings)
        {
            batch.Add("UPDATE machines SET settings = $2 WHERE id = $1", id, settings);
        }

        if (write.Entries is [var (revision, change)])
        {
            batch.Add("INSERT INTO log VALUES ($1, $2, $3)", id, revision, RecordCodec.Encode(change));
        }
        else if (write.Entries is [var first, ..])
        {
            batch.Add(
                "INSERT INTO log SELECT $1, $2 + place - 1, data FROM unnest($3) WITH ORDINALITY AS e (data, place)",
                [id, first.Revision, write.Entries.Select(entry => RecordCodec.Encode(entry.Change)).ToArray()]);
        }

        foreach (SampleAmendment amendment in write.Amendments)
        {
            batch.Add(
                "INSERT INTO amendments VALUES ($1, $2, $3, $4)",
                [id, amendment.Revision, amendment.Id, RecordCodec.Encode(amendment.ToRecord())]);
        }

        foreach (RevisionEvents events in write.Events)
        {
            batch.Add(
                "INSERT INTO events VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
                [id, events.Revision, RecordCodec.Encode(events.ToRecord())]);
        }

        if (write.HasMoreThanEntries)
        {
            AddRest(batch, write);
        }
    }

    private static void AddRest(NpgsqlBatch batch, MachineWrite write)
    {
        long id = write.Id;
        batch.Add(write.Archiving);
        if (write.Delete)
        {
            batch.Add("DELETE FROM machines WHERE id = $1", id);
            batch.Add("DELETE FROM checkpoints WHERE machine = $1", id);
            batch.Add("INSERT INTO deleted VALUES ($1)", id);
            return;
        }

        batch.Add(History.Opening(write));
        if (write.Piece is { } piece)
        {
            batch.Add(
                "INSERT INTO pieces VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
                [id, piece.Revision, piece.Number, piece.Data]);
        }

        if (write.Checkpoint is { } checkpoint)
        {
            // A failover may have taken back some of its pieces. Then the log must stay, until the next checkpoint.
            const string IsWhole = "(SELECT count(*) FROM pieces WHERE machine = $1 AND revision = $2) = $3";
            batch.Add(
                $"""
                INSERT INTO checkpoints SELECT $1, $2, $4 WHERE {IsWhole} ON CONFLICT (machine) DO UPDATE
                SET revision = excluded.revision, data = excluded.data WHERE excluded.revision >= checkpoints.revision
                """,
                [id, checkpoint.Revision, checkpoint.Pieces, checkpoint.Data]);
            batch.Add(History.Keeping(write));
            batch.Add(
                $"""
                INSERT INTO trims SELECT $1, least($4, ({History.KeptAfter.Replace("@p0", "$1")})) WHERE {IsWhole}
                ON CONFLICT DO NOTHING
                """,
                [id, checkpoint.Revision, checkpoint.Pieces, checkpoint.TrimThrough]);
        }
    }
}
