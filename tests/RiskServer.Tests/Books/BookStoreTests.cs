using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Sqlite;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Server.Tests.Replicas;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Books.EngineBooks;
using static RiskGrpc.Server.Tests.Engine.TestEngine;
using static RiskGrpc.Testing.BookWire;

namespace RiskGrpc.Server.Tests.Books;

public sealed class BookStoreTests
{
    private const int Wide = 20_000;

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task A_stored_book_follows_one_in_memory_through_failed_commits_checkpoints_and_restarts(
        bool onPostgres, bool isTimeline)
    {
        await using TestEngine engine = await OpenAsync(onPostgres);
        var random = new Random(isTimeline ? 1 : 2);
        LossBook expected = isTimeline
            ? new TimelineBook(new TimelineSettings { WindowCount = 5 })
            : new ScenarioBook(new BookScenarios(Today, 3));
        await engine.CreateFirmAsync(isTimeline ? new() { Timeline = new() { WindowCount = 5 } } : Scenarios(3));
        await engine.SetLimitAsync($"{Firm}/a", "max", 5);
        await engine.SetLimitAsync(Firm, "max", 9);
        List<UpdateBookRequest> sent = [];
        for (int step = 1; step <= LongForm.Choose(60, 2000); step++)
        {
            UpdateBookRequest update = RandomUpdate(random, expected, step);
            if (step % 7 == 0 && update.Positions[0].Losses.Count > 0)
            {
                engine.FailAt(FaultPoint.BeforeCommit);
                await Assert.ThrowsAnyAsync<RejectedException>(() => engine.WriteAsync(update));
                engine.Fault = null;
                continue;
            }

            sent.Add(update);
            Assert.False((await engine.WriteAsync(update)).Duplicate);
            expected.Apply(update.ToPush().ToOperation().Update);
            Assert.Equal(expected.Distribution("").Samples()!.Losses, await engine.LossesAsync(Firm));
            if (step % 20 == 0 && expected is ScenarioBook sets)
            {
                await StageOrRollAsync(engine, sets);
            }

            if (step % 15 == 0)
            {
                await (step % 30 == 0 ? engine.CheckpointAsync(Firm) : Task.CompletedTask);
                string before = await engine.DescribeFirmAsync();
                await engine.RestartAsync();
                Assert.Equal(before, await engine.DescribeFirmAsync());
                Assert.True((await engine.WriteAsync(sent[random.Next(sent.Count)])).Duplicate);
            }
        }

        Assert.NotEmpty(await engine.EventsAsync(Firm));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_store_follows_the_live_positions_and_a_deleted_book_leaves_nothing(bool onPostgres)
    {
        await using TestEngine engine = await OpenAsync(onPostgres);
        await engine.CreateFirmAsync(Scenarios(Wide));

        // 16 MB are written, and 0.8 MB of positions are live.
        await ReplaceAsync(engine, rounds: 100);

        await Eventually.TrueAsync(async () =>
        {
            await engine.WriteAsync(Update(Firm));
            return await engine.LogBytesAsync() + await PieceBytesAsync(engine) < 4_500_000;
        });
        await engine.RestartAsync();
        Assert.All(await engine.LossesAsync(Firm), loss => Assert.Equal(95 + 96 + 97 + 98 + 99, loss));
        await engine.Engine.Books.DeleteBookAsync(Anyone, new() { Name = Firm }, default);
        await Eventually.TrueAsync(async () => await engine.LogBytesAsync() + await PieceBytesAsync(engine) == 0);
        Assert.Equal(0, engine.Engine.Status.Memory.Resident.Bytes);
    }

    [Fact]
    public async Task A_book_with_a_checkpoint_opens_whole_from_a_backup_and_after_a_migration()
    {
        using var directory = new TemporaryDirectory();
        string expected, database = await TemporaryPostgres.SharedDatabaseAsync();
        await using (TestEngine engine = await TestEngine.OpenAsync(StoreLocation.Sqlite(directory.PathOf("data"))))
        {
            await engine.CreateFirmAsync(Scenarios(2));
            await engine.WriteAsync(Update(Firm, Row("a/x", 1, 2), Row("b/y", 3, 4)));
            await engine.SetLimitAsync($"{Firm}/b", "max", 1);
            await engine.CheckpointAsync(Firm);
            await engine.WriteAsync(Update(Firm, Row("a/x", 5, 6)));
            expected = await engine.DescribeFirmAsync();
            Directory.CreateDirectory(directory.PathOf("backup"));
            SqliteBackup.Create(
                directory.PathOf("data"), Path.Combine(directory.PathOf("backup"), SqliteDatabase.FileName));
        }

        await RiskEngine.CopyStoreAsync(directory.PathOf("data"), database);

        await using TestEngine restored = await TestEngine.OpenAsync(StoreLocation.Sqlite(directory.PathOf("backup")));
        await using Replica migrated = await Replica.OpenAsync(database);
        Assert.Equal(expected, await restored.DescribeFirmAsync());
        Assert.Equal(expected, await migrated.DescribeFirmAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_checkpoint_that_stops_after_its_pieces_loses_nothing_and_the_next_sweeps_them(bool onPostgres)
    {
        await using TestEngine engine = await OpenAsync(onPostgres);
        await engine.CreateFirmAsync(Scenarios(2));
        await engine.WriteAsync(Update(Firm, Row("a/x", 1, 2)));
        await engine.CheckpointAsync(Firm);
        engine.FailAt(FaultPoint.BeforeTrim);
        ((LiveBook)engine.Engine.Log.Table.Find(Firm)!).Checkpoints.Logged(1 << 30);
        await engine.WriteAsync(Update(Firm, Row("a/x", 3, 4)));
        await RevisionsWithPiecesAsync(2);
        await engine.WriteAsync(Update(Firm, Row("b/y", 5, 6)));

        await engine.RestartAsync();

        Assert.Equal([8, 10], await engine.LossesAsync(Firm));
        await engine.CheckpointAsync(Firm);
        await RevisionsWithPiecesAsync(1);

        Task RevisionsWithPiecesAsync(int count) => Eventually.TrueAsync(async () =>
            await engine.StoredAsync("SELECT count(DISTINCT revision) FROM pieces") == count);
    }

    [Fact]
    public async Task A_book_that_fails_in_memory_is_loaded_again_with_the_update_that_it_had_committed()
    {
        await using TestEngine engine = await OnSqliteAsync();
        await engine.CreateFirmAsync(Scenarios(1));
        await engine.SetLimitAsync(Firm, "max", 1);
        await engine.CheckpointAsync(Firm);
        UpdateBookRequest trade = Update(Firm, Row("a", 2));
        engine.FailAt(FaultPoint.BeforeApply);

        await Assert.ThrowsAsync<OutcomeUnknownException>(() => engine.WriteAsync(trade));
        engine.Fault = null;

        await Eventually.TrueAsync(() => engine.Engine.Status.Broken == 0);
        Assert.True((await engine.WriteAsync(trade)).Duplicate);
        Assert.Equal(2, (await engine.EventsAsync(Firm)).Single().Value);
    }

    [Fact]
    public async Task A_checkpoint_that_lacks_a_piece_is_refused_and_not_read_as_a_smaller_book()
    {
        await using TestEngine engine = await OnSqliteAsync();
        await engine.CreateFirmAsync(Scenarios(2));
        await engine.CheckpointAsync(Firm);
        await engine.Engine.Log.Store.Database.ExecuteAsync("DELETE FROM pieces WHERE number = 0", [], default);

        Assert.Contains("pieces", (await Assert.ThrowsAsync<StoreException>(engine.RestartAsync)).Message);
    }

    [Fact]
    public async Task Trades_that_wait_for_the_disk_share_a_commit_see_each_other_and_are_seen_by_nobody_else()
    {
        await using TestEngine engine = await OnSqliteAsync();
        await engine.CreateFirmAsync(Scenarios(1));
        await engine.SetLimitAsync(Firm, "max", 3);
        long commits = engine.Engine.Status.Statistics.Commits;
        BookSession session = engine.Engine.BookUpdates.OpenPush(Anyone);
        PushBookRequest[] trades =
            [.. Enumerable.Range(0, 5).Select(k => Update(Firm, Row($"t{k}", 1)).Gated().ForStream())];
        Task<PushBookResponse>[] answers;
        await using (await HeldCommit.StartAsync(engine))
        {
            answers =
                [.. trades.Append(trades[0]).Select(trade => session.PushAsync(trade, more: false, default).AsTask())];
            Assert.Equal([0], await engine.LossesAsync(Firm));
        }

        Assert.Equal(
            [(2ul, false), (3ul, false), (4ul, false), (0ul, false), (0ul, false), (2ul, true)],
            (await Task.WhenAll(answers)).Select(answer => (answer.Revision, answer.Duplicate)));
        Assert.Equal(commits + 2, engine.Engine.Status.Statistics.Commits);
        Assert.Equal(2, engine.Engine.Status.GateRefusals);
    }

    [Fact]
    public async Task After_a_failed_commit_nothing_later_on_that_stream_is_applied()
    {
        await using TestEngine engine = await OnSqliteAsync();
        await engine.CreateFirmAsync(Scenarios(1));
        BookSession session = engine.Engine.BookUpdates.OpenPush(Anyone);
        engine.FailAt(FaultPoint.BeforeCommit);
        await Assert.ThrowsAsync<RejectedException>(() => Push("first"));
        engine.Fault = null;

        await Assert.ThrowsAsync<RejectedException>(() => Push("second"));
        Assert.Equal([0], await engine.LossesAsync(Firm));

        Task Push(string path) =>
            session.PushAsync(Update(Firm, Row(path, 1)).ForStream(), more: false, default).AsTask();
    }

    [Fact]
    public async Task Replicas_share_a_books_ids_its_headroom_and_its_names()
    {
        string database = await TemporaryPostgres.SharedDatabaseAsync();
        await using Replica first = await Replica.OpenAsync(database), second = await Replica.OpenAsync(database);
        await first.CreateFirmAsync(Scenarios(1));
        await second.SetLimitAsync($"{Firm}/desk", "max", 3);
        await using IAsyncEnumerator<WatchResponse> watch = second.WatchFeed($"{Firm}/desk");
        Assert.True(await watch.MoveNextAsync());
        UpdateBookRequest trade = Update(Firm, Row("desk/a", 2)).Gated();

        await first.WriteAsync(trade);

        Assert.True(await watch.MoveNextAsync().AsTask().WaitAsync(Eventually.Patience));
        Assert.True((await second.WriteAsync(trade)).Duplicate);
        await first.WriteAsync(Update(Firm, Row("desk/b", 1)).Gated());
        await Assert.ThrowsAsync<RejectedException>(() => second.WriteAsync(Update(Firm, Row("desk/c", 1)).Gated()));
        Assert.Equal(await first.DescribeFirmAsync(), await second.DescribeFirmAsync());
        await using Replica third = await Replica.OpenAsync(database);
        await Assert.ThrowsAsync<RejectedException>(() => third.AppendAsync(Wire.Losses($"{Firm}/feed", 1)));
    }

    [Fact]
    public async Task A_book_that_would_pass_the_memory_budget_is_refused_and_can_still_be_changed_and_shrunk()
    {
        await using TestEngine engine = await OnSqliteAsync(new() { MaxMemoryBytes = 4_000_000 });
        await engine.CreateFirmAsync(Scenarios(Wide));
        int held = 0;
        RejectedException refusal = await Assert.ThrowsAsync<RejectedException>(async () =>
        {
            for (; held < 100; held++)
            {
                await engine.WriteAsync(Update(Firm, Row($"p{held}", new double[Wide])));
            }
        });

        // Three quarters of the budget hold the root's sums, which take as much as two positions, and 16 of 160 kB.
        Assert.Equal((RefusalKind.ResourceExhausted, 16), (refusal.Kind, held));
        await engine.WriteAsync(Update(Firm, Row("p0", new double[Wide])));
        await engine.WriteAsync(new(Update(Firm)) { Remove = { "p1" } });
        await engine.WriteAsync(Update(Firm, Row("new", new double[Wide])));
    }

    [Fact]
    public void Ids_are_forgotten_after_a_day_or_beyond_their_number_and_a_snapshot_keeps_its_own()
    {
        var ids = new UpdateIds(most: 600);
        Receipt[] receipts = [.. Enumerable.Range(0, 1000).Select(k => new Receipt(k, -k, k, Time: k))];
        Array.ForEach(receipts, ids.Add);
        IEnumerable<Receipt> snapshot = ids.Snapshot();
        Assert.Equal((null, receipts[400]), (ids.Find(399), ids.Find(400)));

        ids.Add(new Receipt(1000, 0, 1000, Time: 86_400_000_000_000 + 900));

        Assert.Equal((null, receipts[900]), (ids.Find(899), ids.Find(900)));
        Assert.Equal(receipts[400..], snapshot);
    }

    private static async Task<TestEngine> OpenAsync(bool onPostgres) =>
        onPostgres ? await Replica.OpenAsync(await TemporaryPostgres.SharedDatabaseAsync()) : await OnSqliteAsync();

    private static Task<long> PieceBytesAsync(TestEngine engine) =>
        engine.StoredAsync("SELECT coalesce(sum(length(data)), 0) FROM pieces");

    private static async Task ReplaceAsync(TestEngine engine, int rounds)
    {
        for (int round = 0; round < rounds; round++)
        {
            await engine.WriteAsync(Update(Firm, Row($"p{round % 5}", [.. Enumerable.Repeat((double)round, Wide)])));
        }
    }

    private static UpdateBookRequest RandomUpdate(Random random, LossBook book, int step)
    {
        var sets = book as ScenarioBook;
        string[] paths = [.. random.GetItems(["a/x", "a/y", "b/x", "c"], 3).Distinct()];
        Position position = sets is null ? Row(paths[0], Losses(2)).At(step, step - random.Next(1, 9))
            : Row(paths[0], Losses(sets.Scenarios.Count));
        position.StagedLosses.Add(Losses(sets?.Staged?.Count ?? 0));
        return new(Update(Firm, position))
        {
            ScenarioSet = sets?.Scenarios.Id ?? "",
            Remove = { paths.Skip(1).Take(1).Where(path => book.Contains(path) && random.Next(3) == 0) },
            Close = { paths.Skip(2).Where(path => sets is null && book.Contains(path)) },
            Producer = "loader",
            SourcePosition = (ulong)step,
        };

        double[] Losses(int count) =>
            [.. Enumerable.Range(0, count).Select(_ => random.Next(25) == 0 ? 1e18 : (10 * random.NextDouble()) - 4)];
    }

    private static async Task StageOrRollAsync(TestEngine engine, ScenarioBook expected)
    {
        if (expected.Staged is { } next && !expected.Unstaged.Any())
        {
            expected.Roll(next.Id);
            await engine.Engine.BookUpdates.RollBookAsync(
                Anyone, new() { Book = Firm, ScenarioSet = next.Id }, default);
            return;
        }

        ScenarioSet set = Scenarios(4, $"set {expected.Revision}").ScenarioSet;
        expected.Stage(new BookScenarios(set.Id, 4));
        await engine.Engine.BookUpdates.StageScenariosAsync(Anyone, new() { Book = Firm, ScenarioSet = set }, default);
    }
}
