using Microsoft.Data.Sqlite;

namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>
/// The tables of a single server's store, as the migrations that make each format from the one before.
/// </summary>
internal static class SqliteSchema
{
    // A released migration is never changed. The log has no index, so that an append writes one page however many
    // machines share the commit; the server remembers which rows are whose, in LogRows. The table "deleted" lists the
    // machines whose rows are still to be swept away.
    private static readonly string[] Migrations =
    [
        """
        CREATE TABLE feeds (key INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, settings BLOB NOT NULL);
        CREATE TABLE log (id INTEGER PRIMARY KEY, feed INTEGER NOT NULL, revision INTEGER NOT NULL, data BLOB NOT NULL);
        CREATE TABLE checkpoints (feed INTEGER PRIMARY KEY, revision INTEGER NOT NULL, data BLOB NOT NULL);
        CREATE TABLE events (
            feed INTEGER NOT NULL, revision INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (feed, revision));
        CREATE TABLE amendments (
            feed INTEGER NOT NULL, revision INTEGER NOT NULL, id TEXT NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (feed, revision), UNIQUE (feed, id));
        CREATE TABLE keys (
            name TEXT PRIMARY KEY, hash BLOB NOT NULL, role INTEGER NOT NULL, prefix TEXT NOT NULL,
            created INTEGER NOT NULL, revoked INTEGER);
        """,
        """
        ALTER TABLE feeds RENAME TO machines;
        ALTER TABLE machines RENAME key TO id;
        ALTER TABLE machines ADD kind INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE log RENAME feed TO machine;
        ALTER TABLE checkpoints RENAME feed TO machine;
        ALTER TABLE events RENAME feed TO machine;
        ALTER TABLE amendments RENAME feed TO machine;
        ALTER TABLE keys ADD restrictions INTEGER NOT NULL DEFAULT 0;
        CREATE TABLE deleted (machine INTEGER PRIMARY KEY);
        CREATE TABLE pieces (
            machine INTEGER NOT NULL, revision INTEGER NOT NULL, number INTEGER NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (machine, revision, number));
        CREATE TABLE history (
            machine INTEGER NOT NULL, revision INTEGER NOT NULL, time INTEGER NOT NULL, trim_through INTEGER NOT NULL,
            data BLOB, PRIMARY KEY (machine, revision));
        CREATE INDEX history_by_time ON history (machine, time, revision);
        CREATE TABLE audit (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, scope TEXT NOT NULL, data BLOB NOT NULL);
        CREATE INDEX audit_by_time ON audit (time, id);
        CREATE TABLE snapshots (name TEXT PRIMARY KEY, time INTEGER NOT NULL, author TEXT NOT NULL, data BLOB NOT NULL);
        CREATE TABLE former (
            public_id TEXT PRIMARY KEY, machine INTEGER NOT NULL, name TEXT NOT NULL, kind INTEGER NOT NULL);
        """,
    ];

    public static int FormatOf(SqliteConnection connection) =>
        (int)(long)SqliteDatabase.Run(connection, "PRAGMA user_version")!;

    /// <summary>Runs every migration that the store lacks, within the caller's transaction.</summary>
    public static void MigrateWithin(SqliteConnection connection)
    {
        for (int format = FormatOf(connection); format < Store.Format; format++)
        {
            Migrate(connection, format);
        }
    }

    /// <summary>Runs each migration that the store lacks as one transaction. The caller holds the directory.</summary>
    public static void Upgrade(SqliteConnection connection, Action<int> upgrading)
    {
        for (int format = FormatOf(connection); format < Store.Format; format++)
        {
            SqliteDatabase.Run(connection, "BEGIN IMMEDIATE");
            Migrate(connection, format);
            upgrading(format + 1);
            SqliteDatabase.Run(connection, "COMMIT");
        }
    }

    private static void Migrate(SqliteConnection connection, int from)
    {
        using var command = new SqliteCommand($"{Migrations[from]} PRAGMA user_version = {from + 1};", connection);
        command.ExecuteNonQuery();
    }
}
