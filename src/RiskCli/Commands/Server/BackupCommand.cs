using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server.Storage.Sqlite;

namespace RiskGrpc.Cli.Commands;

/// <summary>Copies a SQLite store to one file.</summary>
internal sealed class BackupCommand : ToolCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The file to write. It must not exist." };
    private readonly StoreOptions _store;

    public BackupCommand()
        : base("backup", "Copy a SQLite store as it is at one instant, even while it is being served.")
    {
        Add(_file);
        _store = new StoreOptions(this);
        Options.Single(option => option.Name == "--postgres").Hidden = true;
    }

    public override Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var (options, _) = _store.Read(arguments, terminal);
        var file = arguments.GetRequiredValue(_file);
        if (options.Postgres is not null)
        {
            throw new UsageException("this server's store is PostgreSQL; back it up with pg_dump or pg_basebackup");
        }

        if (string.IsNullOrWhiteSpace(file) || Path.EndsInDirectorySeparator(file))
        {
            throw new UsageException($"FILE takes the name of a file, not \"{file}\"");
        }

        if (Path.Exists(file))
        {
            throw new UsageException($"\"{file}\" already exists; a backup never overwrites");
        }

        if (!File.Exists(Path.Combine(options.Data, SqliteDatabase.FileName)))
        {
            throw new UsageException($"there is no store in {StoreOptions.Describe(options)}; give its --data");
        }

        SqliteBackup.Create(options.Data, file);
        terminal.WriteLine(
            $"copied {StoreOptions.Describe(options)} to {file} ({Formats.Count(new FileInfo(file).Length)} bytes)");
        terminal.WriteLine($"To restore it, put it in an empty data directory as {SqliteDatabase.FileName}.");
        return Task.CompletedTask;
    }
}
