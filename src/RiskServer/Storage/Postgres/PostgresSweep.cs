namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>
/// Deletes trimmed entries and what deleted machines have left. It takes no lock that a commit needs.
/// </summary>
internal static class PostgresSweep
{
    // There usually is none, and asking so costs the commits much less than trying each kind.
    private static readonly string AnyWork = $"""
        {PostgresSchema.RequireFormat},
            EXISTS (SELECT FROM trims) OR EXISTS (SELECT FROM deleted) OR EXISTS ({Store.StalePieces})
        """;

    // Each takes one row of a list of work, deletes a piece, and strikes the row off once nothing was left. Replicas
    // share the work.
    private static readonly string[] Pieces =
    [
        $"""
        WITH work AS (
            SELECT machine, through, (SELECT min(revision) FROM log WHERE log.machine = trims.machine) AS first
            FROM trims WHERE ({PostgresSchema.RequireFormat}) IS NOT NULL LIMIT 1 FOR UPDATE SKIP LOCKED),
        piece AS (
            DELETE FROM log USING work WHERE log.machine = work.machine AND revision <= least(through, first + 999)),
        done AS (
            DELETE FROM trims USING work WHERE (trims.machine, trims.through) = (work.machine, work.through)
            AND (first IS NULL OR work.through <= first + 999))
        SELECT machine FROM work
        """,
        $"""
        WITH work AS (
            SELECT machine,
                (SELECT min(revision) FROM log WHERE log.machine = deleted.machine) AS first,
                ARRAY(SELECT revision FROM history h WHERE h.machine = deleted.machine LIMIT 1000) AS history
            FROM deleted WHERE ({PostgresSchema.RequireFormat}) IS NOT NULL LIMIT 1 FOR UPDATE SKIP LOCKED),
        l AS (DELETE FROM log USING work WHERE log.machine = work.machine AND revision < first + 1000),
        h AS (DELETE FROM history h USING work WHERE h.machine = work.machine AND revision = ANY (work.history)),
        done AS (
            DELETE FROM deleted USING work WHERE deleted.machine = work.machine
            AND first IS NULL AND cardinality(work.history) = 0)
        SELECT machine FROM work
        """,
        $"""
        DELETE FROM pieces WHERE (machine, revision,
            number) IN ({Store.StalePieces} LIMIT 16 FOR UPDATE OF p SKIP LOCKED)
        AND ({PostgresSchema.RequireFormat}) IS NOT NULL RETURNING machine
        """,
    ];

    public static async Task RunAsync(PostgresDatabase database, CancellationToken stop)
    {
        for (bool more = await database.QueryAsync(AnyWork, [], row => row.GetBoolean(1), stop) is [true]; more;)
        {
            more = false;
            foreach (string piece in Pieces)
            {
                more |= await database.QueryAsync(piece, [], _ => true, stop) is not [];
            }
        }
    }
}
