using System.Net.Http.Json;
using Grpc.Core;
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

    private static RiskClient ClientOf(ReverseProxy proxy, string? key = null) => new(new RiskClientOptions
    {
        Addresses = { proxy.Address.ToString() },
        TrustedCertificates = [proxy.Authority.Root],
        ApiKey = key,
        ReconnectTimeout = Eventually.Patience,
    });
}
