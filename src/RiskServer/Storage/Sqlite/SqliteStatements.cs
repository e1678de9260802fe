using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>Runs the write path's statements, each prepared once, straight on SQLite's own interface.</summary>
internal sealed class SqliteStatements(SqliteConnection connection) : IDisposable
{
    // The statements are constants, so their references identify them.
    private readonly Dictionary<string, sqlite3_stmt> _prepared = new(ReferenceEqualityComparer.Instance);
    private readonly sqlite3 _handle = connection.Handle!;

    public bool InTransaction => raw.sqlite3_get_autocommit(_handle) == 0;

    /// <summary>The rows that the last statement changed.</summary>
    public int RowsChanged => raw.sqlite3_changes(_handle);

    /// <summary>Binds the numbers, then the text, then the blob, to the parameters in that order.</summary>
    public void Run(string sql, ReadOnlySpan<long> numbers = default, string? text = null, byte[]? blob = null)
    {
        if (!_prepared.TryGetValue(sql, out sqlite3_stmt? statement))
        {
            Check(raw.sqlite3_prepare_v2(_handle, sql, out statement));
            _prepared.Add(sql, statement);
        }

        try
        {
            int parameter = 1;
            foreach (long number in numbers)
            {
                Check(raw.sqlite3_bind_int64(statement, parameter++, number));
            }

            if (text is not null)
            {
                Check(raw.sqlite3_bind_text(statement, parameter++, text));
            }

            if (blob is not null)
            {
                Check(raw.sqlite3_bind_blob(statement, parameter, blob));
            }

            Check(raw.sqlite3_step(statement));
        }
        finally
        {
            raw.sqlite3_reset(statement);
            raw.sqlite3_clear_bindings(statement);
        }
    }

    /// <summary>Runs statements that are too rare to be worth keeping prepared.</summary>
    public void Run(IEnumerable<Statement> statements)
    {
        foreach ((string sql, object[] arguments) in statements)
        {
            using System.Data.Common.DbCommand command = Database.Command(connection, sql, arguments);
            command.ExecuteNonQuery();
        }
    }

    public void Dispose()
    {
        foreach (sqlite3_stmt statement in _prepared.Values)
        {
            statement.Dispose();
        }
    }

    private void Check(int result) => SqliteException.ThrowExceptionForRC(result, _handle);
}
