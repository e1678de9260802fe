using Grpc.Core;
using RiskGrpc.Client.Connections;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Tests;

public sealed class CallTests
{
    private static readonly Query Max = new() { Feeds = { "desk" }, Measures = { "max" } };

    [Fact]
    public void Every_call_of_the_contract_has_a_method_and_every_unary_one_is_repeated_if_that_is_safe()
    {
        var methods = RiskService.Descriptor.Methods;
        var unwrapped = methods.Where(method => typeof(RiskClient).GetMethod($"{method.Name}Async") is null);
        var unsafeWhenEmpty = methods.Where(method =>
            !method.IsServerStreaming && !FailoverInvoker.IsRepeatable(method.InputType.Parser.ParseJson("{}")));

        // The first two are behind CreateProducer and CreateBookWriter. The others need the id of what they delete.
        Assert.Equal(["Push", "PushBook"], unwrapped.Select(method => method.Name));
        Assert.Equal(["DeleteFeed", "DeleteBook"], unsafeWhenEmpty.Select(method => method.Name));
    }

    [Fact]
    public async Task A_feed_is_filled_explained_backtested_limited_and_deleted()
    {
        await using var rig = await Rig.StartAsync();
        var client = rig.Client;
        var batch = new Batch(Wire.Losses("desk", 1, 4, 2, 8)) { Producer = "ledger", Offset = 0 };

        await client.AppendAsync(new() { Batches = { batch } });
        var set = await client.SetLimitAsync("desk", new() { Name = "cap", Measure = "max", Threshold = 5 });

        Assert.True(set.Status.Breached);
        Assert.Equal(8, (await client.ListLimitsAsync("desk")).Limits.Single().Value);
        Assert.Equal(4UL, (await client.GetFeedAsync("desk")).Total);
        Assert.Equal(4UL, (await client.GetProducerAsync("desk", "ledger")).Offset);
        Assert.Equal([8, 4], (await client.ExplainAsync("desk", "es(0.5)")).Scenarios.Select(worst => worst.Loss));
        Assert.Equal(2U, (await client.BacktestAsync(new() { Feed = "desk", Window = 1, Level = 0.5 })).Exceptions);
        Assert.Equal("es", (await client.DescribeMeasuresAsync(["cvar(0.9)"])).Single().Name);

        Assert.Equal("desk", (await client.ListAllLimitsAsync("d").SingleAsync()).Feed);
        Assert.Equal("ledger", (await client.ListProducersAsync("desk").SingleAsync()).Name);
        Assert.True((await client.ForgetProducerAsync("desk", "ledger")).Forgotten);
        var narrowed = await client.UpdateFeedAsync(new() { Name = "desk", Settings = new() { WindowCount = 1 } });
        Assert.Equal(1UL, narrowed.Feed.Count);

        await client.DeleteLimitAsync("desk", "cap");
        var history = client.WatchLimitEventsAsync(new() { Feed = "desk", HistoryOnly = true });
        Assert.Equal(
            [LimitEventKind.Breach, LimitEventKind.Removed],
            await history.Select(response => response.Events.Single().Kind).ToListAsync());
        await client.DeleteFeedAsync("desk");
        await client.DeleteFeedAsync("desk").FailureAsync().ShouldBe(StatusCode.NotFound);
    }

    [Fact]
    public async Task A_deletion_that_the_server_refuses_is_an_error()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Server.Rpc.NewBookAsync("firm", BookWire.Scenarios(1), BookWire.Row("rates/T-1", 5));

        await Assert.ThrowsAsync<RpcException>(() => rig.Client.DeleteFeedAsync("firm/rates"));
        await Assert.ThrowsAsync<RpcException>(() => rig.Client.DeleteFeedAsync("firm"));
    }

    [Fact]
    public async Task An_explanation_longer_than_a_page_is_put_together()
    {
        await using var rig = await Rig.StartAsync();
        await rig.AppendAsync("desk", [.. Enumerable.Range(0, 200_000).Select(i => (double)i)]);

        var explanation = await rig.Client.ExplainAsync("desk", "mean", top: 150_000);

        Assert.Equal(Enumerable.Range(50_000, 150_000).Reverse(), explanation.Scenarios.Select(s => (int)s.Loss));
    }

    [Fact]
    public async Task An_amendment_whose_answer_was_lost_is_made_once()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Client.AppendAsync(new() { Batches = { Wire.Losses("desk", 1) } });
        rig.Proxy.StallResponses();
        var amending = rig.Client.AmendAsync(new() { Feed = "desk", Replacement = new() { Loss = 2 } });
        await Eventually.TrueAsync(async () => await rig.StoredAsync("desk") is [2]);

        rig.Proxy.Cut();

        Assert.True((await amending).Duplicate);
        Assert.Equal(2, (await rig.Client.ListAmendmentsAsync("desk").SingleAsync()).NewValue.Loss);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task A_watcher_hears_once_of_a_deletion(bool duringOutage, bool createdAgain)
    {
        await using var rig = await Rig.StartAsync(
            server: options => options.HeartbeatInterval = TimeSpan.FromHours(1));
        await rig.AppendAsync("desk", 1);
        using var patience = new CancellationTokenSource(Eventually.Patience);
        await using var changes = rig.Client.WatchChangesAsync(Max).GetAsyncEnumerator(patience.Token);
        await changes.MoveNextAsync();
        if (duringOutage)
        {
            rig.Proxy.Stall();
        }

        await rig.Server.Rpc.DeleteFeedAsync(new() { Name = "desk" });
        await (createdAgain ? rig.AppendAsync("desk", 2) : Task.CompletedTask);
        if (duringOutage)
        {
            rig.Proxy.Cut();
        }

        await changes.MoveNextAsync();
        Assert.Equal(["desk"], changes.Current.DeletedFeeds);
        Assert.Contains(changes.Current.Report.Values().Single(), (double?[])[null, 2]);
        await rig.AppendAsync("desk", 3);
        while (changes.Current.Report.Values() is not [3])
        {
            await changes.MoveNextAsync();
            Assert.Empty(changes.Current.DeletedFeeds);
        }
    }
}
