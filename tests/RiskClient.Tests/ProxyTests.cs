using System.Net;
using System.Net.Http.Json;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using RiskGrpc.Testing;

namespace RiskGrpc.Client.Tests;

public sealed class ProxyTests
{
    private const int MebibyteOfLosses = (1 << 20) / sizeof(double);

    [Theory]
    [InlineData("haproxy")]
    [InlineData("nginx")]
    public async Task The_documented_configuration_carries_keys_large_pushes_watches_and_http(string program)
    {
        await using var server = await TestServer.StartAsync();
        var key = await server.CreateKeyAsync("desk", "write");
        await using var proxy = await ReverseProxy.StartAsync(
            program, server, text => text.Replace("option httpchk", "option log-health-checks\noption httpchk"));
        await Eventually.TrueAsync(() => program != "haproxy" || proxy.Log.Split("Health check for").Length > 4);
        Assert.DoesNotContain("risk2 failed", proxy.Log);
        using var client = ClientOf(proxy, key);
        await using var producer = client.CreateProducer();
        await producer.PushAsync("desk", 1);
        await using var reports = client.WatchAsync(new() { Feeds = { "desk" } }).GetAsyncEnumerator();
        await reports.MoveNextAsync();
        using var http = new HttpClient(proxy.Authority.Handler()) { BaseAddress = proxy.Address };
        http.DefaultRequestHeaders.Authorization = new("Bearer", key);
        using var events = new StreamReader(await http.GetStreamAsync("/v1/watch?feed=desk"));
        Assert.Contains("\"total\": \"1\"", await events.ReadLineAsync());

        await producer.PushAsync(Rig.Request("desk", new double[2 * MebibyteOfLosses]));
        await reports.MoveNextAsync();
        using var answer = await http.PostAsJsonAsync("/v1/evaluate", new { query = new { } });

        Assert.Equal(1UL + (2 * MebibyteOfLosses), reports.Current.Feeds[0].Total);
        Assert.True(answer.IsSuccessStatusCode);
    }

    [Fact]
    public async Task Every_sample_is_stored_once_when_nginx_cuts_the_stream_at_each_mebibyte()
    {
        await using var server = await TestServer.StartAsync();
        await using var proxy = await ReverseProxy.StartLimitedNginxAsync(server, "1m");
        using var client = ClientOf(proxy);
        await using var producer = client.CreateProducer();
        var losses = Enumerable.Range(0, 4 * MebibyteOfLosses).Select(i => (double)i).ToArray();

        foreach (var batch in losses.Chunk(4096))
        {
            await producer.EnqueueAsync(Rig.Request("desk", batch));
        }

        await producer.FlushAsync().WaitAsync(Eventually.Patience);
        Assert.Contains("too large", proxy.Log);
        Assert.Equal(losses, await client.ExportFeedAsync("desk").SelectMany(part => part.Batch.Losses).ToArrayAsync());
    }

    [Fact]
    public async Task A_request_that_nginx_never_lets_through_fails_with_the_cause_and_is_not_sent_for_ever()
    {
        await using var server = await TestServer.StartAsync();
        await using var proxy = await ReverseProxy.StartLimitedNginxAsync(server, "1m");
        using var client = ClientOf(proxy);
        await using var producer = client.CreateProducer();
        await producer.PushAsync("desk", 1);
        var large = Rig.Request("desk", new double[2 * MebibyteOfLosses]);

        var push = await Assert.ThrowsAnyAsync<RpcException>(
            () => producer.PushAsync(large).WaitAsync(Eventually.Patience));
        var append = await client.Rpc.AppendAsync(new() { Batches = { large.Batches } }).FailureAsync();

        Assert.All([push, append], failure =>
        {
            Assert.Contains("client_max_body_size", failure.Status.Detail);
            Assert.Equal(StatusCode.ResourceExhausted, failure.StatusCode);
        });
        Assert.Equal(1UL, (await server.Rpc.FeedAsync("desk")).Total);
    }

    // As HAProxy, nginx and Envoy answer when no server is behind them.
    [Theory]
    [InlineData(503, null, "a proxy answered HTTP 503")]
    [InlineData(502, null, "a proxy answered HTTP 502")]
    [InlineData(200, "14", "no healthy upstream")]
    public async Task A_proxy_without_a_server_is_given_up_after_the_connect_timeout(
        int status, string? grpcStatus, string reason)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(
            kestrel => kestrel.Listen(IPAddress.Loopback, 0, port => port.Protocols = HttpProtocols.Http2));
        await using var proxy = builder.Build();
        proxy.Run(call =>
        {
            call.Response.StatusCode = status;
            call.Response.ContentType = grpcStatus is null ? "text/html" : "application/grpc";
            call.Response.Headers.GrpcStatus = grpcStatus;
            call.Response.Headers.GrpcMessage = grpcStatus is null ? null : reason;
            return Task.CompletedTask;
        });
        await proxy.StartAsync();
        using var client = new RiskClient(
            new RiskClientOptions { Addresses = { proxy.Urls.Single() }, ConnectTimeout = TimeSpan.FromSeconds(0.2) });
        await using var producer = client.CreateProducer();

        var reports = client.WatchAsync(new() { Feeds = { "desk" } });
        Task[] calls = [producer.PushAsync("desk", 1), reports.FirstAsync().AsTask()];

        foreach (var call in calls)
        {
            var failure = await Assert.ThrowsAsync<RpcException>(() => call.WaitAsync(Eventually.Patience));
            Assert.Equal(StatusCode.Unavailable, failure.StatusCode);
            Assert.Contains(reason, failure.Status.Detail);
        }
    }

    private static RiskClient ClientOf(ReverseProxy proxy, string? key = null) => new(new RiskClientOptions
    {
        Addresses = { proxy.Address.ToString() },
        TrustedCertificates = [proxy.Authority.Root],
        ApiKey = key,
        ReconnectTimeout = Eventually.Patience,
    });
}
