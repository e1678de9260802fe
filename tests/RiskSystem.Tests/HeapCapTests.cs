using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.SystemTests;

/// <summary>The largest legal reads and writes, at once, against a server whose heap is capped at 512 MiB.</summary>
public sealed class HeapCapTests(ITestOutputHelper output)
{
    private const int Clients = 6, Million = 1_000_000;

    private static readonly string[] Feeds = ["wide", "bare", "timed", "endless"];

    private readonly ConcurrentDictionary<string, int> _outcomes = [];
    private readonly ConcurrentDictionary<(string Feed, string Producer), ulong> _acknowledged = [];

    [Fact]
    public async Task None_runs_out_of_memory_every_acknowledged_sample_is_stored_and_the_server_starts_again()
    {
        await using var server = await ServerProcess.StartAsync(
            new Dictionary<string, string> { ["DOTNET_GCHeapHardLimit"] = "0x20000000" });
        await server.Rpc.CreateFeedAsync(new() { Name = "bare", Settings = new() { WindowCount = Million } });
        await server.Rpc.CreateFeedAsync(new() { Name = "wide", Settings = new() { WindowCount = 200_000 } });
        await server.Rpc.CreateFeedAsync(
            new() { Name = "timed", Settings = new() { WindowDuration = new() { Seconds = 2 } } });
        await server.Rpc.CreateFeedAsync(new() { Name = "endless" });
        await server.Rpc.SetLimitAsync(
            new() { Feed = "wide", Limit = new() { Measure = "evar(0.99)", Threshold = 1 } });

        foreach (var feed in Feeds)
        {
            await WriteAsync(server, feed, "first", new Random(0));
        }

        await Task.WhenAll(Enumerable.Range(0, Clients).Select(client => Task.Run(async () =>
        {
            var random = new Random(client);
            for (var step = 0; step < LongForm.Choose(3, 40); step++)
            {
                var feed = Feeds[random.Next(Feeds.Length)];
                await (random.Next(3) == 0
                    ? WriteAsync(server, feed, $"client {client}", random)
                    : ReadAsync(server, feed, random));
            }
        })));

        output.WriteLine(string.Join('\n', _outcomes.OrderBy(pair => pair.Key, StringComparer.Ordinal)));
        await server.RestartAsync();
        foreach (var ((feed, producer), samples) in _acknowledged)
        {
            Assert.Equal(
                samples, (await server.Rpc.GetProducerAsync(new() { Feed = feed, Producer = producer })).Offset);
        }

        Assert.Superset(Feeds[..3].ToHashSet(), _acknowledged.Keys.Select(key => key.Feed).ToHashSet());
        Assert.DoesNotMatch("OutOfMemory|unexpectedly|failed in memory", server.Output);
    }

    private static Batch Draw(string feed, Random random)
    {
        // With every column, this many samples make a request of nearly 32 MiB.
        var count = feed == "wide" ? 850_000 : feed == "timed" ? Million / 4 : Million;
        var batch = Losses(feed, [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())]);
        if (feed == "wide")
        {
            batch.Weights.AddRange(batch.Losses);
            batch.Background.AddRange(batch.Losses);
            batch.TimesUnixNanos.AddRange(Enumerable.Range(0, count).Select(time => (long)time));
            batch.States.AddRange(Enumerable.Range(0, count).Select(i => string.Intern($"{i % 1024}")));
        }

        return batch;
    }

    private async Task WriteAsync(ServerProcess server, string feed, string producer, Random random)
    {
        var batch = Draw(feed, random);
        (batch.Producer, batch.Offset) = (producer, _acknowledged.GetValueOrDefault((batch.Feed, producer)));
        var request = new AppendRequest { Batches = { batch }, Query = Measuring("es(0.975)", "gini") };

        // UNAVAILABLE leaves the outcome open, so the request is sent until it has one.
        StatusCode code;
        for (var tries = 1; (code = await CallAsync($"Append to {feed}", Append)) == StatusCode.Unavailable; tries++)
        {
            Assert.InRange(tries, 1, 400);
            await Task.Delay(random.Next(100, 600));
        }

        Task Append() => server.Rpc.AppendAsync(request).ResponseAsync;

        if (code == StatusCode.OK)
        {
            _acknowledged[(batch.Feed, producer)] = batch.Offset + (ulong)batch.Losses.Count;
        }
    }

    private Task<StatusCode> ReadAsync(ServerProcess server, string feed, Random random)
    {
        var rpc = server.Rpc;
        var heavy = Measuring("evar(0.99)", "drawdown(es(0.9))", "environment(es(0.9), es(0.5))", "wang(0.5)");
        heavy.Confidence = 0.95;
        return random.Next(7) switch
        {
            0 => CallAsync("Explain, top 8", () =>
                rpc.ExplainAsync(new() { Feed = feed, Measure = "es(0.99)", Top = 8 }).ResponseAsync),
            1 => CallAsync("Explain by state", () =>
                rpc.ExplainAsync(new() { Feed = feed, Measure = "environment(mean, es(0.5))" }).ResponseAsync),
            2 => CallAsync(
                "Evaluate all feeds", () => rpc.EvaluateAsync(new() { Query = heavy.Of(Feeds) }).ResponseAsync),
            3 => CallAsync(
                "Evaluate one feed", () => rpc.EvaluateAsync(new() { Query = heavy.Of(feed) }).ResponseAsync),
            4 => CallAsync("Evaluate samples", () =>
                rpc.EvaluateAsync(new() { Batches = { Draw(feed, random) }, Query = Measuring("gini") }).ResponseAsync),
            5 => CallAsync("Evaluate JSON", () => PostAsync(server, Draw("bare", random))),
            _ => CallAsync("Export", () =>
                rpc.ExportFeed(new() { Name = feed }).ResponseStream.ReadAllAsync().CountAsync().AsTask()),
        };
    }

    private static async Task PostAsync(ServerProcess server, Batch batch)
    {
        var request = new EvaluateRequest { Batches = { batch }, Query = Measuring("es(0.9)") };
        using var body = new StringContent($"{request}", Encoding.UTF8, "application/json");
        using var response = await server.Http.PostAsync("/v1/evaluate", body);
        if (!response.IsSuccessStatusCode)
        {
            var code =
                response.StatusCode == HttpStatusCode.ServiceUnavailable ? StatusCode.Unavailable : StatusCode.Unknown;
            throw new RpcException(new Status(code, await response.Content.ReadAsStringAsync()));
        }
    }

    private async Task<StatusCode> CallAsync(string name, Func<Task> call)
    {
        var failure = await Record.ExceptionAsync(call);
        var status = failure is null ? Status.DefaultSuccess : Assert.IsType<RpcException>(failure).Status;
        Assert.True(
            status.StatusCode is StatusCode.OK or StatusCode.Unavailable or StatusCode.ResourceExhausted
                && !status.Detail.Contains("ran out of memory", StringComparison.Ordinal),
            $"{name}: {status}");
        _outcomes.AddOrUpdate($"{name}: {status.StatusCode}", 1, (_, count) => count + 1);
        return status.StatusCode;
    }
}
