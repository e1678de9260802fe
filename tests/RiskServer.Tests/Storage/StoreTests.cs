using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>What an engine promises on any store. Each kind of store runs all of it.</summary>
public abstract partial class StoreTests
{
    /// <summary>An empty store that lasts until the test ends.</summary>
    private protected abstract Task<StoreLocation> NewStoreAsync();

    [Fact]
    public async Task Feeds_come_back_with_their_settings_and_ids()
    {
        await using TestEngine engine = await OpenAsync();
        var settings = new FeedSettings { WindowCount = 3, WindowDuration = Seconds(60), HalfLife = 2.5 };
        Feed empty = await engine.CreateAsync("empty", settings);
        await engine.AppendAsync(Losses("стол/甲", 1, 2), Losses("no samples"));
        Feed used = await engine.FeedAsync("стол/甲");

        await engine.RestartAsync();

        Assert.Equal(["empty", "no samples", "стол/甲"], await engine.NamesAsync());
        Assert.Equal(settings, empty.Settings);
        Assert.Equal(empty, await engine.CreateAsync("empty", settings));
        Assert.Equal(used, await engine.FeedAsync("стол/甲"));
        await RefusedAsync(StatusCode.AlreadyExists, () => engine.CreateAsync("empty"));
    }

    [Fact]
    public async Task A_deleted_feed_leaves_no_samples_in_the_store_and_its_successor_has_another_id()
    {
        await using TestEngine engine = await OpenAsync();
        Feed old = await engine.CreateAsync("a", new() { WindowCount = 10 });
        await engine.AppendAsync(Losses("a", Run(0, 20_000)).From("p", 0));
        await engine.AppendAsync(Losses("a", Run(0, 10)));
        await engine.SetLimitAsync("a", "max", 0);
        await engine.AmendAsync(Replace("a", 20_009, "fix", 1));
        await engine.TrimmedAsync();
        Assert.Single(await engine.EventsAsync("a"));

        await engine.DeleteAsync("a");

        foreach (string table in (string[])["machines", "log", "checkpoints"])
        {
            await Eventually.TrueAsync(async () => await engine.StoredAsync($"SELECT count(*) FROM {table}") == 0);
        }

        await engine.AppendAsync(Losses("a", 7).From("p", 0));
        await engine.RestartAsync();
        Assert.Equal([7], await engine.LossesAsync("a"));
        Assert.NotEqual(old.FeedId, (await engine.FeedAsync("a")).FeedId);
        await RefusedAsync(StatusCode.FailedPrecondition, () => engine.DeleteAsync("a", old.FeedId));
        await RefusedAsync(
            StatusCode.FailedPrecondition,
            () => engine.AppendAsync(new Batch { Feed = "a", Losses = { 1 }, FeedId = old.FeedId }));
    }

    [Fact]
    public async Task A_request_whose_last_batch_does_not_fit_stores_none_and_creates_no_feed()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("a", 1), Losses("plain", 1));

        Rejection refusal = await RefusedAsync(StatusCode.FailedPrecondition, () => engine.AppendAsync(
            Losses("a", 2), Losses("new", 2), new Batch { Feed = "plain", Losses = { 2 }, Background = { 0 } }));

        Assert.Equal(("plain", 2u), (refusal.Feed, refusal.Batch));
        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            Assert.Equal(["a", "plain"], await engine.NamesAsync());
            Assert.Equal([1], await engine.LossesAsync("a"));
        });
    }

    [Fact]
    public async Task A_failed_commit_leaves_memory_equal_to_the_store_and_the_next_one_succeeds()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("a", 1).From("p", 0));

        engine.FailAt(FaultPoint.BeforeCommit);
        Rejection refusal = await RefusedAsync(
            StatusCode.Unavailable,
            () => engine.AppendAsync(Losses("a", 66).From("p", 1), Losses("b", 66).From("p", 0)));
        engine.Fault = null;

        Assert.Equal("storage failed: the disk is full; nothing was stored, so try again later", refusal.Message);
        Assert.Equal(
            (1, 1), (engine.Engine.Status.Statistics.SamplesHeld, engine.Engine.Status.Statistics.FailedCommits));
        Assert.False((await engine.AppendAsync(Losses("a", 2).From("p", 1))).Duplicate);
        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            Assert.Equal(["a"], await engine.NamesAsync());
            Assert.Equal([1, 2], await engine.LossesAsync("a"));
            Assert.True((await engine.AppendAsync(Losses("a", 2).From("p", 1))).Duplicate);
        });
    }

    [Fact]
    public async Task Trimming_keeps_the_log_of_a_window_flat_and_spares_its_neighbour()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("window", new() { WindowCount = 1000 });
        await engine.CreateAsync("merged", new() { SignificantDigits = 1 });
        for (int round = 0; round < 5; round++)
        {
            // Each round writes 640 kB.
            await engine.BurstAsync(Enumerable.Range(40 * round, 40).SelectMany(i => (Batch[])
                [Losses("window", Run(1000 * i, 1000)), Losses("all", i), Losses("merged", Run(0, 1000))]));
            await Eventually.TrueAsync(async () => await engine.LogBytesAsync() < 200_000);
            await engine.RestartAsync();
        }

        Assert.Equal(Run(199_000, 1000), await engine.LossesAsync("window"));
        Assert.Equal(Run(0, 200), await engine.LossesAsync("all"));
        Assert.Equal(200_000, (await engine.ExportAsync("merged")).Single().Batch.Weights.Sum());
    }

    [Fact]
    public async Task A_trim_that_fails_loses_nothing_and_is_tried_again()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 2 });
        var failed = new TaskCompletionSource();
        engine.Fault = point =>
        {
            if (point == FaultPoint.BeforeTrim && failed.TrySetResult())
            {
                throw new StoreException("the disk is full");
            }
        };

        await engine.AppendAsync(Losses("a", Run(0, 20_000)));
        await engine.AppendAsync(Losses("a", 1, 2));
        await engine.TrimmedAsync();

        Assert.True(failed.Task.IsCompleted);
        await engine.RestartAsync();
        Assert.Equal([1, 2], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task A_field_that_this_version_does_not_know_is_not_stored_for_a_later_one_to_read()
    {
        await using TestEngine engine = await OpenAsync();

        // Field 15, with 10,000 bytes.
        Batch batch = Batch.Parser.ParseFrom([0x7A, 0x90, 0x4E, .. new byte[10_000]]);
        batch.MergeFrom(Losses("a", 1));
        await engine.AppendAsync(batch);

        Assert.InRange(await engine.LogBytesAsync(), 8, 64);
    }

    [Fact]
    public async Task Keys_are_kept_and_a_name_is_never_given_twice()
    {
        await using TestEngine engine = await OpenAsync();
        DateTimeOffset now = engine.Clock.GetUtcNow();
        var key = new StoredKey("desk", [1, 2, 3], Role.Write, "desk/", now);
        Assert.True(await engine.Engine.Keys.AddAsync(key));
        Assert.True(await engine.Engine.Keys.RevokeAsync("desk", now.AddDays(1)));
        Assert.True(await engine.Engine.Keys.RevokeAsync("desk", now.AddDays(2)));
        Assert.False(await engine.Engine.Keys.RevokeAsync("other", now));
        Assert.False(await engine.Engine.Keys.AddAsync(key));

        await engine.RestartAsync();

        Assert.Equivalent(key with { Revoked = now.AddDays(1) }, Assert.Single(await engine.Engine.Keys.ListAsync()));
    }

    private static async Task BeforeAndAfterRestartAsync(TestEngine engine, Func<Task> check)
    {
        await check();
        await engine.RestartAsync();
        await check();
    }

    private async Task<TestEngine> OpenAsync(ServerLimits? limits = null) =>
        await TestEngine.OpenAsync(await NewStoreAsync(), limits);
}
