using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage.Sqlite;

namespace RiskGrpc.Cli.Commands;

/// <summary>Moves a single server's store to where replicas can share it.</summary>
internal sealed class MigrateCommand : ToolCommand
{
    private readonly StoreOptions _store;

    public MigrateCommand()
        : base("migrate", "Copy a stopped server's SQLite store into an empty PostgreSQL database.") =>
        _store = new StoreOptions(this, usesBoth: true);

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var (options, _) = _store.Read(arguments, terminal);
        var source = Path.GetFullPath(options.Data);
        if (options.Postgres is null)
        {
            throw new UsageException("name the database to copy into, with --postgres or RISKGRPC_POSTGRES");
        }

        if (!File.Exists(Path.Combine(source, SqliteDatabase.FileName)))
        {
            throw new UsageException($"there is no store in {source}; give its --data");
        }

        var copied = await RiskEngine.CopyStoreAsync(options.Data, options.Postgres, cancellation);
        terminal.WriteLine(
            $"copied {source} to PostgreSQL (feeds: {Formats.Count(copied.Feeds)}, "
            + $"log entries: {Formats.Count(copied.LogEntries)}, keys: {Formats.Count(copied.Keys)})");
        if (copied.InMemoryFeeds > 0)
        {
            terminal.Warn($"replicas have no in_memory feeds, so {Formats.Count(copied.InMemoryFeeds)} became durable");
        }
    }
}
