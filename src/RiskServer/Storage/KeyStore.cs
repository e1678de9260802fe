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
    public async Task<bool> AddAsync(StoredKey key, string reason = "", CancellationToken cancellation = default)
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

        string grant = AuditEntry.Fields(
            ("role", key.Role.ToString().ToLowerInvariant()),
            ("prefix", key.Prefix),
            ("no_create", key.Restrictions.HasFlag(Restrictions.NoCreate)),
            ("no_amend", key.Restrictions.HasFlag(Restrictions.NoAmend)));
        var insert = new Statement(
            $"""
            INSERT INTO keys (name, hash, role, prefix, created{column}) VALUES (@p0, @p1, @p2, @p3, @p4{value})
            ON CONFLICT DO NOTHING
            """,
            row);
        return await ChangeAsync(
            insert, new(AuditActions.CreateKey, key.Name, After: grant), key.Created, reason, cancellation);
    }

    /// <summary>False if there is no such key. Revoking again keeps the first time.</summary>
    public async Task<bool> RevokeAsync(
        string name, DateTimeOffset when, string reason = "", CancellationToken cancellation = default)
    {
        var update = new Statement(
            "UPDATE keys SET revoked = @p1 WHERE name = @p0 AND revoked IS NULL",
            [name, when.ToUnixTimeMilliseconds()]);
        return await ChangeAsync(update, new(AuditActions.RevokeKey, name), when, reason, cancellation)
            || (await ListAsync(cancellation)).Any(key => key.Name == name);
    }

    /// <summary>For keys that were opened by themselves. An engine's keys close with the engine.</summary>
    public ValueTask DisposeAsync() => database.DisposeAsync();

    // Format 1 has no audit record.
    private async Task<bool> ChangeAsync(
        Statement change, AuditEntry entry, DateTimeOffset when, string reason, CancellationToken cancellation)
    {
        entry = entry with { Scope = "", Time = (when - DateTimeOffset.UnixEpoch).Nanos(), Author = new("", reason) };
        bool hasAudit = await database.FormatAsync(cancellation) > 1;
        return await database.TryChangeAsync(change, hasAudit ? Archive.Insert(entry) : null, cancellation);
    }
}
