using System.Data.Common;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>The SQLite file in a data directory: its connections, its lock and its errors.</summary>
internal sealed class SqliteDatabase : Database
{
    public const string FileName = "riskgrpc.db";

    // "RISK" in ASCII: tells our files from other programs'.
    private const long ApplicationId = 0x5249_534B;

    private SqliteDatabase(string directory) => FilePath = Path.GetFullPath(Path.Combine(directory, FileName));

    public string FilePath { get; }

    protected override string FormatQuery => "PRAGMA user_version";

    public static SqliteDatabase OpenOrCreate(string directory)
    {
        CreateDirectory(directory);
        return new SqliteDatabase(directory).Checked(SqliteOpenMode.ReadWriteCreate);
    }

    public static SqliteDatabase OpenExisting(string directory) => File.Exists(Path.Combine(directory, FileName))
        ? new SqliteDatabase(directory).Checked(SqliteOpenMode.ReadWrite)
        : throw new StoreException($"there is no store in \"{directory}\": {FileName} is missing");

    /// <summary>
    /// Keeps other servers out of a directory until disposed. The system frees it if the process dies.
    /// </summary>
    public static FileStream Lock(string directory)
    {
        CreateDirectory(directory);
        string path = Path.Combine(directory, "riskgrpc.lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StoreException(
                error is IOException && File.Exists(path) && error.Message.Contains("another process")
                    ? $"another server is using the data directory \"{directory}\"; stop it, or choose another --data"
                    : $"cannot use the data directory \"{directory}\": {error.Message}",
                error);
        }
    }

    public static object? Run(SqliteConnection connection, string sql)
    {
        using SqliteCommand command = connection.CreateCommand();
        command.CommandText = sql;
        return command.ExecuteScalar();
    }

    public SqliteConnection Connect(SqliteOpenMode mode = SqliteOpenMode.ReadWrite)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = FilePath, Mode = mode, Pooling = false };
        var connection = new SqliteConnection(settings.ToString());
        try
        {
            connection.Open();
            Run(connection, "PRAGMA busy_timeout = 5000");
            Run(connection, "PRAGMA synchronous = FULL");

            // On macOS a plain fsync leaves the data in the drive's cache.
            Run(connection, "PRAGMA fullfsync = ON");
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    /// <summary>Checks the structure of every page.</summary>
    public static void Verify(SqliteConnection connection)
    {
        if (Run(connection, "PRAGMA quick_check(1)") is string verdict and not "ok")
        {
            throw new InvalidDataException(verdict.ReplaceLineEndings(" "));
        }
    }

    public override StoreException? Explain(Exception error) => error switch
    {
        SqliteException { SqliteErrorCode: raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB } or InvalidDataException => new(
            $"the store \"{FilePath}\" is corrupt ({error.Message.TrimEnd('.')}); restore it from a backup", error),
        SqliteException { SqliteErrorCode: raw.SQLITE_FULL } => new("the disk is full", error),
        SqliteException => new($"the store \"{FilePath}\" failed: {error.Message}", error),
        _ => null,
    };

    public override ValueTask DisposeAsync() => ValueTask.CompletedTask;

    protected override ValueTask<DbConnection> ConnectAsync(CancellationToken cancellation) => new(Connect());

    private static void CreateDirectory(string directory)
    {
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(directory)
                : Directory.CreateDirectory(
                    directory, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new StoreException($"cannot create the data directory \"{directory}\": {error.Message}", error);
        }
    }

    private static bool IsEmpty(SqliteConnection connection) =>
        Run(connection, "SELECT count(*) FROM sqlite_schema") is 0L;

    private SqliteDatabase Checked(SqliteOpenMode mode)
    {
        try
        {
            using SqliteConnection connection = Connect(mode);
            if (mode == SqliteOpenMode.ReadWriteCreate && IsEmpty(connection))
            {
                // Another process may be doing the same, so look again once the file is ours.
                Run(connection, "BEGIN IMMEDIATE");
                if (IsEmpty(connection))
                {
                    Run(connection, $"PRAGMA application_id = {ApplicationId}");
                    SqliteSchema.MigrateWithin(connection);
                }

                Run(connection, "COMMIT");
            }

            if (Run(connection, "PRAGMA application_id") is not ApplicationId)
            {
                throw new StoreException($"\"{FilePath}\" is not a RiskGrpc store");
            }

            return SqliteSchema.FormatOf(connection) is int format and > Store.Format
                ? throw new StoreException(
                    $"the store \"{FilePath}\" has format {format}, and this version reads up to {Store.Format}; "
                    + "use a newer RiskGrpc")
                : this;
        }
        catch (Exception error) when (Explain(error) is { } failure)
        {
            throw failure;
        }
    }
}
