using Grpc.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Rpc;

public sealed class BackPressureTests
{
    // About 60 kB a report, so that a few hundred fill every buffer between the two ends.
    private static readonly string[] WideMeasures = [.. Enumerable.Repeat("mean" + new string(' ', 230), 256)];

    [Fact]
    public async Task A_client_that_never_reads_is_stopped_delays_nobody_and_loses_nothing()
    {
        const int Requests = 3000;
        await using var server = await TestServer.StartAsync();
        using var deaf = server.Rpc.Push();
        await deaf.SendAsync(Measuring(WideMeasures), Losses("deaf", 0));
        for (var i = 0; i < Requests; i++)
        {
            await deaf.RequestStream.WriteAsync(new() { Batches = { Losses("deaf", i) } });
        }

        // The other stream shares the connection, and the feed.
        using var other = server.Rpc.Push();
        var (total, unchanged) = (0ul, 0);
        while (unchanged < 200)
        {
            var now = (await other.SendAsync(null, Losses("deaf"), Losses("other", 1))).Report.Feeds[0].Total;
            (total, unchanged) = (now, now == total ? unchanged + 1 : 0);
        }

        Assert.InRange((int)total, 1, Requests / 4);
        for (var expected = 2ul; expected < total + 100; expected++)
        {
            Assert.Equal(expected, (await deaf.ResponseStream.NextAsync()).Report.Feeds[0].Total);
        }
    }

    [Fact]
    public async Task A_slow_watcher_skips_reports_and_ends_on_the_latest()
    {
        const int Changes = 1000;
        await using var server = await TestServer.StartAsync();
        await server.Rpc.CreateFeedAsync(new() { Name = "a", Settings = new() { InMemory = true } });
        using var slow = server.Rpc.Watch(new() { Query = Measuring(WideMeasures).Of("a") });
        await slow.ResponseStream.NextAsync();
        using var push = server.Rpc.Push();
        for (var i = 0; i < Changes; i++)
        {
            await push.SendAsync(null, Losses("a", i));
        }

        var received = 0;
        await slow.ResponseStream.NextAsync(response => ++received > 0 && response.Report?.Feeds[0].Total == Changes);

        Assert.InRange(received, 1, Changes / 2);
    }

    [Fact]
    public async Task A_thousand_streams_work_on_one_connection_and_are_released_when_their_client_leaves()
    {
        await using var server = await TestServer.StartAsync();
        var pushes = Enumerable.Range(0, 500).Select(_ => server.Rpc.Push()).ToList();
        var watches = pushes.Select(_ => server.Rpc.Watch(new() { Query = Measuring("mean").Of("a") })).ToList();

        await Task.WhenAll(pushes.Select(push => push.SendAsync(null, Losses("a", 1))));
        await Task.WhenAll(watches.Select(w => w.ResponseStream.NextAsync(r => r.Report?.Feeds[0].Total == 500)));

        Assert.Equal(1000, server.Host.Runtime.Traffic.OpenStreams);
        server.Channel.Dispose();
        await Eventually.TrueAsync(() => server.Host.Runtime.Traffic.OpenStreams == 0);
    }

    [Fact]
    public async Task Half_received_requests_share_a_bound_and_give_it_back()
    {
        await using var server = await TestServer.StartAsync(options => options.Limits.MaxPendingBytes = 1 << 20);
        var traffic = server.Host.Runtime.Traffic;
        var large = Losses("a", new double[100_000]);
        using (var stalled = new System.Net.Sockets.TcpClient("127.0.0.1", server.HttpAddress.Port))
        {
            await stalled.GetStream().WriteAsync(System.Text.Encoding.ASCII.GetBytes(
                "POST /v1/append HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
                + $"Content-Length: 2000000\r\n\r\n{new string(' ', 1 << 20)}"));
            await Eventually.TrueAsync(() => traffic.PendingBytes == 1 << 20);

            await server.Rpc.AddAsync(Losses("a", new double[500_000]))
                .FailureAsync().ShouldBe(StatusCode.Unavailable, "the limit is 1,048,576");
        }

        await Eventually.TrueAsync(() => traffic.PendingBytes == 0);
        Assert.Equal(100_000ul, (await server.Rpc.AddAsync(large)).Report.Feeds[0].Total);
    }

    [Fact]
    public async Task Requests_that_wait_for_the_engine_share_that_bound_and_small_ones_are_still_served()
    {
        await using var server = await TestServer.StartAsync(options => options.Limits.MaxPendingBytes = 1_000_000);
        var traffic = server.Host.Runtime.Traffic;
        var large = Losses("a", new double[50_000]);
        using var push = server.Rpc.Push();
        await push.SendAsync(null, large);
        await Eventually.TrueAsync(() => traffic.PendingBytes == 0);
        using var entered = new ManualResetEventSlim();
        using var leave = new ManualResetEventSlim();
        var holding = Task.Factory.StartNew(
            () => server.Engine.Reports.ReadAsync(
                Caller.Unrestricted, ["a"], Effort.Quick, _ => Hold(), default).AsTask(),
            TaskCreationOptions.LongRunning).Unwrap();
        await Eventually.TrueAsync(() => entered.IsSet);

        Task[] waiting = [push.SendAsync(null, large), server.Rpc.AddAsync(large)];
        await Eventually.TrueAsync(() => traffic.PendingBytes > 800_000);
        await server.Rpc.AddAsync(large).FailureAsync().ShouldBe(StatusCode.Unavailable, "the limit is 1,000,000");
        await server.Rpc.AddAsync(Losses("b", 1));
        leave.Set();

        await Task.WhenAll([holding, .. waiting]);
        await Eventually.TrueAsync(() => traffic.PendingBytes == 0);
        Assert.Equal(200_000ul, (await server.Rpc.AddAsync(large)).Report.Feeds[0].Total);

        bool Hold()
        {
            entered.Set();
            return leave.Wait(Eventually.Patience);
        }
    }

    [Fact]
    public async Task An_export_that_is_not_read_is_cut_off_and_never_looks_complete()
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var server = await TestServer.StartAsync(services: s => s.AddSingleton<TimeProvider>(clock));
        var state = new string('s', 200);
        await server.Rpc.AddAsync(
            new Batch(Losses("a", new double[30_000])) { States = { Enumerable.Repeat(state, 30_000) } });
        using var export = server.Rpc.ExportFeed(new() { Name = "a" });
        await export.ResponseHeadersAsync;

        await Eventually.TrueAsync(() =>
        {
            clock.Advance(TimeSpan.FromMinutes(1));
            return server.Host.Runtime.Traffic.OpenStreams == 0;
        });

        await export.ResponseStream.FailureAsync();
    }

    [Fact]
    public async Task A_costly_query_stops_when_its_caller_leaves()
    {
        await using var server = await TestServer.StartAsync();
        var random = new Random(1);
        await server.Rpc.AddAsync(Losses("a", [.. Enumerable.Range(0, 200_000).Select(_ => random.NextDouble())]));

        // Minutes of work: each of these is a search with a pass over the window at every step.
        var query = Measuring([.. Enumerable.Range(1, 256).Select(i => $"evar(0.9{i:000})")]);
        query.Definitions.Add(Enumerable.Range(1, 100).ToDictionary(i => $"d{i}", i => $"affine(\"a\", {i}, 0)"));
        using var leaving = new CancellationTokenSource();
        var call = server.Rpc.EvaluateAsync(new() { Query = query }, cancellationToken: leaving.Token);
        await server.Rpc.AddAsync(Losses("a", 1));
        leaving.CancelAfter(200);

        await call.FailureAsync().ShouldBe(StatusCode.Cancelled);
        await Eventually.TrueAsync(() => server.Host.Runtime.Traffic.Calls.Any(ended =>
            ended.Key == ("/riskgrpc.v1.RiskService/Evaluate", StatusCode.Cancelled)));
    }
}
