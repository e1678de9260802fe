using System.Data;
using Npgsql;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>One replica's commits, and its view of the others'.</summary>
internal sealed class PostgresReplication(PostgresDatabase database) : Replication, IAsyncDisposable
{
    // A tail is read inside the shared commit, so a long one comes in parts: of at most 1,024 entries, which end once
    // they have 4 MiB.
    private const string Tails = """
        SELECT c.place, m.id, m.kind, m.revision, m.stamp, l.revision, l.data, l.is_last
        FROM unnest($1, $2, $3) WITH ORDINALITY AS c (name, id, revision, place)
        JOIN machines m ON m.name = c.name
        LEFT JOIN LATERAL (
            SELECT revision, data, n = 1024 OR bytes >= 4194304 AS is_last FROM (
                SELECT revision, data, row_number() OVER w AS n, sum(octet_length(data)) OVER w AS bytes
                FROM log WHERE machine = m.id AND m.id = c.id AND revision > c.revision
                WINDOW w AS (ORDER BY revision ROWS UNBOUNDED PRECEDING) ORDER BY revision LIMIT 1024) part
            WHERE bytes - octet_length(data) < 4194304) l ON true
        ORDER BY c.place, l.revision
        """;

    private readonly PostgresNotices _notices = new(database);

    // The committer's own connection, for commits and the reads between them.
    private NpgsqlConnection? _connection;
    private bool _holding;

    public override async Task<LogTail?[]> ReadTailsAsync(IReadOnlyList<LogCursor> cursors, bool hold)
    {
        try
        {
            await using NpgsqlBatch batch = (await ConnectAsync()).CreateBatch();
            string[] names = [.. cursors.Select(cursor => cursor.Name)];
            if (hold && !_holding)
            {
                batch.Add("BEGIN");
                _holding = true;
            }

            batch.Add(PostgresSchema.RequireFormat);
            if (hold)
            {
                batch.Add("SELECT FROM machines WHERE name = ANY ($1) ORDER BY id FOR UPDATE", [names]);
            }

            batch.Add(Tails, [names, cursors.Select(c => c.Id).ToArray(), cursors.Select(c => c.Revision).ToArray()]);
            var tails = new LogTail?[cursors.Count];
            await using NpgsqlDataReader row = await batch.ExecuteReaderAsync();
            while (await row.NextResultAsync())
            {
                while (row.FieldCount > 0 && await row.ReadAsync())
                {
                    LogTail tail = tails[row.GetInt64(0) - 1] ??= new LogTail(
                        row.GetInt64(1), (MachineKind)row.GetInt32(2), new(row.GetInt64(3), row.GetInt64(4)), []);
                    if (!row.IsDBNull(5))
                    {
                        AddUnlessCorrupt(tail, row);
                    }
                }
            }

            return tails;
        }
        catch (Exception error) when (database.Explain(error) is { } failure)
        {
            await ReleaseAsync();
            throw failure;
        }
    }

    /// <inheritdoc cref="Store.CommitAsync"/>
    public async ValueTask<bool> CommitAsync(IReadOnlyList<MachineWrite> writes)
    {
        if (writes.Count == 0 && !_holding)
        {
            return true;
        }

        try
        {
            NpgsqlConnection connection = await ConnectAsync();
            await using NpgsqlBatch batch = connection.CreateBatch();
            batch.Add(PostgresSchema.RequireFormat);
            PostgresWrites.AddTo(batch, writes);
            if (_holding)
            {
                batch.Add("COMMIT");
            }

            await PostgresDatabase.CommitAsync(connection, () => batch.ExecuteNonQueryAsync());
            _holding = false;
            return true;
        }
        catch (PostgresException error) when (error.SqlState is PostgresErrorCodes.SerializationFailure
            or PostgresErrorCodes.UniqueViolation or PostgresErrorCodes.DeadlockDetected)
        {
            await ReleaseAsync();
            return false;
        }
        catch (Exception error) when ((error as StoreException ?? database.Explain(error)) is { } failure)
        {
            await ReleaseAsync();
            throw failure;
        }
        finally
        {
            _notices.Announce(writes);
        }
    }

    public override async ValueTask ReleaseAsync()
    {
        if (_holding && _connection is { State: ConnectionState.Open })
        {
            try
            {
                await using var rollback = new NpgsqlCommand("ROLLBACK", _connection);
                await rollback.ExecuteNonQueryAsync();
            }
            catch (NpgsqlException)
            {
                await _connection.CloseAsync();
            }
        }

        _holding = false;
    }

    public override async Task<long> CountAsync()
    {
        try
        {
            await using var count = new NpgsqlCommand("SELECT count(*) FROM machines", await ConnectAsync());
            return (long)(await count.ExecuteScalarAsync())!;
        }
        catch (Exception error) when (database.Explain(error) is { } failure)
        {
            await ReleaseAsync();
            throw failure;
        }
    }

    public override Task<List<(string Name, MachineKind Kind)>> FindAsync(string[] names) => database.QueryAsync(
        "SELECT name, kind FROM machines WHERE name = ANY (@p0)",
        [names],
        row => (row.GetString(0), (MachineKind)row.GetInt32(1)),
        CancellationToken.None);

    public override Task<List<ListedMachine>> ListAsync(
        MachineKind? kind, string prefix, string after, int most, LimitedOrChosen only,
        CancellationToken cancellation) =>
        database.QueryAsync(
            $"""
            SELECT id, name, kind, settings, revision, total, may_have_limits FROM machines
            WHERE ({PostgresSchema.RequireFormat}) IS NOT NULL AND @p3 IN (kind, -1)
            AND name >= @p0 AND starts_with(name, @p0) AND name > @p1
            AND (may_have_limits OR kind = {(int)MachineKind.Book} OR name ^@ ANY (@p4) OR name IN (SELECT unnest(@p5)))
            ORDER BY name LIMIT @p2
            """,
            [prefix, after, most, (int?)kind ?? -1, only.Prefixes, only.Names],
            row => new ListedMachine(
                new(row.GetInt64(0), row.GetString(1), (MachineKind)row.GetInt32(2), row.GetFieldValue<byte[]>(3)),
                row.GetInt64(4),
                row.GetInt64(5),
                row.GetBoolean(6)),
            cancellation);

    public override Task AnnounceAsync(TimeProvider time, CancellationToken stop) => _notices.SendAsync(time, stop);

    public override Task ListenAsync(Action<string> changed, CancellationToken stop) =>
        _notices.ListenAsync(changed, stop);

    public override async Task<bool> IsFailoverUnsafeAsync(CancellationToken cancellation) => database.HasSeveralHosts
        && await database.QueryAsync("SHOW synchronous_standby_names", [], row => row.GetString(0), cancellation)
            is [""];

    public ValueTask DisposeAsync() => _connection?.DisposeAsync() ?? default;

    // The gap makes the follower let go of this one machine, whose next load names the damage. Failing here would fail
    // every machine that is polled with it.
    private static void AddUnlessCorrupt(LogTail tail, NpgsqlDataReader row)
    {
        try
        {
            tail.Entries.Add(new(row.GetInt64(5), RecordCodec.Decode(Change.Parser, row.GetFieldValue<byte[]>(6))));
            tail.IsCut = row.GetBoolean(7) && row.GetInt64(5) < tail.Head.Revision;
        }
        catch (InvalidDataException)
        {
        }
    }

    private async ValueTask<NpgsqlConnection> ConnectAsync()
    {
        if (_connection is { State: not ConnectionState.Open } broken)
        {
            _connection = null;
            await broken.DisposeAsync();
            database.Reconnect();
        }

        return _connection ??= await database.OpenConnectionAsync(CancellationToken.None);
    }
}
