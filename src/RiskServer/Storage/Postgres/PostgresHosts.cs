using Npgsql;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>
/// Finds the primary among some hosts. Npgsql tries them in order, so a silent first host, which is what a dead machine
/// leaves, would cost every new connection its whole timeout. This asks the last primary first.
/// </summary>
internal sealed class PostgresHosts(NpgsqlMultiHostDataSource[] sources) : IAsyncDisposable
{
    // After this the other hosts are asked too, all at once.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(250);

    private volatile NpgsqlMultiHostDataSource _primary = sources[0];

    public int Count => sources.Length;

    public async ValueTask<NpgsqlConnection> ConnectAsync(CancellationToken cancellation)
    {
        NpgsqlMultiHostDataSource preferred = _primary;
        Task<NpgsqlConnection> first = OpenAsync(preferred, cancellation);
        if (sources.Length > 1)
        {
            await ((Task)first.WaitAsync(HeadStart, cancellation)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing);
        }

        if (sources.Length == 1 || first.IsCompletedSuccessfully)
        {
            return await first;
        }

        Task<NpgsqlConnection>[] attempts =
            Array.ConvertAll(sources, source => source == preferred ? first : OpenAsync(source, cancellation));
        await foreach (Task<NpgsqlConnection> attempt in Task.WhenEach(attempts))
        {
            if (attempt.IsCompletedSuccessfully)
            {
                _primary = sources[Array.IndexOf(attempts, attempt)];
                Array.ForEach([.. attempts.Where(other => other != attempt)], other => _ = CloseAsync(other));
                return await attempt;
            }
        }

        cancellation.ThrowIfCancellationRequested();
        throw new NpgsqlException(
            "no host is the primary", new AggregateException(attempts.Select(attempt => attempt.Exception!)));
    }

    /// <summary>Drops the connections, and what is known of each host.</summary>
    public void Reset()
    {
        foreach (NpgsqlMultiHostDataSource source in sources)
        {
            source.Clear();
            source.ClearDatabaseStates();
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (NpgsqlMultiHostDataSource source in sources)
        {
            await source.DisposeAsync();
        }
    }

    private static async Task<NpgsqlConnection> OpenAsync(NpgsqlMultiHostDataSource source, CancellationToken stop) =>
        await source.OpenConnectionAsync(TargetSessionAttributes.Primary, stop);

    private static async Task CloseAsync(Task<NpgsqlConnection> attempt)
    {
        await ((Task)attempt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (attempt.IsCompletedSuccessfully)
        {
            await (await attempt).DisposeAsync();
        }
    }
}
