using System.Data.Common;

namespace RiskGrpc.Server.Storage;

/// <summary>SQL whose parameters are named @p0, @p1 and so on, with their values.</summary>
internal sealed record Statement(string Sql, object[] Arguments);

/// <summary>
/// Runs single statements on a connection of their own. Both databases have the same tables, so whatever is off the
/// write path is written once, against this.
/// </summary>
internal abstract class Database : IAsyncDisposable
{
    protected abstract string FormatQuery { get; }

    /// <summary>Runs a query whose parameters are named @p0, @p1 and so on.</summary>
    public async Task<List<T>> QueryAsync<T>(
        string sql, object[] arguments, Func<DbDataReader, T> read, CancellationToken cancellation)
    {
        try
        {
            await using DbConnection connection = await ConnectAsync(cancellation);
            await using DbCommand command = Command(connection, sql, arguments);
            await using DbDataReader reader = await command.ExecuteReaderAsync(cancellation);
            List<T> rows = [];
            while (await reader.ReadAsync(cancellation))
            {
                rows.Add(read(reader));
            }

            return rows;
        }
        catch (Exception error) when (Explain(error) is { } failure)
        {
            throw failure;
        }
    }

    /// <summary>Commits one statement and gives the rows that it changed.</summary>
    public async Task<int> ExecuteAsync(string sql, object[] arguments, CancellationToken cancellation)
    {
        try
        {
            await using DbConnection connection = await ConnectAsync(cancellation);
            await using DbCommand command = Command(connection, sql, arguments);
            return await ConcludeAsync(connection, command.ExecuteNonQueryAsync);
        }
        catch (Exception error) when (Explain(error) is { } failure)
        {
            throw failure;
        }
    }

    /// <summary>Commits a change together with its consequence, if any. False if it changed no row.</summary>
    public async Task<bool> TryChangeAsync(Statement change, Statement? consequence, CancellationToken cancellation)
    {
        try
        {
            await using DbConnection connection = await ConnectAsync(cancellation);
            await using DbTransaction transaction = await connection.BeginTransactionAsync(cancellation);
            foreach (Statement statement in consequence is null ? [change] : (Statement[])[change, consequence])
            {
                await using DbCommand command = Command(connection, statement.Sql, statement.Arguments);
                if (await command.ExecuteNonQueryAsync(cancellation) == 0)
                {
                    return false;
                }
            }

            await ConcludeAsync(connection, async () =>
            {
                await transaction.CommitAsync(CancellationToken.None);
                return 0;
            });
            return true;
        }
        catch (Exception error) when (Explain(error) is { } failure)
        {
            throw failure;
        }
    }

    /// <summary>The format that the store has now.</summary>
    public async Task<int> FormatAsync(CancellationToken cancellation) =>
        (await QueryAsync(FormatQuery, [], row => row.GetInt32(0), cancellation)).Single();

    /// <summary>An error of this database in an operator's words, or null for any other exception.</summary>
    public abstract StoreException? Explain(Exception error);

    public abstract ValueTask DisposeAsync();

    protected abstract ValueTask<DbConnection> ConnectAsync(CancellationToken cancellation);

    protected virtual Task<int> ConcludeAsync(DbConnection connection, Func<Task<int>> commit) => commit();

    public static DbCommand Command(DbConnection connection, string sql, object[] arguments)
    {
        DbCommand command = connection.CreateCommand();
        command.CommandText = sql;
        for (int i = 0; i < arguments.Length; i++)
        {
            DbParameter parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{i}";
            parameter.Value = arguments[i];
            command.Parameters.Add(parameter);
        }

        return command;
    }
}
