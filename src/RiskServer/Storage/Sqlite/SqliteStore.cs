using System.Threading.Channels;
using Microsoft.Data.Sqlite;
using RiskGrpc.Server.Model;
using SQLitePCL;

namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>
/// The store of a single server, which owns its directory. So it holds every machine in memory, and the format cannot
/// change under it.
/// </summary>
internal sealed class SqliteStore : Store
{
    // A slice of sweeping takes about a millisecond, and the pause after it lets the commits go first.
    private const int SliceBytes = 256 << 10;
    private static readonly TimeSpan SlicePause = TimeSpan.FromMilliseconds(1);

    private readonly SqliteDatabase _database;
    private readonly FileStream _directoryLock;
    private readonly SqliteConnection _connection;
    private readonly SqliteStatements _statements;
    private readonly Channel<bool> _sweepWanted =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    // Guards the connection and all below, which the committer and the sweep share.
    private readonly Lock _writing = new();
    private readonly Dictionary<long, LogRows> _rows = [];
    private readonly LogGarbage _garbage = new();
    private readonly Queue<long> _deleted = [];
    private readonly List<int> _entryBytes = [];
    private readonly List<(long Id, long Through)> _trims = [];
    private long _lastRow;

    private SqliteStore(SqliteDatabase database, FileStream directoryLock, SqliteConnection connection)
        : base(database)
    {
        (_database, _directoryLock, _connection) = (database, directoryLock, connection);
        _statements = new SqliteStatements(connection);
    }

    public override bool CommitBlocks => true;

    /// <summary>Takes the directory, checks the file, and upgrades it.</summary>
    public static SqliteStore Open(string directory, Action<int> upgrading)
    {
        FileStream directoryLock = SqliteDatabase.Lock(directory);
        SqliteDatabase? database = null;
        SqliteConnection? connection = null;
        try
        {
            database = SqliteDatabase.OpenOrCreate(directory);
            connection = database.Connect();
            SqliteDatabase.Verify(connection);
            if (SqliteDatabase.Run(connection, "PRAGMA journal_mode = WAL") is not "wal")
            {
                throw new StoreException($"the file system of \"{directory}\" cannot hold a write-ahead log");
            }

            // The write-ahead log grows while a backup reads; give that space back afterwards.
            SqliteDatabase.Run(connection, "PRAGMA journal_size_limit = 16777216");
            SqliteSchema.Upgrade(connection, upgrading);
            return new SqliteStore(database, directoryLock, connection);
        }
        catch (Exception error)
        {
            connection?.Dispose();
            directoryLock.Dispose();
            if (database?.Explain(error) is { } failure)
            {
                throw failure;
            }

            throw;
        }
    }

    public override List<T> Restore<T>(Func<StoredMachine, LogReader<T>> begin, CancellationToken cancellation)
    {
        try
        {
            var reader = new SqliteReader(_connection);
            Dictionary<long, long> trimThrough = [];
            List<T> machines = reader.ReadAll(begin, Seen, cancellation);

            // A stop may have cut a sweep short.
            reader.Deleted().ForEach(Discard);
            foreach ((long id, long revision) in trimThrough)
            {
                Trim(id, reader.Trimmable(id, revision));
            }

            return machines;

            void Seen(long row, long id, StoredMachine? stored, long revision, int bytes)
            {
                Remember(id, revision, _lastRow = row, bytes);
                if (revision <= stored?.Checkpoint.TrimThrough)
                {
                    trimThrough[id] = revision;
                }
            }
        }
        catch (Exception error) when (Database.Explain(error) is { } failure)
        {
            throw failure;
        }
    }

    public override Task<T?> LoadAsync<T>(string name, Func<StoredMachine, LogReader<T>> begin)
        where T : class => ReadAsync(reader => reader.Read(name, begin));

    public override Task<Past<T>> LoadPastAsync<T>(
        string name, long instant, Func<StoredMachine, LogReader<T>> begin) =>
        ReadAsync(reader =>
        {
            StoredMachine? start;
            List<RowRun> runs;

            // The snapshot begins here, so it has every row that is remembered now, whatever is swept afterwards.
            lock (_writing)
            {
                (start, long through, long? earliest) = reader.FindPast(name, instant);
                if (start is null)
                {
                    return new Past<T>(null, earliest);
                }

                runs = _rows.GetValueOrDefault(start.Row.Id)?.Between(start.Checkpoint.TrimThrough, through) ?? [];
            }

            return new Past<T>(reader.ReadPast(start, runs, instant, begin));
        });

    // SQLite's own way of waiting for another writer is to sleep and try again.
    public override Task<T> BesideCommitsAsync<T>(Func<Task<T>> transaction) => LongWork.OnOwnThread(() =>
    {
        lock (_writing)
        {
            return transaction().GetAwaiter().GetResult();
        }
    });

    /// <summary>Makes the disk seem full once the file has so many pages. For tests of the real failure.</summary>
    public void LimitPages(long pages)
    {
        lock (_writing)
        {
            SqliteDatabase.Run(_connection, $"PRAGMA max_page_count = {pages}");
        }
    }

    public override ValueTask<bool> CommitAsync(IReadOnlyList<MachineWrite> writes)
    {
        (int entries, bool hasMore, bool deletes) = (0, false, false);
        for (int i = 0; i < writes.Count; i++)
        {
            entries += writes[i].Entries.Count;
            hasMore |= writes[i].HasMoreThanEntries;
            deletes |= writes[i].Delete;
        }

        lock (_writing)
        {
            // Each commit sweeps twice the rows that it adds, so that the sweep keeps up however busy the store is.
            RowRun[] swept = _garbage.IsEmpty ? [] : _garbage.Take(2 * entries, 0);

            // A lone insert is its own transaction.
            Transact(writes, swept, isLone: entries <= 1 && !hasMore && swept.Length == 0);
            int next = 0;
            for (int i = 0; i < writes.Count; i++)
            {
                Remember(writes[i], ref next);
            }

            foreach ((long id, long through) in _trims)
            {
                Trim(id, through);
            }

            if (deletes)
            {
                TryMakeRoom();
            }
        }

        return new ValueTask<bool>(true);
    }

    public override async Task SweepAsync(CancellationToken stop)
    {
        do
        {
            while (SweepSlice())
            {
                await Task.Delay(SlicePause, stop);
            }
        }
        while (await _sweepWanted.Reader.ReadAsync(stop));
    }

    public override ValueTask DisposeAsync()
    {
        _statements.Dispose();
        _connection.Dispose();
        _directoryLock.Dispose();
        return ValueTask.CompletedTask;
    }

    private Task<T> ReadAsync<T>(Func<SqliteReader, T> read) => LongWork.OnOwnThread(() =>
    {
        try
        {
            using SqliteConnection connection = _database.Connect();
            SqliteDatabase.Run(connection, "BEGIN");
            return read(new SqliteReader(connection));
        }
        catch (Exception error) when (Database.Explain(error) is { } failure)
        {
            throw failure;
        }
    });

    // Whoever deletes on a full disk expects room for the next write.
    private void TryMakeRoom()
    {
        try
        {
            SweepSlice();
        }
        catch (StoreException)
        {
            // The deletion itself is committed, and the sweep tries again.
        }
    }

    /// <summary>False if there was nothing to sweep.</summary>
    private bool SweepSlice()
    {
        lock (_writing)
        {
            if (!_garbage.IsEmpty)
            {
                Transact([], _garbage.Take(0, SliceBytes), isLone: false);
                return true;
            }

            try
            {
                // A deleted machine's log is gone by now.
                if (_deleted.TryPeek(out long id) && SqliteWrites.SweepDeleted(_statements, id))
                {
                    _deleted.Dequeue();
                }

                return _deleted.Count > 0 || SqliteWrites.SweepPiece(_statements);
            }
            catch (SqliteException error)
            {
                throw Database.Explain(error)!;
            }
        }
    }

    private void Transact(IReadOnlyList<MachineWrite> writes, RowRun[] swept, bool isLone)
    {
        bool committed = false;
        _entryBytes.Clear();
        _trims.Clear();
        try
        {
            if (!isLone)
            {
                _statements.Run("BEGIN IMMEDIATE");
            }

            foreach (RowRun run in swept)
            {
                _statements.Run("DELETE FROM log WHERE id >= ? AND id < ?", [run.First, run.End]);
            }

            for (int i = 0; i < writes.Count; i++)
            {
                SqliteWrites.Run(_statements, writes[i], _lastRow, _entryBytes);
                if (writes[i] is { Delete: false, Id: var id, Checkpoint.TrimThrough: var through })
                {
                    bool hasHistory = writes[i].History is not null;
                    _trims.Add((id, hasHistory ? new SqliteReader(_connection).Trimmable(id, through) : through));
                }
            }

            if (!isLone)
            {
                _statements.Run("COMMIT");
            }

            committed = true;
        }
        catch (SqliteException error)
        {
            // After a failed sync the pages may be on the disk after all, and would be recovered after a crash.
            bool unknown = error.SqliteErrorCode == raw.SQLITE_IOERR
                && error.SqliteExtendedErrorCode != raw.SQLITE_IOERR_WRITE;
            throw new StoreException(Database.Explain(error)!.Message, error) { OutcomeUnknown = unknown };
        }
        finally
        {
            if (!committed)
            {
                _garbage.Add(swept);
            }

            if (_statements.InTransaction)
            {
                _statements.Run("ROLLBACK");
            }
        }
    }

    private void Remember(MachineWrite write, ref int nextEntry)
    {
        if (write.Delete)
        {
            Discard(write.Id);
            return;
        }

        foreach (LogEntry entry in write.Entries)
        {
            Remember(write.Id, entry.Revision, ++_lastRow, _entryBytes[nextEntry++]);
        }
    }

    private void Remember(long id, long revision, long row, int bytes)
    {
        if (!_rows.TryGetValue(id, out LogRows? rows))
        {
            _rows.Add(id, rows = new LogRows(revision));
        }

        rows.Add(row, bytes);
    }

    private void Trim(long id, long revision)
    {
        _garbage.Add(_rows.GetValueOrDefault(id)?.TakeThrough(revision) ?? []);
        _sweepWanted.Writer.TryWrite(true);
    }

    private void Discard(long id)
    {
        _garbage.Add(_rows.Remove(id, out LogRows? rows) ? rows.TakeAll() : []);
        _deleted.Enqueue(id);
        _sweepWanted.Writer.TryWrite(true);
    }
}
