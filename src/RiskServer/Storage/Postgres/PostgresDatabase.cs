using System.Data.Common;
using System.Net.Sockets;
using Npgsql;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>Connections to whichever of the given hosts is the primary.</summary>
internal sealed class PostgresDatabase : Database
{
    private const string SessionSettings = """
        -- A commit must wait for the standby, and say so if it stops waiting.
        SELECT set_config('synchronous_commit', 'on', false)
        WHERE current_setting('synchronous_commit') <> 'remote_apply';
        SET client_min_messages = warning;

        -- Writers rely on row locks, not on snapshots.
        SET default_transaction_isolation = 'read committed';

        -- A replica that freezes or vanishes while it holds feeds must lose them.
        SET idle_in_transaction_session_timeout = '5s';
        SET tcp_keepalives_idle = 5;
        SET tcp_keepalives_interval = 1;
        SET tcp_keepalives_count = 5;

        -- Every statement goes by an index, so it is planned once, and alike however small the tables then were.
        SET plan_cache_mode = force_generic_plan;
        SET enable_seqscan = off;
        SET jit = off
        """;

    private readonly PostgresHosts _hosts;

    private PostgresDatabase(PostgresHosts hosts) => _hosts = hosts;

    public bool HasSeveralHosts => _hosts.Count > 1;

    protected override string FormatQuery => "SELECT version FROM format";

    /// <summary>Opens the database. It is upgraded only if <paramref name="upgrading"/> is given.</summary>
    public static async Task<PostgresDatabase> OpenAsync(
        string connectionString, Action<int>? upgrading, CancellationToken cancellation)
    {
        var database = new PostgresDatabase(ParseHosts(connectionString));
        try
        {
            await using NpgsqlConnection connection = await database.OpenConnectionAsync(cancellation);
            await PostgresSchema.EnsureAsync(connection, upgrading, cancellation);
            return database;
        }
        catch (Exception error)
        {
            await database.DisposeAsync();
            if (database.Explain(error) is { } failure)
            {
                throw failure;
            }

            throw;
        }
    }

    /// <summary>
    /// Runs a commit. When PostgreSQL's wait for the standby is cancelled, by an administrator or a timeout, it reports
    /// success with only a warning, although a failover could still lose the transaction. The warning's text depends
    /// on the server's language, so any warning counts.
    /// </summary>
    public static async Task<int> CommitAsync(NpgsqlConnection connection, Func<Task<int>> commit)
    {
        string? warning = null;
        NoticeEventHandler listen = (_, notice) =>
            warning ??= notice.Notice.InvariantSeverity == "WARNING" ? notice.Notice.MessageText : null;
        connection.Notice += listen;
        try
        {
            int rows = await commit();
            return warning is null
                ? rows
                : throw new StoreException($"PostgreSQL warned: {warning}") { OutcomeUnknown = true };
        }
        catch (Exception error) when (IsFailure(error) && error is not PostgresException { InvariantSeverity: "ERROR" })
        {
            // Only an error that the server reports, and survives, proves a rollback.
            throw new StoreException(Describe(error), error) { OutcomeUnknown = true };
        }
        finally
        {
            connection.Notice -= listen;
        }
    }

    public ValueTask<NpgsqlConnection> OpenConnectionAsync(CancellationToken cancellation) =>
        _hosts.ConnectAsync(cancellation);

    /// <summary>Drops the connections. When one has broken, the others probably lead to the same dead host.</summary>
    public void Reconnect() => _hosts.Reset();

    public override StoreException? Explain(Exception error) => error switch
    {
        InvalidDataException => new($"the PostgreSQL store is corrupt ({error.Message})", error),
        _ => IsFailure(error) ? new(Describe(error), error) : null,
    };

    public override ValueTask DisposeAsync() => _hosts.DisposeAsync();

    protected override async ValueTask<DbConnection> ConnectAsync(CancellationToken cancellation) =>
        await OpenConnectionAsync(cancellation);

    protected override Task<int> ConcludeAsync(DbConnection connection, Func<Task<int>> commit) =>
        CommitAsync((NpgsqlConnection)connection, commit);

    private static bool IsFailure(Exception error) =>
        error is NpgsqlException or SocketException or TimeoutException or ObjectDisposedException;

    // With several hosts there is a cause for each, and the first need not be the one that matters.
    private static string Describe(Exception error)
    {
        Exception[] causes = [.. RootsOf(error)];
        string text = string.Join(
            "; ", causes.Select(cause => (cause as PostgresException)?.MessageText ?? cause.Message).Distinct());
        string kind = causes is [PostgresException] ? "PostgreSQL refused" : "cannot reach the PostgreSQL primary";
        return $"{kind}: {text.ReplaceLineEndings(" ")}";
    }

    private static IEnumerable<Exception> RootsOf(Exception error) => error switch
    {
        AggregateException { InnerExceptions.Count: > 0 } several => several.InnerExceptions.SelectMany(RootsOf),
        { InnerException: { } inner } => RootsOf(inner),
        _ => [error],
    };

    private static PostgresHosts ParseHosts(string connectionString)
    {
        try
        {
            string[] hosts = (new NpgsqlConnectionStringBuilder(connectionString).Host ?? "").Split(',');
            return new PostgresHosts(Array.ConvertAll(hosts, host => CreateSource(connectionString, host.Trim())));
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            // The parser's own message may quote the password.
            throw new StoreException(
                "the PostgreSQL connection string is not valid; write it as "
                + "\"Host=db1,db2;Database=risk;Username=risk;Password=...\"");
        }
    }

    private static NpgsqlMultiHostDataSource CreateSource(string connectionString, string host)
    {
        var builder = new NpgsqlDataSourceBuilder(connectionString);
        NpgsqlConnectionStringBuilder settings = builder.ConnectionStringBuilder;
        var given = new DbConnectionStringBuilder { ConnectionString = settings.ConnectionString };
        (string Key, object Value)[] defaults =
        [
            ("Application Name", "riskgrpc"),
            ("Timeout", 5),
            ("Command Timeout", 10),
            ("Host Recheck Seconds", 1),
            ("Maximum Pool Size", 16),
            ("Max Auto Prepare", 32),
            ("GSS Encryption Mode", GssEncryptionMode.Disable),
        ];
        foreach ((string key, object value) in defaults.Where(setting => !given.ContainsKey(setting.Key)))
        {
            settings[key] = value;
        }

        settings.Host = host;
        settings.SearchPath = PostgresSchema.Name;
        settings.NoResetOnClose = true;
        settings.Multiplexing = false;
        settings.TargetSessionAttributes = null;
        builder.UsePhysicalConnectionInitializer(
            _ => throw new NotSupportedException("connections are opened asynchronously"),
            async connection =>
            {
                await using var command = new NpgsqlCommand(SessionSettings, connection);
                await command.ExecuteNonQueryAsync();
            });
        return builder.BuildMultiHost();
    }
}
