using System.Net;
using System.Net.Sockets;
using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.Client.Connections;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Tests;

public sealed class OutageTests
{
    private static readonly Query Max = new() { Feeds = { "desk" }, Measures = { "max" } };

    [Fact]
    public async Task Pipelined_requests_whose_answers_were_lost_come_back_as_duplicates_with_the_query_in_force()
    {
        await using var rig = await Rig.StartAsync();
        await using var producer = rig.Client.CreateProducer(Max);
        await producer.PushAsync("desk", 1);

        rig.Proxy.StallResponses();
        Task<PushResponse>[] pushes = [producer.PushAsync("desk", 2), producer.PushAsync("desk", 3)];
        await Eventually.TrueAsync(async () => (await rig.StoredAsync("desk")).Count == 3);
        rig.Proxy.Cut();

        Assert.All(await Task.WhenAll(pushes), response =>
            Assert.Equal((true, 3), (response.Duplicate, response.Report.Feeds[0].Estimates.Single().Value)));
        Assert.Equal([1, 2, 3], await rig.StoredAsync("desk"));
        Assert.Matches("(?s)lost the server.*connected again", rig.Log);
    }

    [Fact]
    public async Task The_keepalive_finds_a_silent_peer_for_producers_and_watches()
    {
        await using var rig = await Rig.StartAsync(options => options.KeepAlive = TimeSpan.FromSeconds(1));
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("desk", 1);
        await using var reports = rig.Client.WatchAsync(Max).GetAsyncEnumerator();
        await reports.MoveNextAsync();

        rig.Proxy.Stall();
        await producer.PushAsync("desk", 2);

        await reports.MoveNextAsync();
        Assert.Equal(2, reports.Current.Feeds[0].Estimates[0].Value);
        Assert.Contains("does not answer pings", rig.Log, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_wait_for_a_server_that_was_always_silent_counts_against_the_connect_timeout()
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        using var client = new RiskClient(new RiskClientOptions
        {
            Addresses = { $"{silent.LocalEndpoint}" },
            KeepAlive = TimeSpan.FromSeconds(1),
            ConnectTimeout = TimeSpan.FromSeconds(0.5),
        });

        await Assert.ThrowsAsync<RpcException>(() => client.EvaluateAsync(Max));

        (await silent.AcceptSocketAsync()).Dispose();
        Assert.False(silent.Pending(), "the client tried again after its time was up");
    }

    [Fact]
    public async Task A_watch_that_has_had_nothing_to_report_yet_outlasts_a_restart()
    {
        await using var server = await TestServer.StartAsync(
            options => options.HeartbeatInterval = TimeSpan.FromHours(1));
        using var servers = new ServerList(
            new() { Addresses = { server.GrpcAddress.ToString() }, ConnectTimeout = TimeSpan.Zero });
        var first = ResumedStream.ReadAsync(
            servers,
            (rpc, token) => rpc.Watch(new() { Query = Max }, cancellationToken: token),
            StreamKind.Subscription,
            default).FirstAsync(response => response.Report is not null).AsTask();
        await Eventually.TrueAsync(() => servers.HasAnswered);

        await server.RestartAsync();
        await server.Rpc.AddAsync(Wire.Losses("desk", 7));

        Assert.Equal(7, (await first).Report.Values().Single());
    }

    [Fact]
    public async Task A_breach_subscription_resumes_after_a_restart_without_a_gap_or_a_repeat()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Client.CreateFeedAsync("desk", new() { WindowCount = 1 });
        await rig.Client.Rpc.SetLimitAsync(new() { Feed = "desk", Limit = new() { Measure = "max", Threshold = 10 } });
        await using var responses = rig.Client.WatchBreachesAsync("desk").GetAsyncEnumerator();
        await rig.AppendAsync("desk", 11);
        Assert.Equal(11, await NextAsync());

        rig.Proxy.Stall();
        await rig.AppendAsync("desk", 2);
        await rig.AppendAsync("desk", 13);
        await rig.Server.RestartAsync();
        rig.Proxy.Cut();
        await rig.AppendAsync("desk", 4);

        Assert.Equal((2, 13, 4), (await NextAsync(), await NextAsync(), await NextAsync()));

        async Task<double> NextAsync() => await responses.MoveNextAsync() ? responses.Current.Events.Single().Value : 0;
    }

    [Fact]
    public async Task Calls_and_streams_move_to_the_next_address()
    {
        using var dead = new ClosedPort();
        await using var rig = await Rig.StartAsync();
        using var client = new RiskClient(dead.Address, rig.Proxy.Address, rig.Server.GrpcAddress.ToString());
        await client.CreateFeedAsync("desk", new());
        await using var producer = client.CreateProducer();
        await producer.PushAsync("desk", 1);
        Assert.Equal(1, rig.Proxy.Connections);

        await rig.Proxy.DisposeAsync();
        await producer.PushAsync("desk", 2);

        Assert.Equal(2, (await client.WatchAsync(Max).FirstAsync()).Feeds[0].Estimates[0].Value);
    }

    [Fact]
    public async Task An_append_without_offsets_is_never_repeated()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Client.CreateFeedAsync("desk", new());
        rig.Proxy.StallResponses();
        var append = rig.Client.Rpc.AppendAsync(new() { Batches = { Rig.Request("desk", 1).Batches } }).ResponseAsync;
        await Eventually.TrueAsync(async () => (await rig.StoredAsync("desk")).Count == 1);

        rig.Proxy.Cut();

        var failure = await Assert.ThrowsAsync<RpcException>(() => append);
        Assert.Equal(StatusCode.Unavailable, failure.StatusCode);
        Assert.Matches("may or may not have taken effect; .*closed the connection$", failure.Status.Detail);
        Assert.Equal([1], await rig.StoredAsync("desk"));
    }

    [Fact]
    public async Task A_call_that_the_client_does_not_know_is_never_repeated()
    {
        await using var rig = await Rig.StartAsync();
        using var servers = new ServerList(new() { Addresses = { rig.Proxy.Address } });
        var bytes = Marshallers.Create(message => message, message => message);
        var unknown = new Method<byte[], byte[]>(MethodType.Unary, "riskgrpc.v1.RiskService", "Append", bytes, bytes);
        var request = new AppendRequest { Batches = { Wire.Losses("desk", 1) } }.ToByteArray();
        await new FailoverInvoker(servers).AsyncUnaryCall(unknown, null, default, request);
        rig.Proxy.StallResponses();
        var call = new FailoverInvoker(servers).AsyncUnaryCall(unknown, null, default, request);
        await Eventually.TrueAsync(async () => (await rig.StoredAsync("desk")).Count == 2);

        rig.Proxy.Cut();

        await call.FailureAsync().ShouldBe(StatusCode.Unavailable, "may or may not have taken effect");
        Assert.Equal([1, 1], await rig.StoredAsync("desk"));
    }

    [Fact]
    public async Task A_server_that_never_answered_is_an_error_and_the_producer_works_once_it_is_there()
    {
        await using var server = await TestServer.StartAsync();
        await server.StopAsync();
        using var client = new RiskClient(new RiskClientOptions
        {
            Addresses = { server.GrpcAddress.ToString() },
            ConnectTimeout = TimeSpan.Zero,
        });
        await using var producer = client.CreateProducer();

        var failure = await Assert.ThrowsAsync<RpcException>(() => producer.PushAsync("desk", 1));
        await Assert.ThrowsAsync<RpcException>(async () => await client.WatchAsync(Max).FirstAsync());
        await server.RestartAsync();
        var response = await producer.PushAsync("desk", 2);

        Assert.Equal(StatusCode.Unavailable, failure.StatusCode);
        Assert.Contains($"{server.GrpcAddress.Port} is unavailable: connection refused", failure.Status.Detail);
        Assert.Equal(1UL, response.Report.Feeds[0].Total);
    }

    [Fact]
    public async Task A_producer_that_gives_up_in_doubt_says_so_and_takes_nothing_more()
    {
        await using var rig = await Rig.StartAsync(options => options.ReconnectTimeout = TimeSpan.Zero);
        await using var producer = rig.Client.CreateProducer();
        await producer.PushAsync("desk", 1);
        rig.Proxy.StallResponses();
        var push = producer.PushAsync("desk", 2);
        await Eventually.TrueAsync(async () => (await rig.StoredAsync("desk")).Count == 2);

        rig.Proxy.Cut();

        var failure = await Assert.ThrowsAsync<RpcException>(() => push);
        Assert.Contains("may or may not be stored", failure.Status.Detail, StringComparison.Ordinal);
        await Assert.ThrowsAsync<RpcException>(() => producer.PushAsync("desk", 2));
    }
}
