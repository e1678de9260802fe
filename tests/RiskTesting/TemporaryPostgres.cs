using System.Diagnostics;
using Npgsql;

namespace RiskGrpc.Testing;

/// <summary>
/// A PostgreSQL of a test's own, on loopback and in a temporary folder, with a synchronous standby if asked. It is
/// stopped and deleted when it is disposed, and also when the test's process ends or is killed.
/// </summary>
public sealed class TemporaryPostgres : IAsyncDisposable
{
    // It makes the folder, and cleans up when its input closes, which the system sees to however the owner ends.
    private const string Janitor = """
        trap '' HUP INT TERM PIPE
        folder=$(mktemp -d /tmp/riskgrpc-postgres-XXXXXX) || exit
        echo "$folder"
        read -r _
        for data in "$folder"/*/; do "$0" stop --mode=immediate --pgdata="$data"; done >/dev/null 2>&1
        rm -rf "$folder"
        """;

    private static readonly Lazy<Task<TemporaryPostgres>> Shared = new(() => StartAsync());

    private readonly Process _janitor;
    private readonly List<PostgresNode> _nodes = [];
    private int _databases;

    private TemporaryPostgres(Process janitor) => _janitor = janitor;

    /// <summary>The node that started as the primary.</summary>
    public PostgresNode Primary => _nodes[0];

    /// <summary>The node that started as the standby.</summary>
    public PostgresNode Standby => _nodes[1];

    /// <summary>Names every node, and a database that starts empty.</summary>
    public string ConnectionString => ConnectionStringOf("postgres");

    /// <summary>An empty database on a server that the process's tests share, so none may stop it.</summary>
    public static async Task<string> SharedDatabaseAsync()
    {
        // Each test must skip for itself.
        _ = PostgresPrograms.Folder();
        return await (await Shared.Value).CreateDatabaseAsync();
    }

    /// <summary>Starts a server, or skips the test if PostgreSQL is not installed.</summary>
    /// <param name="standby">Adds a standby, which every commit waits for.</param>
    /// <param name="fsync">Commits reach the disk. Only a measurement needs that: a kill spares the page cache.</param>
    public static async Task<TemporaryPostgres> StartAsync(bool standby = false, bool fsync = false)
    {
        var postgres = new TemporaryPostgres(
            PostgresPrograms.Start("/bin/sh", "-c", Janitor, Path.Combine(PostgresPrograms.Folder(), "pg_ctl")));
        try
        {
            await postgres.CreateNodesAsync(standby, fsync);
            return postgres;
        }
        catch
        {
            await postgres.DisposeAsync();
            throw;
        }
    }

    /// <summary>Runs SQL on a connection of its own, and gives the first value that it returns, if any.</summary>
    public static async Task<object?> RunAsync(string connectionString, string sql)
    {
        await using var connection = new NpgsqlConnection(
            $"{connectionString};Pooling=false;Timeout=90;Command Timeout=90;GSS Encryption Mode=Disable");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    /// <summary>The store in a database as plain SQL, without pg_dump's comments and session settings.</summary>
    public static async Task<string> DumpAsync(string connectionString, string option)
    {
        var at = new NpgsqlConnectionStringBuilder(connectionString);
        var dump = await PostgresPrograms.RunAsync(
            "pg_dump", "--no-owner", "--schema=riskgrpc", option,
            $"postgresql://{at.Username}:{at.Password}@{at.Host}/{at.Database}");
        string[] skipped = ["--", "\\", "SET ", "SELECT pg_catalog.set_config"];
        return string.Concat(dump.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => !skipped.Any(start => line.StartsWith(start, StringComparison.Ordinal)))
            .Select(line => $"{line}\n"));
    }

    /// <summary>Makes another empty database, and gives its connection string.</summary>
    public async Task<string> CreateDatabaseAsync()
    {
        var name = $"test{Interlocked.Increment(ref _databases)}";
        await Primary.RunAsync($"CREATE DATABASE {name} TEMPLATE template0");
        return ConnectionStringOf(name);
    }

    public async ValueTask DisposeAsync()
    {
        _janitor.StandardInput.Close();
        await _janitor.WaitForExitAsync();
        _janitor.Dispose();
        _nodes.ForEach(node => node.Dispose());
    }

    internal static string ConnectionStringOf(string database, params IEnumerable<PostgresNode> nodes) =>
        $"Host={string.Join(',', nodes.Select(node => $"127.0.0.1:{node.Port}"))};Database={database};Username=risk";

    private string ConnectionStringOf(string database) => ConnectionStringOf(database, _nodes);

    private async Task CreateNodesAsync(bool standby, bool fsync)
    {
        var folder = await _janitor.StandardOutput.ReadLineAsync()
            ?? throw new IOException(await _janitor.StandardError.ReadToEndAsync());
        _nodes.Add(new PostgresNode(Path.Combine(folder, "primary")));
        await PostgresPrograms.RunAsync(
            "initdb", "--no-sync", "--auth=trust", "--username=risk", "--encoding=UTF8", "--locale=C", Primary.Data);
        Primary.Configure($"""
            listen_addresses = '127.0.0.1'
            unix_socket_directories = ''
            dynamic_shared_memory_type = mmap
            shared_buffers = 32MB
            max_connections = 300
            wal_keep_size = 256MB
            wal_retrieve_retry_interval = 50ms
            fsync = {fsync}
            """);
        if (standby)
        {
            // A copy of a server that has never run is as good as a base backup.
            _nodes.Add(new PostgresNode(Path.Combine(folder, "standby")));
            await PostgresPrograms.RunAsync("/bin/cp", "-a", Primary.Data, Standby.Data);
            await Standby.FollowAsync(Primary);
            Primary.Configure("synchronous_standby_names = '*'");
        }

        await Task.WhenAll(_nodes.Select(node => node.StartAsync()));
        if (standby)
        {
            // This commit returns once the standby has it.
            await Primary.RunAsync("COMMENT ON DATABASE postgres IS 'replicated'");
        }
    }
}
