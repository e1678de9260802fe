using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Net;
using Grpc.Core;
using Microsoft.Extensions.DependencyInjection;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Storage.Sqlite;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Metrics;

/// <summary>What an operator, or a host that embeds the server, can see of it.</summary>
public sealed class TroubleTests
{
    [Fact]
    public async Task A_broken_feed_shows_in_metrics_and_the_body_of_a_green_probe_until_it_can_be_loaded()
    {
        await using var server = await TestServer.StartAsync();
        server.ExpectError("failed in memory");
        await server.Rpc.AddAsync(Losses("a", 1));
        await server.Rpc.SetLimitAsync(
            new() { Feed = "a", Limit = new() { Name = "cap", Measure = "max", Threshold = 5 } });
        using var watch = server.Rpc.Watch(new() { Query = Measuring("max").Of("a") });
        await watch.ResponseStream.NextAsync();

        await SqlAsync("UPDATE log SET revision = 7 WHERE revision = 1");
        using (Outcome held = await server.Engine.Log.ReadAsync("a", default))
        {
            server.Engine.Log.Repairs.Break(held.Machines[0]!, new InsufficientMemoryException());
        }

        await watch.ResponseStream.FailureAsync().ShouldBe(StatusCode.Unavailable, "failed in memory");
        await Eventually.TrueAsync(() => server.Log.ToString().Contains("cannot be loaded again yet"));
        string metrics = await server.Http.GetStringAsync("/metrics");
        Assert.Contains("riskgrpc_feed_broken{feed=\"a\"} 1", metrics);
        Assert.Contains("riskgrpc_limit_unknown{feed=\"a\",limit=\"cap\",measure=\"max\"} 1", metrics);
        Assert.DoesNotContain("riskgrpc_limit_breached", metrics);
        Assert.StartsWith("degraded: broken", await server.Http.GetStringAsync("/healthz"));

        await SqlAsync("UPDATE log SET revision = 1 WHERE revision = 7");
        await Eventually.TrueAsync(async () => await server.Http.GetStringAsync("/healthz") == "ok\n");
        Assert.Contains("measure=\"max\"} 0", (await server.Http.GetStringAsync("/metrics")).Split('\n')
            .Single(line => line.StartsWith("riskgrpc_limit_breached", StringComparison.Ordinal)));

        Task SqlAsync(string sql) => server.Engine.Log.Store.Database.ExecuteAsync(sql, [], default);
    }

    [Fact]
    public async Task A_full_disk_and_a_spent_budget_show_in_metrics_and_the_log()
    {
        await using var server = await TestServer.StartAsync(options => options.Limits.MaxMemoryBytes = 4 << 20);
        ((SqliteStore)server.Engine.Log.Store).LimitPages(1);

        await server.Rpc.AddAsync(Losses("a", new double[5000])).FailureAsync().ShouldBe(StatusCode.Unavailable);
        await server.Rpc.AddAsync(Losses("a", new double[200_000])).FailureAsync().ShouldBe(
            StatusCode.ResourceExhausted);

        string metrics = await server.Http.GetStringAsync("/metrics");
        Assert.Contains("riskgrpc_storage_failing{} 1", metrics);
        Assert.Contains("riskgrpc_memory_refusals_total{} 1", metrics);
        Assert.Matches("(?s)the disk is full.*lack of memory", server.Log.ToString());
        using HttpResponseMessage probe = await server.Http.GetAsync("/healthz");
        Assert.Equal(
            (HttpStatusCode.OK, "degraded: storage is failing\n"),
            (probe.StatusCode, await probe.Content.ReadAsStringAsync()));
    }

    [Fact]
    public async Task No_counter_claims_a_reset_between_scrapes()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", 1));

        string[][] scrapes = [await ScrapeAsync(), await ScrapeAsync()];

        Assert.Equal("# EOF", scrapes[1][^1]);
        Assert.Contains("# TYPE riskgrpc_feed_samples counter", scrapes[1]);
        Assert.Single(scrapes.Select(lines =>
            lines.Single(line => line.StartsWith("riskgrpc_samples_created", StringComparison.Ordinal))).Distinct());

        async Task<string[]> ScrapeAsync()
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "/metrics");
            request.Headers.Add("Accept", "application/openmetrics-text;version=1.0.0,text/plain;q=0.5");
            request.Headers.Add("Accept-Encoding", "gzip");
            using HttpResponseMessage response = await server.Http.SendAsync(request);
            using var text = new StreamReader(new System.IO.Compression.GZipStream(
                await response.Content.ReadAsStreamAsync(), System.IO.Compression.CompressionMode.Decompress));
            return (await text.ReadToEndAsync()).TrimEnd().Split('\n');
        }
    }

    [Fact]
    public async Task A_host_hears_latencies_feeds_and_calls_through_the_meter_and_the_activity_source()
    {
        await using var server = await TestServer.StartAsync();
        string key = await server.CreateKeyAsync("traced", "write");
        IMeterFactory factory = server.Host.Services.GetRequiredService<IMeterFactory>();
        (ConcurrentDictionary<string, double> heard, ConcurrentQueue<Activity> calls) = ([], []);
        using var meters = new MeterListener();
        meters.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Scope == factory && instrument.Meter.Name == "RiskGrpc")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        meters.SetMeasurementEventCallback<double>((instrument, value, _, _) => heard[instrument.Name] = value);
        meters.Start();
        using var activities = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "RiskGrpc",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = calls.Enqueue,
        };
        ActivitySource.AddActivityListener(activities);

        await server.Rpc.AppendAsync(new() { Batches = { Losses("a", 1, 2) } }, RunningServer.Bearer(key));

        await Eventually.TrueAsync(() => calls.Any(call => "traced".Equals(call.GetTagItem("riskgrpc.key"))
            && call.OperationName == "/riskgrpc.v1.RiskService/Append"
            && "OK".Equals(call.GetTagItem("riskgrpc.code"))));
        meters.RecordObservableInstruments();
        Assert.Equal((2, 2), (heard["riskgrpc.samples"], heard["riskgrpc.feed.window_samples"]));
        Assert.InRange(
            heard["riskgrpc.request.duration"], heard["riskgrpc.commit.duration"], heard["riskgrpc.call.duration"]);
    }
}
