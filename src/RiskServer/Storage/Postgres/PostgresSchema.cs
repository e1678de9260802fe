using Npgsql;

namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>
/// The tables of a shared store, in a schema of their own, as the migrations that make each format from the one before.
/// </summary>
internal static class PostgresSchema
{
    public const string Name = "riskgrpc";

    /// <summary>
    /// Fails unless the store has this version's format, and keeps it from changing until the transaction ends. Every
    /// commit and every read of the log begins with it.
    /// </summary>
    public static readonly string RequireFormat = $"SELECT require_format({Store.Format})";

    // "RISK" in ASCII: the advisory lock under which the schema is created or changed.
    private const int SchemaLock = 0x5249_534B;

    // A migration waits for every transaction that is under way, such as another replica's load of a large feed.
    private const int MigrationSeconds = 600;
    private const int MostDeadlocks = 8;

    // A released migration is never changed. Every write to a machine begins with advance_machine(), whose row lock
    // orders the writers. It updates the row even when nothing changes, because only a transaction that wrote waits for
    // the standby: that is what makes a duplicate's acknowledgement wait until the original has been replicated.
    // Columns of losses do not compress, so the log does not try. "deleted" and "trims" list what is still to be swept
    // away. Format 1 did not say which feeds have limits, so each of its feeds may have some until it is next written.
    //
    // Replicas of format 1 check the format only when they start. So format 2 renames what each of their statements
    // uses, which makes all their writes, trims, sweeps and reads fail.
    private static readonly string[] Migrations =
    [
        """
        CREATE TABLE format (version integer NOT NULL);
        INSERT INTO format VALUES (0);
        CREATE TABLE feeds (
            key bigint PRIMARY KEY, name text COLLATE "C" NOT NULL UNIQUE, settings bytea NOT NULL,
            revision bigint NOT NULL, stamp bigint NOT NULL, total bigint NOT NULL) WITH (fillfactor = 50);
        CREATE TABLE log (feed bigint, revision bigint, data bytea NOT NULL, PRIMARY KEY (feed, revision));
        ALTER TABLE log ALTER data SET STORAGE EXTERNAL;
        CREATE TABLE deleted (feed bigint PRIMARY KEY);
        CREATE TABLE checkpoints (feed bigint PRIMARY KEY, revision bigint NOT NULL, data bytea NOT NULL);
        CREATE TABLE events (feed bigint, revision bigint, data bytea NOT NULL, PRIMARY KEY (feed, revision));
        CREATE TABLE amendments (
            feed bigint, revision bigint, id text COLLATE "C" NOT NULL, data bytea NOT NULL,
            PRIMARY KEY (feed, revision), UNIQUE (feed, id));
        CREATE TABLE keys (
            name text COLLATE "C" PRIMARY KEY, hash bytea NOT NULL, role integer NOT NULL, prefix text NOT NULL,
            created bigint NOT NULL, revoked bigint);
        CREATE FUNCTION advance(
            feed_key bigint, old_revision bigint, old_stamp bigint, new_revision bigint, new_stamp bigint,
            new_total bigint) RETURNS void LANGUAGE plpgsql AS $$
        BEGIN
            UPDATE feeds SET revision = new_revision, stamp = new_stamp, total = new_total
            WHERE key = feed_key AND revision = old_revision AND stamp = old_stamp;
            IF NOT FOUND THEN
                RAISE serialization_failure USING MESSAGE = 'another replica changed the feed first';
            END IF;
        END $$;
        """,
        """
        LOCK format, feeds, deleted, checkpoints, events, amendments, log, keys;
        ALTER TABLE feeds RENAME TO machines;
        ALTER TABLE machines RENAME key TO id;
        ALTER TABLE machines ADD kind integer NOT NULL DEFAULT 0, ADD owns_subtree boolean NOT NULL DEFAULT false;
        ALTER TABLE machines ADD may_have_limits boolean NOT NULL DEFAULT true;
        ALTER TABLE log RENAME feed TO machine;
        ALTER TABLE deleted RENAME feed TO machine;
        ALTER TABLE checkpoints RENAME feed TO machine;
        ALTER TABLE events RENAME feed TO machine;
        ALTER TABLE amendments RENAME feed TO machine;
        ALTER TABLE keys ADD restrictions integer NOT NULL DEFAULT 0;
        CREATE TABLE trims (machine bigint, through bigint, PRIMARY KEY (machine, through));
        CREATE TABLE pieces (
            machine bigint, revision bigint, number bigint, data bytea NOT NULL,
            PRIMARY KEY (machine, revision, number));
        ALTER TABLE pieces ALTER data SET STORAGE EXTERNAL;
        CREATE TABLE history (
            machine bigint, revision bigint, time bigint NOT NULL, trim_through bigint NOT NULL, data bytea,
            PRIMARY KEY (machine, revision));
        CREATE INDEX history_by_time ON history (machine, time, revision);
        CREATE TABLE audit (
            id bigint GENERATED ALWAYS AS IDENTITY, time bigint, scope text COLLATE "C" NOT NULL, data bytea NOT NULL,
            PRIMARY KEY (time, id));
        CREATE TABLE snapshots (
            name text COLLATE "C" PRIMARY KEY, time bigint NOT NULL, author text NOT NULL, data bytea NOT NULL);
        CREATE TABLE former (
            public_id text COLLATE "C" PRIMARY KEY, machine bigint NOT NULL, name text NOT NULL, kind integer NOT NULL);
        DROP FUNCTION advance;
        CREATE FUNCTION require_format(wanted integer) RETURNS void LANGUAGE plpgsql AS $$
        DECLARE
            actual integer := (SELECT version FROM format);
        BEGIN
            IF actual <> wanted THEN
                RAISE 'the store now has format %, and this replica uses %; use a newer RiskGrpc', actual, wanted;
            END IF;
        END $$;
        CREATE FUNCTION advance_machine(
            machine bigint, old_revision bigint, old_stamp bigint, new_revision bigint, new_stamp bigint,
            new_total bigint, limited boolean) RETURNS void LANGUAGE plpgsql AS $$
        BEGIN
            UPDATE machines SET revision = new_revision, stamp = new_stamp, total = new_total, may_have_limits = limited
            WHERE id = machine AND revision = old_revision AND stamp = old_stamp;
            IF NOT FOUND THEN
                RAISE serialization_failure USING MESSAGE = 'another replica changed it first';
            END IF;
        END $$;
        CREATE FUNCTION claim_name(wanted text, ancestors text[], subtree boolean) RETURNS void LANGUAGE plpgsql AS $$
        BEGIN
            -- Names are claimed side by side, but a whole subtree alone. 'NAME' in ASCII.
            IF subtree THEN
                PERFORM pg_advisory_xact_lock(x'4e414d45'::integer);
            ELSE
                PERFORM pg_advisory_xact_lock_shared(x'4e414d45'::integer);
            END IF;
            IF EXISTS (SELECT FROM machines WHERE name = ANY (ancestors) AND owns_subtree) OR (subtree AND EXISTS (
                SELECT FROM machines WHERE name >= wanted || '/' AND name < wanted || '0')) THEN
                RAISE serialization_failure USING MESSAGE = 'another replica took the name first';
            END IF;
        END $$;
        """,
    ];

    /// <summary>Creates the tables if they are missing, and refuses a database that this version cannot use.</summary>
    /// <param name="connection">To the primary.</param>
    /// <param name="upgrading">Told each format before it commits. Null leaves an earlier format as it is.</param>
    /// <param name="cancellation">Gives up.</param>
    public static async Task EnsureAsync(
        NpgsqlConnection connection, Action<int>? upgrading, CancellationToken cancellation)
    {
        if (connection.PostgresParameters["server_encoding"] is var encoding and not ("UTF8" or "SQL_ASCII"))
        {
            throw new StoreException(
                $"the PostgreSQL database has the encoding {encoding}, which lacks some scripts; create it as UTF8");
        }

        for (int deadlocks = 0; ;)
        {
            try
            {
                if (!await TryMigrateAsync(connection, upgrading, cancellation))
                {
                    return;
                }
            }
            catch (PostgresException error)
                when (error.SqlState == PostgresErrorCodes.DeadlockDetected && ++deadlocks < MostDeadlocks)
            {
                // A running replica took the same tables in another order.
            }
        }
    }

    // One transaction: a new store whole, or one migration. Replicas that start together go one at a time, and all but
    // the first find the work done.
    private static async Task<bool> TryMigrateAsync(
        NpgsqlConnection connection, Action<int>? upgrading, CancellationToken cancellation)
    {
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        await RunAsync(
            $"SET LOCAL idle_in_transaction_session_timeout = '1min'; SELECT pg_advisory_xact_lock({SchemaLock})");
        int format =
            await RunAsync($"SELECT 1 FROM pg_tables WHERE schemaname = '{Name}' AND tablename = 'format'") is null
                ? 0
                : await RunAsync("SELECT version FROM format") as int?
                    ?? throw new InvalidDataException("it has no format version");
        if (format > Store.Format)
        {
            throw new StoreException(
                $"the PostgreSQL store has format {format}, and this version reads up to {Store.Format}; "
                + "use a newer RiskGrpc");
        }

        if (format == Store.Format || (format > 0 && upgrading is null))
        {
            return false;
        }

        // An administrator may have made the schema for a role that could not.
        if (await RunAsync($"SELECT 1 FROM pg_namespace WHERE nspname = '{Name}'") is null)
        {
            await RunAsync($"CREATE SCHEMA {Name}");
        }

        int next = format == 0 ? Store.Format : format + 1;
        await RunAsync($"{string.Concat(Migrations[format..next])} UPDATE format SET version = {next}");
        if (format > 0)
        {
            upgrading!(next);
        }

        await PostgresDatabase.CommitAsync(connection, async () =>
        {
            await transaction.CommitAsync(cancellation);
            return 0;
        });
        return next < Store.Format;

        async Task<object?> RunAsync(string sql)
        {
            await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = MigrationSeconds };
            return await command.ExecuteScalarAsync(cancellation);
        }
    }
}
