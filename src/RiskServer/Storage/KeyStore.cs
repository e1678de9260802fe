using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Storage;

/// <summary>An API key as it is stored: its hash, never the secret. Times are kept to the millisecond.</summary>
internal sealed record StoredKey(
    string Name, byte[] Hash, Role Role, string Prefix, DateTimeOffset Created, DateTimeOffset? Revoked = null)
{
    public Restrictions Restrictions { get; init; }
}

/// <summary>
/// The API keys. Every call goes to the database, which other processes may be changing. It works on format 1 too,
/// whose table lacks the last column.
/// </summary>
internal sealed class KeyStore(Database database) : IAsyncDisposable
{
    /// <summary>All keys by name, revoked ones included.</summary>
    public async Task<IReadOnlyList<StoredKey>> ListAsync(CancellationToken cancellation = default) =>
        await database.QueryAsync(
            "SELECT * FROM keys ORDER BY name",
            [],
            row => new StoredKey(
                row.GetString(0),
                row.GetFieldValue<byte[]>(1),
                (Role)row.GetInt32(2),
                row.GetString(3),
                DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(4)),
                row.IsDBNull(5) ? null : DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(5)))
            { Restrictions = row.FieldCount > 6 ? (Restrictions)row.GetInt32(6) : Restrictions.None },
            cancellation);

    /// <summary>False if the name is taken, even by a revoked key: audit records refer to keys by name.</summary>
    public async Task<bool> AddAsync(StoredKey key, CancellationToken cancellation = default)
    {
        object[] row = [key.Name, key.Hash, (int)key.Role, key.Prefix, key.Created.ToUnixTimeMilliseconds()];
        (string column, string value) = ("", "");
        if (key.Restrictions != Restrictions.None)
        {
            (column, value, row) = await database.FormatAsync(cancellation) > 1
                ? (", restrictions", ", @p5", (object[])[.. row, (int)key.Restrictions])
                : throw new StoreException(
                    "the store has format 1, whose server would ignore a key's restrictions; "
                    + "start this version's server on it first, which upgrades it");
        }

        return await database.ExecuteAsync(
            $"""
            INSERT INTO keys (name, hash, role, prefix, created{column}) VALUES (@p0, @p1, @p2, @p3, @p4{value})
            ON CONFLICT DO NOTHING
            """,
            row,
            cancellation) > 0;
    }

    /// <summary>False if there is no such key. Revoking again keeps the first time.</summary>
    public async Task<bool> RevokeAsync(string name, DateTimeOffset when, CancellationToken cancellation = default) =>
        await database.ExecuteAsync(
            "UPDATE keys SET revoked = coalesce(revoked, @p1) WHERE name = @p0",
            [name, when.ToUnixTimeMilliseconds()],
            cancellation) > 0;

    /// <summary>For keys that were opened by themselves. An engine's keys close with the engine.</summary>
    public ValueTask DisposeAsync() => database.DisposeAsync();
}
