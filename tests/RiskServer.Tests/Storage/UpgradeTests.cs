using Microsoft.Data.Sqlite;
using Npgsql;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.Server.Storage.Sqlite;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Server.Tests.Replicas;
using RiskGrpc.Testing;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>Stores of format 1, on their way to the newest, and stores that are ahead of their server.</summary>
public sealed class UpgradeTests : IDisposable
{
    private readonly TemporaryDirectory _data = new();

    private string StoreFile => _data.PathOf(SqliteDatabase.FileName);

    public void Dispose() => _data.Dispose();

    [Fact]
    public async Task Keys_and_backups_leave_a_store_at_format_1()
    {
        string database = await PostgresFormat1Async();
        CopySqliteFormat1();
        var key = new StoredKey("new", [9], Role.Read, "", DateTimeOffset.UnixEpoch);

        foreach (StoreLocation store in (StoreLocation[])[StoreLocation.Sqlite(_data.Path), StoreLocation.Postgres(
            database)])
        {
            await using KeyStore keys = await store.OpenKeysAsync();
            Assert.True(await keys.AddAsync(key) && await keys.RevokeAsync("desk", key.Created));
            Assert.Equal(3, (await keys.ListAsync()).Count);
            StoreException refusal = await Assert.ThrowsAsync<StoreException>(
                () => keys.AddAsync(key with { Name = "restricted", Restrictions = Restrictions.NoCreate }));
            Assert.StartsWith("the store has format 1", refusal.Message);
        }

        SqliteBackup.Create(_data.Path, _data.PathOf("backup.db"));

        Assert.Equal((1L, 1L, 1), (SqliteFormat(StoreFile), SqliteFormat(_data.PathOf("backup.db")), await FormatAsync(
            database)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(Store.Format)]
    public async Task Migrate_copies_format_1_into_an_empty_database_of_either_format_and_upgrades_neither(int format)
    {
        string database = format == 1
            ? await PostgresFormat1Async(rows: false)
            : Replica.Patient(await TemporaryPostgres.SharedDatabaseAsync());
        CopySqliteFormat1();
        byte[] before = File.ReadAllBytes(StoreFile);

        await RiskEngine.CopyStoreAsync(_data.Path, database);

        Assert.Equal(before, File.ReadAllBytes(StoreFile));
        Assert.Equal(format, await FormatAsync(database));
        await using Replica replica = await Replica.OpenAsync(database);
        await using TestEngine original = await TestEngine.OpenAsync(StoreLocation.Sqlite(_data.Path));
        foreach (string feed in (string[])["merged", "plain 甲", "trimmed"])
        {
            Assert.Equal(await original.ExportAsync(feed), await replica.ExportAsync(feed));
            Assert.Equal(await original.EventsAsync(feed), await replica.EventsAsync(feed));
            Assert.Equal(await original.AmendmentsAsync(feed), await replica.AmendmentsAsync(feed));
        }

        Assert.Equivalent(await original.Engine.Keys.ListAsync(), await replica.Engine.Keys.ListAsync(), strict: true);
    }

    [Fact]
    public async Task Migrate_refuses_to_put_the_newest_format_into_a_database_of_format_1()
    {
        string database = await PostgresFormat1Async(rows: false);
        await (await TestEngine.OpenAsync(StoreLocation.Sqlite(_data.Path))).DisposeAsync();

        StoreException refusal =
            await Assert.ThrowsAsync<StoreException>(() => RiskEngine.CopyStoreAsync(_data.Path, database));

        Assert.StartsWith("the PostgreSQL store has format 1", refusal.Message);
    }

    [Fact]
    public async Task Replicas_that_start_together_upgrade_once_after_a_write_under_way()
    {
        string database = await PostgresFormat1Async();
        Task<Replica>[] starts;
        await using (await HeldTransaction.BeginAsync(database, "SELECT FROM riskgrpc.feeds FOR UPDATE"))
        {
            starts = [.. Enumerable.Range(0, 3).Select(_ => Replica.OpenAsync(database))];
            await Eventually.TrueAsync(
                async () => await Backends.CountAsync(database, "wait_event_type = 'Lock'") == 3);
        }

        Replica[] replicas = await Task.WhenAll(starts);
        await using Replica a = replicas[0], b = replicas[1], c = replicas[2];

        Assert.Single(replicas, replica => replica.Log.ToString().Contains("Upgrading the store to format 2"));
        await SampleStore.AssertAsync(b);
    }

    // The first statement of each thing that a replica of format 1 does.
    [Theory]
    [InlineData("SELECT advance(1, 1, 1, 1, 1, 1)")]
    [InlineData("INSERT INTO feeds VALUES (1, 'new', '', 0, 0, 0)")]
    [InlineData("DELETE FROM log WHERE feed = 1 AND revision <= 1")]
    [InlineData("SELECT feed FROM deleted")]
    [InlineData("SELECT key, revision, stamp FROM feeds")]
    [InlineData("SELECT data FROM events WHERE feed = 1")]
    [InlineData("SELECT data FROM amendments WHERE feed = 1")]
    public async Task After_the_upgrade_a_replica_of_format_1_can_neither_write_trim_nor_read(string statement)
    {
        string database = await PostgresFormat1Async();
        string trial = $"BEGIN; SET search_path = riskgrpc; {statement}; ROLLBACK";
        string? before = (await Record.ExceptionAsync(
            () => TemporaryPostgres.RunAsync(database, trial)) as PostgresException)?.SqlState;

        await (await Replica.OpenAsync(database)).DisposeAsync();

        Assert.True(before is null or PostgresErrorCodes.SerializationFailure, before);
        Assert.Contains("does not exist", (await Assert.ThrowsAsync<PostgresException>(
            () => TemporaryPostgres.RunAsync(database, trial))).MessageText);
    }

    [Fact]
    public async Task Once_the_format_moves_on_this_replica_neither_writes_nor_reads_and_is_not_ready()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await using Replica replica = await Replica.OpenAsync(database);
        await replica.AppendAsync(Losses("a", 1));

        await TemporaryPostgres.RunAsync(database, "UPDATE riskgrpc.format SET version = version + 1");

        Func<Task>[] calls =
        [
            () => replica.AppendAsync(Losses("a", 2)), () => replica.AppendAsync(Losses("new", 2)),
            () => replica.ReportAsync("a"), replica.ListAsync, () =>
                replica.Engine.Log.Store.SweepAsync(default).OrUnavailable(),
        ];
        await Assert.AllAsync(calls, async call => Assert.Contains(
            "use a newer RiskGrpc", (await RefusedAsync(Grpc.Core.StatusCode.Unavailable, call)).Message));
        await Eventually.TrueAsync(() => !replica.Engine.Status.IsReady);
        Assert.Equal(1L, await TemporaryPostgres.RunAsync(database, "SELECT count(*) FROM riskgrpc.log"));
    }

    [Theory]
    [InlineData("a field", "a Change record holds something that this version does not know")]
    [InlineData("a change", "revision 1 of feed \"a\" is of an unknown kind")]
    [InlineData("a machine", "\"a\" is of the unknown kind 77")]
    public async Task What_this_version_does_not_know_is_an_error_and_never_skipped(string unknown, string message)
    {
        await using (TestEngine engine = await TestEngine.OpenAsync(StoreLocation.Sqlite(_data.Path)))
        {
            await engine.AppendAsync(Losses("a", 1));

            // Field 1000, with the value 1.
            Change change =
                unknown == "a field" ? Change.Parser.ParseFrom([0xC0, 0x3E, 0x01]) : new Change { Stamp = 1 };
            await engine.Engine.Log.Store.Database.ExecuteAsync(
                unknown == "a machine" ? "UPDATE machines SET kind = 77" : "UPDATE log SET data = @p0",
                [RecordCodec.Encode(change)],
                default);
        }

        Assert.Contains(
            message,
            (await Assert.ThrowsAsync<StoreException>(() => TestEngine.OpenAsync(StoreLocation.Sqlite(_data.Path))))
                .Message);
    }

    private static long SqliteFormat(string file)
    {
        using var connection = new SqliteConnection($"Data Source={file};Pooling=false");
        connection.Open();
        return SqliteSchema.FormatOf(connection);
    }

    private static async Task<int> FormatAsync(string database) =>
        (int)(await TemporaryPostgres.RunAsync(database, "SELECT version FROM riskgrpc.format"))!;

    private static async Task<string> PostgresFormat1Async(bool rows = true)
    {
        string emptying =
            "SET search_path = riskgrpc; TRUNCATE feeds, log, deleted, checkpoints, events, amendments, keys";
        return Replica.Patient(await PostgresFormatTests.LoadAsync(1, then: rows ? "" : emptying));
    }

    private void CopySqliteFormat1() =>
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Storage", "Formats", "format-1.db"), StoreFile);
}
