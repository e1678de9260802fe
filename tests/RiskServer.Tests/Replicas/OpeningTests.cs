using Npgsql;
using RiskGrpc.Server.Storage;
using RiskGrpc.Testing;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Server.Tests.Replicas.Replica;

namespace RiskGrpc.Server.Tests.Replicas;

public sealed class OpeningTests
{
    [Fact]
    public async Task Replicas_that_start_together_on_an_empty_database_all_succeed()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        Task<Replica>[] starts;

        // Each finds no schema and is kept from making one, until all are let go at once.
        await using (await HeldTransaction.BeginAsync(database, "CREATE SCHEMA riskgrpc"))
        {
            starts = [.. Enumerable.Range(0, 4).Select(_ => OpenAsync(database))];
            await Eventually.TrueAsync(async () =>
                await Backends.CountAsync(database, "wait_event_type = 'Lock'") == 4);
        }

        foreach (var (i, opened) in (await Task.WhenAll(starts)).Index())
        {
            await using var replica = opened;
            Assert.Equal((ulong)i, (await replica.AppendAsync(Losses("desk", i))).FirstIndices[0]);
        }

        Assert.Equal(1L, await TemporaryPostgres.RunAsync(database, "SELECT count(*) FROM riskgrpc.format"));
    }

    [Fact]
    public async Task A_newer_format_is_refused()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        await (await OpenAsync(database)).DisposeAsync();
        await TemporaryPostgres.RunAsync(database, "UPDATE riskgrpc.format SET version = version + 1");

        Assert.Equal(
            $"the PostgreSQL store has format {Store.Format + 1}, and this version reads up to {Store.Format}; "
            + "use a newer RiskGrpc",
            await RefusalAsync(database));
    }

    [Fact]
    public async Task The_manuals_statements_make_a_database_that_a_replica_can_use()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        var page = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "replicas.md"));

        // The cluster's own superuser already has the manual's name.
        var statements = page.Split("```sql")[1].Split("```")[0].Replace(" risk ", " manual ");
        foreach (var statement in statements.Trim().Split('\n'))
        {
            await TemporaryPostgres.RunAsync(database, statement);
        }

        await using var replica = await OpenAsync($"{database};Database=manual;Username=manual");
        await replica.AppendAsync(Losses("desk", 1));
        Assert.Equal("desk", Assert.Single(await replica.ListAsync()).Name);
    }

    [Fact]
    public async Task A_role_needs_only_a_schema_of_its_own()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        await TemporaryPostgres.RunAsync(database, "CREATE ROLE modest LOGIN");
        var modest = $"{database};Username=modest;Target Session Attributes=primary";
        Assert.StartsWith("PostgreSQL refused: permission denied", await RefusalAsync(modest));

        await TemporaryPostgres.RunAsync(database, "CREATE SCHEMA riskgrpc AUTHORIZATION modest");

        await using var replica = await OpenAsync(modest);
        await replica.AppendAsync(Losses("bureau de Zürich, 東京", 1));
        Assert.Equal("bureau de Zürich, 東京", Assert.Single(await replica.ListAsync()).Name);
    }

    [Fact]
    public async Task A_database_that_cannot_hold_every_name_is_refused()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        await TemporaryPostgres.RunAsync(database, "CREATE DATABASE western TEMPLATE template0 ENCODING LATIN1");

        Assert.Contains("has the encoding LATIN1", await RefusalAsync($"{database};Database=western"));
    }

    [Fact]
    public async Task A_failure_to_connect_gives_the_cause_at_each_host_and_never_the_password()
    {
        var database = await TemporaryPostgres.SharedDatabaseAsync();
        using var closed = new ClosedPort();
        var hosts = $"{new Uri(closed.Address).Authority},{new NpgsqlConnectionStringBuilder(database).Host}";

        var message = await RefusalAsync($"Host={hosts};Database=missing;Username=risk;Password=hunter2");

        Assert.Contains("Connection refused", message);
        Assert.Contains("database \"missing\" does not exist", message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Theory]
    [InlineData("postgres://risk:hunter2@/risk")]
    [InlineData("Pasword=hunter2")]
    [InlineData("Port=hunter2")]
    [InlineData("Password=hunter2")]
    public async Task A_connection_string_that_is_not_valid_is_refused_without_being_quoted(string connection)
    {
        var message = await RefusalAsync(connection);

        Assert.StartsWith("the PostgreSQL connection string is not valid", message);
        Assert.DoesNotContain("hunter2", message);
    }

    private static async Task<string> RefusalAsync(string database) =>
        (await Assert.ThrowsAsync<StoreException>(() => OpenAsync(database))).Message;
}
