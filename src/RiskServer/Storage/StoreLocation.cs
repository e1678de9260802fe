using RiskGrpc.Server.Storage.Postgres;
using RiskGrpc.Server.Storage.Sqlite;

namespace RiskGrpc.Server.Storage;

/// <summary>Where a store is. It is no record, so that printing it cannot show a password.</summary>
internal sealed class StoreLocation
{
    private readonly string _place;
    private readonly bool _isPostgres;

    private StoreLocation(string place, bool isPostgres) => (_place, _isPostgres) = (place, isPostgres);

    public static StoreLocation Sqlite(string directory) => new(directory, isPostgres: false);

    public static StoreLocation Postgres(string connection) => new(connection, isPostgres: true);

    /// <summary>Opens the store for a server. It creates a new one, and upgrades one of an earlier format.</summary>
    /// <param name="upgrading">Told each format to which the store is upgraded, just before that commits.</param>
    /// <param name="cancellation">Gives up opening.</param>
    public async Task<Store> OpenAsync(Action<int> upgrading, CancellationToken cancellation) => _isPostgres
        ? new PostgresStore(await PostgresDatabase.OpenAsync(_place, upgrading, cancellation))
        : SqliteStore.Open(_place, upgrading);

    /// <summary>
    /// Opens only the keys, which may be done while a server runs or before one ever has. It upgrades nothing.
    /// </summary>
    public async Task<KeyStore> OpenKeysAsync(CancellationToken cancellation = default) => new(_isPostgres
        ? await PostgresDatabase.OpenAsync(_place, upgrading: null, cancellation)
        : SqliteDatabase.OpenOrCreate(_place));
}
