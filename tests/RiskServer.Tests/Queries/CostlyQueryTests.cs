using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Queries.Fixtures;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Queries;

/// <summary>Each query here would take many minutes, so a test that waited for one would run out of patience.</summary>
public sealed class CostlyQueryTests
{
    private const string Service = "/riskgrpc.v1.RiskService/";

    [Theory]
    [InlineData("bootstraps")]
    [InlineData("passes")]
    public async Task Costly_queries_hold_up_no_feed_not_even_their_own_and_stop_when_their_callers_leave(string kind)
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", Uniform(1, 4_000)));
        Query query = kind == "passes" ? Passes() : Bootstraps();
        using var leaving = new CancellationTokenSource();

        // An append shows that its report has begun, since its sample is there by then.
        var append = server.Rpc.AppendAsync(
            new() { Batches = { Losses("a", 1) }, Query = query }, cancellationToken: leaving.Token);
        var evaluate = server.Rpc.EvaluateAsync(new() { Query = query }, cancellationToken: leaving.Token);
        using var watch = server.Rpc.Watch(new() { Query = query }, cancellationToken: leaving.Token);
        await Eventually.TrueAsync(async () => (await server.Rpc.FeedAsync("a")).Total == 4_001);

        using var push = server.Rpc.Push();
        for (int loss = 2; loss < 12; loss++)
        {
            PushResponse response = await push.SendAsync(Measuring("max"), Losses("a", loss), Losses("b", -1.0 / loss));
            Assert.Equal([loss, -1.0 / loss], response.Report.Feeds.Select(feed => feed.Estimates[0].Value));
        }

        Assert.False(append.ResponseAsync.IsCompleted || evaluate.ResponseAsync.IsCompleted);
        await leaving.CancelAsync();

        // The server counts a call once the work behind it has returned.
        await Eventually.TrueAsync(() => Left(server, "Append") && Left(server, "Evaluate") && Left(server, "Watch"));
        Assert.Equal(4_011ul, (await server.Rpc.FeedAsync("a")).Total);
    }

    [Theory]
    [InlineData("states")]
    [InlineData("searches")]
    public async Task Many_measures_that_are_each_quick_do_not_hold_their_feed(string kind)
    {
        await using TestServer server = await TestServer.StartAsync();
        double[] losses = Uniform(2, kind == "states" ? 4_096 : 200_000);
        var batch = new Batch(Losses("a", losses)) { States = { losses.Select((_, i) => $"{i % 1024}") } };
        await server.Rpc.AddAsync(batch, Losses("b", [.. losses.Select((loss, i) => loss + (i % 2 == 0 ? 1e-9 : 0))]));
        await server.Rpc.EvaluateAsync(new() { Query = Measuring("gini", "environment(mean, mean)").Of("a", "b") });
        Query query = kind == "states"
            ? Measuring([.. Enumerable.Range(1, 256).Select(i => $"environment(lookback(0.{i:000}), es(0.5))")])
                .Of([.. Enumerable.Repeat("a", 64)])
            : new Query { Comparisons = { Enumerable.Repeat(Compare("a", "b", "icx(4)"), 256) } };
        using var leaving = new CancellationTokenSource();

        var append = server.Rpc.AppendAsync(
            new() { Batches = { Losses("a", 0.5), Losses("b", 0.5) }, Query = query },
            cancellationToken: leaving.Token);
        await Eventually.TrueAsync(async () => (await server.Rpc.FeedAsync("a")).Total > (ulong)losses.Length);

        // The report is under way on a copy, which the budget has been charged for.
        Assert.True(server.Engine.Status.Memory.LeasedBytes > 0 && !append.ResponseAsync.IsCompleted);
        await leaving.CancelAsync();
    }

    [Fact]
    public async Task One_keys_endlesswork_leaves_room_for_anothers()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", Uniform(1, 4_000)));
        string other = await server.CreateKeyAsync("other", "read");
        using var leaving = new CancellationTokenSource();
        Task[] endless =
        [
            .. Enumerable.Range(0, 4 * Math.Max(4, Environment.ProcessorCount)).Select(_ => server.Engine.Reports
                .EvaluateAsync(
                    new("greedy", Model.Role.Read, ""), new() { Query = Bootstraps() }, leaving.Token).AsTask()),
        ];

        var brief = new Comparison(Compare("a", "a", "ssd")) { Bootstrap = new() { Replicates = 9 } };
        await server.Rpc.EvaluateAsync(new() { Query = new() { Comparisons = { brief } } }, RunningServer.Bearer(other))
            .ResponseAsync.WaitAsync(Eventually.Patience);

        Assert.DoesNotContain(endless, work => work.IsCompleted);
        await leaving.CancelAsync();
        await Assert.AllAsync(endless, work => Assert.ThrowsAnyAsync<OperationCanceledException>(() => work));
    }

    private static bool Left(TestServer server, string method) =>
        server.Host.Runtime.Traffic.Calls.Any(ended => ended.Key == (Service + method, StatusCode.Cancelled));

    private static Query Bootstraps()
    {
        var comparison = new Comparison(Compare("a", "a", "tsd")) { Bootstrap = new() { Replicates = 24_000 } };
        return new Query { Comparisons = { Enumerable.Repeat(comparison, 256) } };
    }

    private static Query Passes() =>
        Measuring([.. Enumerable.Range(1, 200).Select(i => $"evar(0.9{i:000})")]).Of([.. Enumerable.Repeat("a", 200)]);
}
