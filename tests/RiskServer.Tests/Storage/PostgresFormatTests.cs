using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Replicas;
using RiskGrpc.Testing;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>
/// Every version must open the dumps in Formats, so a released one is never changed. To add one, run these tests with
/// RISKGRPC_WRITE_DUMP set to its path.
/// </summary>
public sealed class PostgresFormatTests
{
    public static TheoryData<int> Formats => StoredFormatTests.Formats;

    /// <summary>A new database with the dump of a format, and perhaps some more statements.</summary>
    public static async Task<string> LoadAsync(int format, string then = "")
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        string dump = await File.ReadAllTextAsync(
            Path.Combine(AppContext.BaseDirectory, "Storage", "Formats", $"format-{format}.sql"));
        await TemporaryPostgres.RunAsync(database, $"{dump}\n{then}");
        return database;
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task A_store_of_any_format_opens_with_all_that_it_held(int format)
    {
        await using Replica replica = await Replica.OpenAsync(await LoadAsync(format));

        await (format >= 2 ? Format2Additions.AssertAndRemoveAsync(replica) : Task.CompletedTask);
        await SampleStore.AssertAsync(replica);
    }

    [Fact]
    public async Task A_store_written_now_says_the_same()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await using Replica writer = await Replica.OpenAsync(database);
        await Format2Additions.WriteAsync(writer);
        await SampleStore.FillAsync(writer);
        if (Environment.GetEnvironmentVariable("RISKGRPC_WRITE_DUMP") is { } path)
        {
            await Eventually.TrueAsync(async () => await writer.StoredAsync("SELECT count(*) FROM trims") == 0);
            await File.WriteAllTextAsync(
                path,
                $"-- A format {Store.Format} store, as PostgresFormatTests wrote it and pg_dump gave it.\n"
                + await TemporaryPostgres.DumpAsync(database, "--inserts"));
        }

        await using Replica reader = await Replica.OpenAsync(database);

        await Format2Additions.AssertAndRemoveAsync(reader);
        await SampleStore.AssertAsync(reader);
    }

    [Fact]
    public async Task The_migrations_still_make_the_tables_of_the_newest_format()
    {
        string fresh = await TemporaryPostgres.SharedDatabaseAsync();
        await (await Replica.OpenAsync(fresh)).DisposeAsync();

        Assert.Equal(
            await TemporaryPostgres.DumpAsync(await LoadAsync(Store.Format), "--schema-only"),
            await TemporaryPostgres.DumpAsync(fresh, "--schema-only"));
    }
}
