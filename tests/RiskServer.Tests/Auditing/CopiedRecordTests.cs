using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Sqlite;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Server.Tests.Replicas;
using RiskGrpc.Server.Tests.Storage;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Tests.Auditing;

public sealed class CopiedRecordTests
{
    [Fact]
    public async Task The_audit_record_histories_and_snapshots_survive_a_backup_and_a_migration()
    {
        using var directory = new TemporaryDirectory();
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        List<AuditRecord> expected;
        await using (TestEngine engine = await TestEngine.OpenAsync(StoreLocation.Sqlite(directory.PathOf("data"))))
        {
            await Format2Record.WriteAsync(engine);
            expected = await engine.AuditAsync();
            Directory.CreateDirectory(directory.PathOf("backup"));
            SqliteBackup.Create(
                directory.PathOf("data"), Path.Combine(directory.PathOf("backup"), SqliteDatabase.FileName));
        }

        await RiskEngine.CopyStoreAsync(directory.PathOf("data"), database);

        await using TestEngine restored = await TestEngine.OpenAsync(StoreLocation.Sqlite(directory.PathOf("backup")));
        await using Replica migrated = await Replica.OpenAsync(database);
        foreach (TestEngine copy in (TestEngine[])[restored, migrated])
        {
            Assert.Equal(expected, await copy.AuditAsync());
            await Format2Record.AssertAndRemoveAsync(copy);
        }
    }
}
