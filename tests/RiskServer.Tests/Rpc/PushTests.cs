using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Rpc;

public sealed class PushTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly RiskService.RiskServiceClient _rpc = shared.Server.Rpc;
    private readonly string _feed = SharedServer.NewName();

    [Fact]
    public async Task A_report_gives_the_estimates_in_the_order_asked()
    {
        using var push = _rpc.Push();

        var response = await push.SendAsync(Measuring("es(0.5)", "mean", "var(0.75)"), Losses(_feed, 4, 1, 3, 2));

        // The worst half is {3, 4}; three of the four losses are at most 3.
        Assert.Equal([3.5, 2.5, 3], response.Report.Values());
        var feed = Assert.Single(response.Report.Feeds);
        Assert.Equal((_feed, 4ul, 4ul, 1ul), (feed.Feed, feed.Count, feed.Total, feed.Revision));
        Assert.Equal(["es(0.5)", "mean", "var(0.75)"], feed.Estimates.Select(estimate => estimate.Measure));
    }

    [Fact]
    public async Task A_query_stays_in_force_until_replaced_and_skip_report_passes_over_it_once()
    {
        using var push = _rpc.Push();

        Assert.Empty((await push.SendAsync(null, Losses(_feed, 1))).Report.Values());
        Assert.Equal([2], (await push.SendAsync(Measuring("mean"), Losses(_feed, 3))).Report.Values());
        await push.RequestStream.WriteAsync(new() { Batches = { Losses(_feed, 5) }, SkipReport = true });
        Assert.Empty((await push.ResponseStream.NextAsync()).Report.Values());
        Assert.Equal([4], (await push.SendAsync(null, Losses(_feed, 7))).Report.Values());
        Assert.Equal([1], (await push.SendAsync(Measuring("var(0.1)"), Losses(_feed, 9))).Report.Values());
    }

    [Fact]
    public async Task A_valid_query_takes_effect_though_its_batch_is_rejected_and_an_invalid_one_leaves_counts()
    {
        using var push = _rpc.Push();

        Assert.NotNull((await push.SendAsync(Measuring("mean"), Losses(_feed, double.NaN))).Rejection);
        Assert.Equal([2], (await push.SendAsync(null, Losses(_feed, 2))).Report.Values());
        Assert.NotNull((await push.SendAsync(Measuring("meen"), Losses(_feed, 100))).Rejection);
        var after = (await push.SendAsync(null, Losses(_feed, 4))).Report;

        Assert.Empty(after.Values());
        Assert.Equal(2ul, after.Feeds[0].Total);
    }

    [Fact]
    public async Task A_query_without_feeds_reports_the_batches_feeds_and_then_its_definitions()
    {
        var query = Measuring("mean");
        query.Definitions["model"] = "normal(5, 1)";
        using var push = _rpc.Push();

        var response = await push.SendAsync(query, Losses(_feed + "z", 1, 2), Losses(_feed, 3), Losses(_feed + "z", 6));

        Assert.Equal([_feed + "z", _feed, "model"], response.Report.Feeds.Select(feed => feed.Feed));
        Assert.Equal([3, 3, 5], response.Report.Feeds.Select(feed => Math.Round(feed.Estimates[0].Value, 9)));
        Assert.Equal([0ul, 0, 2], response.FirstIndices);
    }

    [Fact]
    public async Task A_missing_feed_in_the_query_gives_a_note_and_refuses_no_data()
    {
        using var push = _rpc.Push();

        var report = (await push.SendAsync(Measuring("mean").Of("nowhere", _feed), Losses(_feed, 7))).Report;

        Assert.Equal([null], report.Values());
        Assert.NotEmpty(report.Feeds[0].Estimates[0].Note);
        Assert.Equal(7, report.Feeds[1].Estimates[0].Value);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Pipelined_requests_are_answered_in_order_each_with_exactly_its_own_state(bool inMemory)
    {
        const int Requests = 3000;
        await _rpc.CreateFeedAsync(new() { Name = _feed, Settings = new() { InMemory = inMemory } });
        using var push = _rpc.Push();
        var sending = Task.Run(async () =>
        {
            for (var i = 1; i <= Requests; i++)
            {
                var batch = Losses(_feed, i % 7 == 0 ? double.NaN : i);
                await push.RequestStream.WriteAsync(
                    new() { Batches = { batch }, Query = i == 1 ? Measuring("mean") : null });
            }

            await push.RequestStream.CompleteAsync();
        });

        var responses = await push.ResponseStream.ReadAllAsync().ToListAsync();

        await sending;
        Assert.Equal(Requests, responses.Count);
        var (count, sum) = (0ul, 0.0);
        foreach (var (loss, response) in Enumerable.Range(1, Requests).Zip(responses))
        {
            Assert.Equal(loss % 7 == 0, response.Rejection is not null);
            if (response.Report is { } report)
            {
                (count, sum) = (count + 1, sum + loss);
                Assert.Equal(count, report.Feeds[0].Total);
                Assert.Equal(sum / count, report.Feeds[0].Estimates[0].Value, 1e-9);
            }
        }
    }

    [Fact]
    public async Task Requests_that_arrive_together_share_commits()
    {
        const int Requests = 2000;
        var before = shared.Server.Engine.Status.Statistics.Commits;
        using var push = _rpc.Push();
        push.RequestStream.WriteOptions = new(WriteFlags.BufferHint);
        for (var i = 0; i < Requests; i++)
        {
            await push.RequestStream.WriteAsync(new() { Batches = { Losses(_feed, i) } });
        }

        await push.RequestStream.CompleteAsync();

        Assert.Equal(Requests, await push.ResponseStream.ReadAllAsync().CountAsync());
        Assert.InRange(shared.Server.Engine.Status.Statistics.Commits - before, 1, Requests / 10);
    }

    [Fact]
    public async Task A_batch_sent_again_is_a_duplicate_and_a_gap_is_refused_with_the_expected_offset()
    {
        Batch At(ulong offset, params double[] losses) =>
            new(Losses(_feed, losses)) { Producer = "p", Offset = offset };
        using var push = _rpc.Push();
        await push.SendAsync(null, At(0, 1, 2));
        await push.SendAsync(null, At(2, 3));

        var again = await push.SendAsync(null, At(0, 1, 2));
        var gap = (await push.SendAsync(null, At(9, 4))).Rejection;
        var unary = await _rpc.AddAsync(At(9, 4)).FailureAsync();

        Assert.True(again.Duplicate);
        Assert.Equal(3ul, again.Report.Feeds[0].Total);
        Assert.Equal(((int)StatusCode.FailedPrecondition, 3ul), (gap.Code, gap.ExpectedOffset));
        Assert.Equal((StatusCode.FailedPrecondition, gap.Message), (unary.StatusCode, unary.Status.Detail));
        Assert.Equal(gap, Rejection.Parser.ParseFrom(unary.Trailers.GetValueBytes("riskgrpc-rejection-bin")));
        Assert.Equal(3ul, (await _rpc.GetProducerAsync(new() { Feed = _feed, Producer = "p" })).Offset);
    }

    [Fact]
    public async Task A_level_beyond_the_samples_reach_gives_its_value_and_a_note()
    {
        using var push = _rpc.Push();

        var report = (await push.SendAsync(Measuring("var(0.99)"), Losses(_feed, 1, 2, 3))).Report;

        Assert.Equal([3], report.Values());
        Assert.NotEmpty(report.Feeds[0].Estimates[0].Note);
    }
}
