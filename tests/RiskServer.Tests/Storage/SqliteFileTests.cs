using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Data.Sqlite;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.Server.Storage.Sqlite;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>The data directory: what is refused, what a full disk does, and backups.</summary>
public sealed class SqliteFileTests : IDisposable
{
    private const double Marked = 1234.56789;

    private readonly TemporaryDirectory _directory = new();

    private string StoreFile => _directory.PathOf(SqliteDatabase.FileName);

    public void Dispose() => _directory.Dispose();

    [Fact]
    public async Task A_second_server_is_refused_and_the_first_goes_on()
    {
        await using TestEngine first = await OpenAsync();

        Assert.StartsWith("another server is using the data directory", await RefusalAsync());

        Assert.Equal([0ul], (await first.AppendAsync(Losses("a", 1))).FirstIndices);
    }

    [Theory]
    [InlineData("PRAGMA user_version = 3", "has format 3, and this version reads up to 2; use a newer RiskGrpc")]
    [InlineData("PRAGMA application_id = 7", "is not a RiskGrpc store")]
    [InlineData("DELETE FROM log WHERE revision = 1", "is corrupt (the log of feed \"a\" lacks revision 1)")]
    [InlineData("DELETE FROM log WHERE revision = 2", "is corrupt (the log of feed \"a\" lacks revision 2)")]
    [InlineData("DELETE FROM machines", "is corrupt (row 1 of the log belongs to no feed)")]
    [InlineData("UPDATE machines SET settings = x'01'", "is corrupt (a FeedSettings record fails its checksum)")]
    public async Task A_store_that_cannot_be_trusted_is_refused_and_left_as_it_is(string change, string message)
    {
        await FillAsync();
        using (var connection = new SqliteConnection($"Data Source={StoreFile};Pooling=false"))
        {
            connection.Open();
            SqliteDatabase.Run(connection, change);
        }

        byte[] before = File.ReadAllBytes(StoreFile);

        Assert.Contains(message, await RefusalAsync());
        Assert.Equal(before, File.ReadAllBytes(StoreFile));
    }

    [Fact]
    public async Task A_damaged_file_is_refused_and_a_sound_one_put_in_its_place_opens()
    {
        await FillAsync();
        byte[] sound = File.ReadAllBytes(StoreFile), flipped = [.. sound];
        flipped[sound.AsSpan().IndexOf(BitConverter.GetBytes(Marked))] ^= 1;

        foreach (byte[] damaged in (byte[][])[flipped, sound[..(sound.Length / 2)], sound[4096..], sound[..50]])
        {
            File.WriteAllBytes(StoreFile, damaged);
            Assert.Matches("^the store .* is corrupt .*; restore it from a backup$", await RefusalAsync());
        }

        File.WriteAllBytes(StoreFile, sound);
        await using TestEngine engine = await OpenAsync();
        Assert.Equal([1, Marked, 3], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task A_data_directory_that_is_a_file_is_refused()
    {
        StoreException refusal = await Assert.ThrowsAsync<StoreException>(
            () => TestEngine.OpenAsync(StoreLocation.Sqlite(_directory.Write("file", "text"))));

        Assert.StartsWith("cannot create the data directory", refusal.Message);
    }

    [Fact]
    public async Task When_SQLite_runs_out_of_pages_nothing_is_half_stored_and_a_deletion_makes_room()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("ballast", Run(0, 20_000)).From("p", 0), Losses("a", 1).From("p", 0));
        ((SqliteStore)engine.Engine.Log.Store).LimitPages(1);
        Batch[] request = [Losses("a", 2).From("p", 1), Losses("b", Run(0, 5000)).From("p", 0)];

        Rejection refusal = await RefusedAsync(StatusCode.Unavailable, () => engine.AppendAsync(request));
        await RefusedAsync(StatusCode.Unavailable, () => engine.AppendAsync(Losses("a", Run(0, 5000))));

        Assert.Contains("the disk is full; nothing was stored", refusal.Message);
        Assert.Equal([1], await engine.LossesAsync("a"));
        await engine.DeleteAsync("ballast");
        Assert.False((await engine.AppendAsync(request)).Duplicate);
        await engine.RestartAsync();
        Assert.Equal([1, 2], await engine.LossesAsync("a"));
        Assert.Equal(Run(0, 5000), await engine.LossesAsync("b"));
    }

    [Fact]
    public async Task The_pages_of_trimmed_rows_are_used_again_when_feeds_interleave()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 100 });
        await engine.CreateAsync("b", new() { WindowDuration = Seconds(1) });
        for (int round = 0; round < LongForm.Choose(40, 4000); round++)
        {
            engine.Clock.Move(TimeSpan.FromSeconds(1));
            await engine.BurstAsync(Enumerable.Range(0, 100).Select(i => Losses(i % 2 == 0 ? "a" : "b", Run(0, 100))));
            await Eventually.TrueAsync(async () => await engine.LogBytesAsync() < 300_000);
        }

        // Over 800 pages' worth has passed through.
        Assert.InRange(await engine.StoredAsync("PRAGMA page_count"), 1, 150);
    }

    [Fact]
    public async Task A_backup_taken_while_writers_push_and_trim_is_of_one_instant()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("window", new() { WindowCount = 500 });
        using var done = new CancellationTokenSource();
        int acknowledged = 0;
        Task writer = Task.Run(async () =>
        {
            for (int i = 0; !done.IsCancellationRequested; i++)
            {
                await engine.AppendAsync(Losses("all", i), Losses("window", Run(500 * i, 500)));
                Volatile.Write(ref acknowledged, i + 1);
            }
        });
        await Eventually.TrueAsync(() => Volatile.Read(ref acknowledged) > 40);

        for (int copy = 0; copy < 3; copy++)
        {
            int before = Volatile.Read(ref acknowledged);
            string target = _directory.PathOf($"copy {copy}");
            SqliteBackup.Create(_directory.Path, Path.Combine(target, SqliteDatabase.FileName));
            await using TestEngine restored = await TestEngine.OpenAsync(StoreLocation.Sqlite(target));
            List<double> all = await restored.LossesAsync("all");
            Assert.Equal(Run(0, Math.Max(before, all.Count)), all);
            Assert.Equal(Run(500 * (all.Count - 1), 500), await restored.LossesAsync("window"));
        }

        await done.CancelAsync();
        await writer;
    }

    [Fact]
    public async Task A_backup_needs_a_store_and_never_overwrites()
    {
        string target = _directory.Write("precious", "text");
        Assert.StartsWith("there is no store", BackupRefusal());
        await FillAsync();

        Assert.EndsWith("a backup never overwrites", BackupRefusal());
        Assert.Equal("text", File.ReadAllText(target));

        string BackupRefusal() =>
            Assert.Throws<StoreException>(() => SqliteBackup.Create(_directory.Path, target)).Message;
    }

    [Fact]
    public void A_record_ends_in_its_CRC_32C()
    {
        // These nine bytes are one protobuf field, and their CRC-32C is the catalogues' check value, 0xE3069283.
        byte[] record = RecordCodec.Encode(Empty.Parser.ParseFrom("123456789"u8));

        Assert.Equal([.. "123456789"u8, 0x83, 0x92, 0x06, 0xE3], record);
    }

    private Task<TestEngine> OpenAsync() => TestEngine.OpenAsync(StoreLocation.Sqlite(_directory.Path));

    private async Task<string> RefusalAsync() => (await Assert.ThrowsAsync<StoreException>(OpenAsync)).Message;

    private async Task FillAsync()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.BurstAsync([Losses("a", 1), Losses("a", Marked), Losses("a", 3)]);
    }
}
