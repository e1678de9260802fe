using System.Threading.Channels;
using Npgsql;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>
/// Tells other replicas which machines have changed, by LISTEN and NOTIFY. Notices are hints: one that is lost costs
/// a watcher time, never correctness. They are sent after the commit and not within it, because NOTIFY holds a
/// database-wide lock until its transaction ends, which would make all replicas wait for the standby one at a time.
/// </summary>
internal sealed class PostgresNotices(PostgresDatabase database)
{
    private static readonly TimeSpan LeastGap = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(5);

    private readonly string _sender = $"{Guid.NewGuid():N} ";
    private readonly Channel<string> _changed = Channel.CreateBounded<string>(
        new BoundedChannelOptions(4096) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true });

    public void Announce(IReadOnlyList<MachineWrite> writes)
    {
        for (int i = 0; i < writes.Count; i++)
        {
            if (writes[i] is { Entries.Count: > 0 } or { Create: not null } or { Delete: true })
            {
                _changed.Writer.TryWrite(writes[i].Name);
            }
        }
    }

    /// <summary>Sends notices until it fails or is stopped: the first at once, later ones in bundles.</summary>
    public async Task SendAsync(TimeProvider time, CancellationToken stop)
    {
        HashSet<string> notices = [];
        while (await _changed.Reader.WaitToReadAsync(stop))
        {
            notices.Clear();
            while (_changed.Reader.TryRead(out string? name))
            {
                notices.Add(name);
            }

            await database.QueryAsync(
                """
                SELECT set_config('synchronous_commit', 'off', true), count(pg_notify('riskgrpc', @p0 || name))
                FROM unnest(@p1) AS name
                """,
                [_sender, notices.ToArray()],
                _ => true,
                stop);
            await Task.Delay(LeastGap, time, stop);
        }
    }

    /// <summary>Passes on other replicas' notices until it fails or is stopped.</summary>
    public async Task ListenAsync(Action<string> changed, CancellationToken stop)
    {
        try
        {
            await using NpgsqlConnection connection = await database.OpenConnectionAsync(stop);
            connection.Notification += (_, notice) =>
            {
                if (notice.Payload.Length > _sender.Length
                    && !notice.Payload.StartsWith(_sender, StringComparison.Ordinal))
                {
                    changed(notice.Payload[_sender.Length..]);
                }
            };
            await using var listen = new NpgsqlCommand("LISTEN riskgrpc", connection);
            try
            {
                while (true)
                {
                    // Saying it again after a silence finds out whether the connection is still alive.
                    await listen.ExecuteNonQueryAsync(stop);
                    while (await connection.WaitAsync(Silence, stop))
                    {
                    }
                }
            }
            finally
            {
                // In the pool it would go on listening with nobody to read, and fill PostgreSQL's queue.
                database.Reconnect();
            }
        }
        catch (Exception error) when (database.Explain(error) is { } failure)
        {
            throw failure;
        }
    }
}
