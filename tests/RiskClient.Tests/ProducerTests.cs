using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Tests;

public sealed class ProducerTests
{
    [Fact]
    public async Task A_push_is_answered_with_the_report_after_it()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer(new Query { Measures = { "mean", "max" } });

        await producer.PushAsync("desk", 1);
        var response = await producer.PushAsync("desk", 4);

        Assert.Equal([2.5, 4], response.Report.Feeds.Single().Estimates.Select(estimate => estimate.Value));
        Assert.Equal([1UL], response.FirstIndices);
        var known = await rig.Client.Rpc.GetProducerAsync(new() { Feed = "desk", Producer = producer.Name });
        Assert.Equal(2UL, known.Offset);
    }

    [Fact]
    public async Task A_query_in_a_request_holds_for_that_request_alone_even_when_it_is_invalid()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer(new Query { Measures = { "mean" } });

        Assert.Equal("max", await MeasureOfAsync(new() { Measures = { "max" } }));
        Assert.Equal("mean", await MeasureOfAsync(null));
        await Assert.ThrowsAsync<PushRejectedException>(() => MeasureOfAsync(new() { Measures = { "maxx" } }));
        Assert.Equal("mean", await MeasureOfAsync(null));
        Assert.Equal([1, 1, 1], await rig.StoredAsync("desk"));

        async Task<string> MeasureOfAsync(Query? query)
        {
            var request = Rig.Request("desk", 1);
            request.Query = query;
            return (await producer.PushAsync(request)).Report.Feeds[0].Estimates.Single().Measure;
        }
    }

    [Fact]
    public async Task A_rejection_names_the_sample_and_the_producer_goes_on()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("desk", 1);

        var refusal = await Assert.ThrowsAsync<PushRejectedException>(
            () => producer.PushAsync(Rig.Request("desk", 2, double.NaN)));
        await producer.PushAsync("desk", 3);
        await producer.FlushAsync();

        Assert.Equal((StatusCode.InvalidArgument, 1UL), (refusal.StatusCode, refusal.Rejection.Index));
        Assert.StartsWith("feed \"desk\": losses[1]", refusal.Message, StringComparison.Ordinal);
        Assert.Equal([1, 3], await rig.StoredAsync("desk"));
    }

    [Fact]
    public async Task Requests_buffered_behind_a_rejection_are_not_renumbered_and_the_flush_tells()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("desk", 1);

        rig.Proxy.Stall();
        await producer.EnqueueAsync(Rig.Request("desk", double.NaN));
        var behind = await producer.EnqueueAsync(Rig.Request("desk", 2));
        await producer.EnqueueAsync(Rig.Request("other", 7));
        rig.Proxy.Resume();

        var first = await Assert.ThrowsAsync<PushRejectedException>(() => producer.FlushAsync());
        var second = await Assert.ThrowsAsync<PushRejectedException>(() => behind);
        await producer.PushAsync("desk", 3);
        await producer.FlushAsync();
        Assert.Equal(StatusCode.InvalidArgument, first.StatusCode);
        Assert.Equal((StatusCode.FailedPrecondition, 1UL), (second.StatusCode, second.Rejection.ExpectedOffset));
        Assert.Equal([1, 3], await rig.StoredAsync("desk"));
        Assert.Equal([7], await rig.StoredAsync("other"));
    }

    [Fact]
    public async Task After_any_run_of_good_empty_and_rejected_batches_the_next_push_is_accepted()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("other", 1);
        double[][] kinds = [[1], [], [double.NaN]];

        foreach (var run in from a in kinds from b in kinds from c in kinds select new[] { a, b, c })
        {
            var feed = string.Join(' ', run.Select(losses => $"[{string.Join(',', losses)}]"));
            rig.Proxy.Stall();
            var pushes = run.Select(losses => producer.PushAsync(Rig.Request(feed, losses))).ToArray();
            rig.Proxy.Resume();
            await ((Task)Task.WhenAll(pushes)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            await producer.PushAsync(feed, 2);

            var accepted = run.Where((_, i) => pushes[i].IsCompletedSuccessfully).SelectMany(losses => losses);
            Assert.Equal([.. accepted, 2], await rig.StoredAsync(feed));
        }
    }

    [Fact]
    public async Task An_oversized_request_is_sent_once_and_the_requests_around_it_are_unharmed()
    {
        await using var rig = await Rig.StartAsync(server: options => options.Limits.MaxRequestBytes = 4000);
        await using var producer = rig.Client.CreateProducer();

        var before = producer.PushAsync("desk", 1);
        var oversized = producer.PushAsync(Rig.Request("large", new double[2000]));
        var after = producer.PushAsync("desk", 2);

        var refusal = await Assert.ThrowsAsync<PushRejectedException>(() => oversized);
        await Task.WhenAll(before, after, producer.PushAsync("large", 3));
        Assert.Equal(StatusCode.ResourceExhausted, refusal.StatusCode);
        Assert.Contains("4,000", refusal.Message, StringComparison.Ordinal);
        Assert.InRange(rig.Proxy.RequestBytes, 0, (2 * 2000 * sizeof(double)) - 1);
        Assert.Equal([1, 2], await rig.StoredAsync("desk"));
        Assert.Equal([3], await rig.StoredAsync("large"));
    }

    [Fact]
    public async Task A_request_far_beyond_the_limit_is_refused_while_it_is_still_being_written()
    {
        await using var rig = await Rig.StartAsync(server: options => options.Limits.MaxRequestBytes = 4000);
        await using var producer = rig.Client.CreateProducer();

        var huge = Rig.Request("desk", new double[2_000_000]);
        await Assert.ThrowsAsync<PushRejectedException>(() => producer.PushAsync(huge));
        await producer.PushAsync("desk", 1);

        Assert.Equal([1], await rig.StoredAsync("desk"));
    }

    [Theory]
    [InlineData(64 << 20, 1, 1024)]
    [InlineData(30_000, 1000, 3)]
    public async Task The_buffer_is_bounded_and_a_request_that_gave_up_waiting_is_never_sent(
        long maxBytes, int losses, int room)
    {
        await using var rig = await Rig.StartAsync(options => options.MaxBufferedBytes = maxBytes);
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("first", 0);
        rig.Proxy.Stall();
        using var impatience = new CancellationTokenSource();

        var entered = Enumerable.Range(0, room).Select(i => Enqueue(i)).ToList();
        var (withdrawn, waiting) = (Enqueue(-1, impatience.Token), Enqueue(room));
        Assert.All(entered, task => Assert.True(task.IsCompleted));
        Assert.False(withdrawn.IsCompleted || waiting.IsCompleted);
        await impatience.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => withdrawn);
        rig.Proxy.Resume();
        await await waiting;

        var expected = Enumerable.Range(0, room + 1).SelectMany(i => Enumerable.Repeat((double)i, losses));
        Assert.Equal(expected, await rig.StoredAsync("desk"));

        Task<Task<PushResponse>> Enqueue(double loss, CancellationToken token = default) =>
            producer.EnqueueAsync(Rig.Request("desk", [.. Enumerable.Repeat(loss, losses)]), token).AsTask();
    }

    [Fact]
    public async Task A_stored_request_that_comes_again_is_a_duplicate_even_when_the_server_has_no_room_left()
    {
        await using var rig = await Rig.StartAsync(server: options => options.Limits.MaxSamplesHeld = 2);
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("desk", 1);
        rig.Proxy.StallResponses();
        var push = producer.PushAsync("desk", 2);
        await Eventually.TrueAsync(async () => (await rig.StoredAsync("desk")).Count == 2);

        rig.Proxy.Cut();

        Assert.True((await push).Duplicate);
        await Assert.ThrowsAsync<PushRejectedException>(() => producer.PushAsync("desk", 3));
    }

    [Fact]
    public async Task The_caller_may_change_a_batch_as_soon_as_the_call_returns()
    {
        await using var rig = await Rig.StartAsync();
        var batch = new Batch { Feed = "desk", Losses = { 0 } };

        await using (var producer = rig.Client.CreateProducer())
        {
            for (; batch.Losses[0] < 3; batch.Losses[0]++)
            {
                _ = producer.PushAsync(batch);
            }

            await producer.FlushAsync();
        }

        Assert.Equal([0, 1, 2], await rig.StoredAsync("desk"));
        Assert.False(batch.HasOffset);
    }

    [Fact]
    public async Task A_named_producer_continues_from_the_offset_that_it_is_given()
    {
        await using var rig = await Rig.StartAsync();
        await using var earlier = rig.Client.CreateProducer(name: "eod");
        await earlier.PushAsync(Rig.Request("desk", 1, 2));

        await using var later = rig.Client.CreateProducer(name: "eod");
        var clash = await Assert.ThrowsAsync<PushRejectedException>(() => later.PushAsync("desk", 3));
        await later.PushAsync(new Batch { Feed = "desk", Losses = { 3 }, Offset = clash.Rejection.ExpectedOffset });
        await later.PushAsync("desk", 4);

        Assert.Equal([1, 2, 3, 4], await rig.StoredAsync("desk"));
    }

    [Fact]
    public async Task A_producer_is_refused_by_a_feed_that_began_afresh_even_where_the_offsets_agree()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer(name: "eod");
        await producer.PushAsync("desk", 1);
        await rig.Client.Rpc.DeleteFeedAsync(new() { Name = "desk" });
        await using var successor = rig.Client.CreateProducer(name: "eod");
        await successor.PushAsync("desk", 5);

        var refusal = await Assert.ThrowsAsync<PushRejectedException>(() => producer.PushAsync("desk", 2));

        Assert.Equal(StatusCode.FailedPrecondition, refusal.StatusCode);
        Assert.Equal([5], await rig.StoredAsync("desk"));
    }

    [Fact]
    public async Task Disposing_the_client_fails_what_is_unanswered_instead_of_leaving_it_to_hang()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("desk", 1);
        rig.Proxy.Stall();
        var unanswered = producer.PushAsync("desk", 2);

        rig.Client.Dispose();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => unanswered);
        await Assert.ThrowsAsync<ObjectDisposedException>(() => producer.PushAsync("desk", 3));
    }
}
