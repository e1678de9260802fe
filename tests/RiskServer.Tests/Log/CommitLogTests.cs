using Grpc.Core;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Log;

public sealed class CommitLogTests
{
    [Fact]
    public async Task Writers_that_arrive_during_a_commit_share_the_next_and_one_refusal_spoils_no_other()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        Task<AppendResponse>[] good;
        Task bad;
        await using (await HeldCommit.StartAsync(engine))
        {
            bad = engine.AppendAsync(Losses("a", -1).From("p", 5));
            good = [.. Run(1, 64).Select(loss => engine.AppendAsync(Measures("max"), Losses("a", loss)))];
        }

        AppendResponse[] responses = await Task.WhenAll(good);
        await RefusedAsync(StatusCode.FailedPrecondition, () => bad);
        Assert.Equal(Run(1, 64), responses.Select(response => response.Report.Feeds[0].Estimates[0].Value));
        Assert.Equal(2, engine.Engine.Status.Statistics.Commits);
    }

    [Fact]
    public async Task A_stalled_disk_shows_no_uncommitted_sample_and_holds_up_neither_readers_nor_memory_feeds()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("memory", new() { InMemory = true });
        await engine.CreateAsync("held");

        await using (await HeldCommit.StartAsync(engine))
        {
            Task producer = engine.ProducerAsync("held", "p");
            Assert.Equal(1ul, (await engine.AppendAsync(Losses("memory", 1))).Report.Feeds[0].Count);
            Assert.Equal(0ul, (await engine.ReportAsync("held")).Count);
            Assert.False(producer.IsCompleted);
        }

        Assert.Equal(1ul, (await engine.ReportAsync("held")).Count);
    }

    [Fact]
    public async Task A_memory_feed_does_not_overtake_its_streams_earlier_request()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("memory", new() { InMemory = true });

        PushResponse[] responses = await engine.BurstAsync(
            [Losses("durable", 1), Losses("memory", 1)], new Query { Feeds = { "durable", "memory" } });

        Assert.Equal([1ul, 0, 1, 1], responses.SelectMany(response => response.Report.Feeds).Select(f => f.Count));
    }

    [Fact]
    public async Task Requests_beyond_the_queues_capacity_wait_and_keep_their_order()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        Task<PushResponse[]> burst;
        await using (await HeldCommit.StartAsync(engine))
        {
            burst = engine.BurstAsync(Enumerable.Range(0, 5000).Select(i => Losses("a", i).From("p", i)));
        }

        Assert.All(await burst, response => Assert.Null(response.Rejection));
        Assert.Equal(Run(0, 5000), await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task A_feed_can_be_written_deleted_and_made_again_in_one_commit()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("a", 1));
        Task[] requests;
        await using (await HeldCommit.StartAsync(engine))
        {
            requests =
            [
                engine.AppendAsync(Losses("a", 2)), engine.DeleteAsync("a"),
                engine.AppendAsync(Losses("a", 3)), engine.DeleteAsync("a"),
                engine.AppendAsync(Losses("a", 4)),
            ];
        }

        await Task.WhenAll(requests);
        Assert.Equal((2, 2), (engine.Engine.Status.Statistics.Feeds, engine.Engine.Status.Statistics.SamplesHeld));
        await engine.RestartAsync();
        Assert.Equal([4], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task An_amendment_is_refused_if_its_sample_leaves_while_it_waits_for_the_commit()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("held", new() { WindowCount = 1 });
        await engine.AppendAsync(Losses("held", 5));
        Task amendment;
        await using (await HeldCommit.StartAsync(engine))
        {
            amendment = engine.AmendAsync(Replace("held", 0, "too late", 6));
        }

        await RefusedAsync(StatusCode.OutOfRange, () => amendment);
        Assert.Empty(await engine.AmendmentsAsync("held"));
    }

    [Fact]
    public async Task Stopping_commits_what_was_accepted_and_refuses_the_rest()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        Task accepted, stopped;
        await using (await HeldCommit.StartAsync(engine))
        {
            accepted = engine.AppendAsync(Losses("a", 1));
            stopped = engine.Engine.DisposeAsync().AsTask();
            await RefusedAsync(StatusCode.Unavailable, () => engine.AppendAsync(Losses("a", 2)));
            Assert.False(engine.Engine.Status.IsReady);
        }

        await Task.WhenAll(accepted, stopped);
        await engine.RestartAsync();
        Assert.Equal([1], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task A_caller_that_leaves_has_its_write_applied_and_blocks_nobody()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        var request = new AppendRequest { Batches = { Losses("a", 1) }, Query = Measures("mean") };

        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => engine.Engine.Pushes.AppendAsync(TestEngine.Anyone, request, new(canceled: true)).AsTask());

        Assert.Equal([1], await engine.LossesAsync("a").WaitAsync(Eventually.Patience));
    }

    [Fact]
    public async Task A_feed_that_is_being_read_holds_up_no_other_feed()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("read", 1));
        var reading = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var finish = new ManualResetEventSlim();
        Task<long> read = Task.Run(
            async () =>
                await engine.Engine.Reports.ReadAsync(TestEngine.Anyone, ["read"], Effort.Quick, Read, default));
        await reading.Task;

        Task behind = engine.AppendAsync(Losses("read", 2));
        await engine.AppendAsync(Losses("other", 1));

        Assert.False(behind.IsCompleted);
        finish.Set();
        await behind;
        Assert.Equal(1, await read);

        long Read(FeedView[] views)
        {
            reading.SetResult();
            finish.Wait(Eventually.Patience);
            return views[0].Count;
        }
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task Every_report_over_two_feeds_is_of_one_instant(bool firstInMemory, bool secondInMemory)
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("a", new() { InMemory = firstInMemory });
        await engine.CreateAsync("b", new() { InMemory = secondInMemory });
        var query = new Query { Feeds = { "a", "b" }, Measures = { "max", "var(0.5)" } };
        int rounds = LongForm.Choose(60, 6000);

        await Task.WhenAll(Enumerable.Range(0, 6).Select(writer => Task.Run(async () =>
        {
            for (int i = 0; i < rounds; i++)
            {
                Batch[] both = [Losses(writer % 2 == 0 ? "a" : "b", i), Losses(writer % 2 == 0 ? "b" : "a", i)];
                AssertAlike((await engine.AppendAsync(query, both)).Report);
                var read = new EvaluateRequest { Query = query };
                AssertAlike((await engine.Engine.Reports.EvaluateAsync(TestEngine.Anyone, read, default)).Report);
            }
        })));

        Assert.Equal(12 * rounds, engine.Engine.Status.Statistics.SamplesHeld);
        Assert.Equal(await engine.LossesAsync("a"), await engine.LossesAsync("b"));

        static void AssertAlike(Report report)
        {
            Assert.Equal(report.Feeds[0].Count, report.Feeds[1].Count);
            Assert.Equal(report.Feeds[0].Estimates, report.Feeds[1].Estimates);
        }
    }

    [Fact]
    public async Task A_failed_commit_refuses_its_whole_group_and_undoes_every_kind_of_change()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("kept", 1));
        await engine.CreateAsync("memory", new() { InMemory = true });
        Task[] requests;
        await using (await HeldCommit.StartAsync(engine))
        {
            requests =
            [
                engine.SetLimitAsync("kept", "max", 0), engine.AmendAsync(Replace("kept", 0, "fix", 9)),
                engine.DeleteAsync("kept"), engine.AppendAsync(Losses("memory", 1), Losses("new", 1)),
            ];
            engine.FailAt(FaultPoint.BeforeCommit);
        }

        await Assert.AllAsync(requests, request => RefusedAsync(StatusCode.Unavailable, () => request));
        Assert.Equal(["held", "kept", "memory"], await engine.NamesAsync());
        Assert.Equal([1], await engine.LossesAsync("kept"));
        Assert.Empty((await engine.LimitsAsync("kept")).Limits);
        Assert.Equal([0ul], (await engine.AppendAsync(Losses("memory", 1))).FirstIndices);
    }

    [Theory]
    [InlineData(true, 3200)]
    [InlineData(false, 4800)]
    public async Task A_lone_push_is_answered_on_its_own_thread_within_a_budget_of_bytes(bool inMemory, int most)
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("a", new() { InMemory = inMemory, WindowCount = 50 });
        PushSession session = engine.Engine.Pushes.OpenPush(TestEngine.Anyone);
        await session.PushAsync(new() { Query = Measures("var(0.9)", "es(0.9)") }, more: false, default);
        long before = 0;
        PushRequest[] requests =
            [.. Enumerable.Range(0, 200).Select(i => new PushRequest { Batches = { Losses("a", i).From("p", i) } })];

        for (int i = 0; i < requests.Length; i++)
        {
            before = i == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            ValueTask<PushResponse> answer = session.PushAsync(requests[i], more: false, default);
            Assert.True(answer.IsCompletedSuccessfully && (await answer).Report is not null);
        }

        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / 100, 1, most);
    }
}
