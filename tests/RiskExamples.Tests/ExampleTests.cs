using System.Globalization;
using System.Text.RegularExpressions;
using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Examples.Tests;

/// <summary>What each example must do against a real server.</summary>
public abstract class ExampleTests(Example example)
{
    protected Example Example { get; } = example;

    [Fact]
    public async Task It_pushes_each_line_and_prints_the_risk()
    {
        await using var server = await TestServer.StartAsync();
        await using var push = await Example.StartAsync("push", server.GrpcAddress);

        await FinishAsync(push, string.Join('\n', Enumerable.Range(1, 100)));

        // The worst 2.5% of 1…100 are 100, 99 and half of 98.
        var last = Regex.Match(push.Output, @"desk total=100 var\(0\.99\)=99 es\(0\.975\)=(\S+)\n$");
        Assert.True(last.Success, push.Output);
        Assert.Equal(99.2, double.Parse(last.Groups[1].Value, CultureInfo.InvariantCulture), 1e-9);
    }

    [Fact]
    public async Task It_reports_a_rejected_loss_and_goes_on()
    {
        await using var server = await TestServer.StartAsync();
        await using var push = await Example.StartAsync("push", server.GrpcAddress);

        await FinishAsync(push, "1\nNaN\n\n2\n");

        Assert.Matches("^rejected: .*NaN.*\n$", push.Error);
        Assert.Equal([1, 2], await StoredAsync(server));
    }

    [Fact]
    public async Task A_loss_whose_answer_was_lost_is_sent_again_and_stored_once()
    {
        await using var server = await TestServer.StartAsync();
        await using var proxy = new FaultyProxy(server.GrpcAddress);
        await using var push = await Example.StartAsync("push", new Uri(proxy.Address));
        await push.Input.WriteLineAsync("1");
        await PrintedAsync(push, "total=1 ");

        proxy.StallResponses();
        await push.Input.WriteLineAsync("2");
        await Eventually.TrueAsync(async () => (await server.Rpc.FeedAsync("desk")).Total == 2);
        proxy.Cut();
        await FinishAsync(push, "3\n");

        Assert.Matches(@"total=2 .* \(already stored\)\n", push.Output);
        Assert.Equal([1, 2, 3], await StoredAsync(server));
    }

    [Fact]
    public async Task It_outlasts_a_proxy_that_resets_the_stream_for_its_size()
    {
        await using var server = await TestServer.StartAsync();
        await using var nginx = await ReverseProxy.StartLimitedNginxAsync(server, "2k");
        await using var push = await Example.StartAsync("push", nginx.Address);

        await FinishAsync(push, string.Join('\n', Enumerable.Range(1, 50)));

        Assert.Contains("too large", nginx.Log);
        Assert.Equal(Enumerable.Range(1, 50).Select(i => (double)i), await StoredAsync(server));
    }

    [Fact]
    public async Task Pushing_and_watching_outlast_a_restart_of_the_server()
    {
        await using var server = await TestServer.StartAsync();
        await using var watch = await Example.StartAsync("watch", server.GrpcAddress);
        await using var push = await Example.StartAsync("push", server.GrpcAddress);
        await push.Input.WriteLineAsync("1");
        await PrintedAsync(push, "total=1 ");
        await PrintedAsync(watch, "total=1 var(0.99)=1 ");

        await server.RestartAsync();
        await FinishAsync(push, "7\n");

        await PrintedAsync(watch, "total=2 var(0.99)=7 ");
        Assert.Equal([1, 7], await StoredAsync(server));
    }

    [Fact]
    public async Task It_stops_when_its_feed_has_been_deleted()
    {
        await using var server = await TestServer.StartAsync();
        await using var push = await Example.StartAsync("push", server.GrpcAddress);
        await push.Input.WriteLineAsync("1");
        await PrintedAsync(push, "total=1 ");

        await server.Rpc.DeleteFeedAsync(new() { Name = "desk" });
        await push.Input.WriteLineAsync("2");

        Assert.Equal(1, await push.WaitForExitAsync());
        Assert.Contains("feed \"desk\"", push.Error);
        Assert.Empty((await server.Rpc.ListFeedsAsync(new())).Feeds);
    }

    [Fact]
    public async Task It_sends_its_key_and_shows_the_reason_for_an_undefined_value_in_place_of_0()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.CreateFeedAsync(new() { Name = "desk" });
        var query = new Query { Feeds = { "desk" }, Measures = { "var(0.99)" } };
        var reason = (await server.Rpc.EvaluateAsync(new() { Query = query })).Report.Feeds[0].Estimates[0].Note;
        var key = await server.CreateKeyAsync("desk", "write");

        await using var watch = await Example.StartAsync("watch", server.GrpcAddress, key);
        await PrintedAsync(watch, $"desk total=0 var(0.99)={reason} es(0.975)={reason}\n");
        await using var push = await Example.StartAsync("push", server.GrpcAddress, key);
        await FinishAsync(push, "0\n");

        await PrintedAsync(watch, "desk total=1 var(0.99)=0 es(0.975)=0\n");
    }

    private static async Task FinishAsync(ToolProcess push, string lines)
    {
        await push.Input.WriteAsync(lines);
        push.Input.Close();
        Assert.True(await push.WaitForExitAsync() == 0, push.Error);
    }

    protected static async Task PrintedAsync(ToolProcess process, string text)
    {
        await Eventually.TrueAsync(() => process.HasEnded || process.Output.Contains(text));
        Assert.True(process.Output.Contains(text), process.Output + process.Error);
    }

    private static async Task<List<double>> StoredAsync(TestServer server)
    {
        using var export = server.Rpc.ExportFeed(new() { Name = "desk" });
        return await export.ResponseStream.ReadAllAsync().SelectMany(part => part.Batch.Losses).ToListAsync();
    }
}
