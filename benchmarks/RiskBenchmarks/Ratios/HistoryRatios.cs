using System.Diagnostics;
using MathNet.Numerics.Statistics;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Benchmarks;

/// <summary>The rows that measure a query as of an earlier instant, on a long history beside a short one.</summary>
internal static class HistoryRatios
{
    private const int Window = 10_000, BatchSize = 1000, ShortBatches = 500, Instants = 20;

    public static async Task RunAsync()
    {
        await MeasureAsync("SQLite", []);
        await MeasureAsync(
            "PostgreSQL", new() { ["RISKGRPC_POSTGRES"] = await TemporaryPostgres.SharedDatabaseAsync() });
    }

    private static async Task MeasureAsync(string store, Dictionary<string, string> environment)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(environment);
        List<(Query, Report)> brief = await FillAsync(server.Rpc, "short", ShortBatches);
        List<(Query, Report)> lengthy = await FillAsync(server.Rpc, "long", 10 * ShortBatches);
        (double[] ours, double[] theirs) =
            await Turns.AlternateAsync(_ => TimeAsync(server.Rpc, lengthy), _ => TimeAsync(server.Rpc, brief));
        Table.Within($"as of, history of 5e6, {store}", "our own at 5e5", (ours.Median(), theirs.Median()), 2);
    }

    /// <summary>
    /// Gives queries as of instants spread over the history, each with the report that was live then.
    /// </summary>
    private static async Task<List<(Query, Report)>> FillAsync(
        RiskService.RiskServiceClient rpc, string feed, int batches)
    {
        var settings = new FeedSettings { WindowCount = Window, History = new() { Seconds = 86_400 } };
        await rpc.CreateFeedAsync(new() { Name = feed, Settings = settings });
        var query = new Query { Feeds = { feed }, Measures = { "var(0.99)" } };
        var random = new Random(1);
        List<(Query, Report)> live = [];
        for (int k = 1; k <= batches; k++)
        {
            var batch =
                new Batch { Feed = feed, Losses = { Enumerable.Range(0, BatchSize).Select(_ => random.NextDouble()) } };
            Report report = (await rpc.AppendAsync(new() { Batches = { batch }, Query = query })).Report;
            if (k % (batches / Instants) == 0)
            {
                long now = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;
                live.Add((new Query(query) { AsOfUnixNanos = now }, report));
            }
        }

        return live;
    }

    private static async Task<double> TimeAsync(RiskService.RiskServiceClient rpc, List<(Query, Report)> live)
    {
        long start = Stopwatch.GetTimestamp();
        foreach ((Query query, Report report) in live)
        {
            if (!report.Equals((await rpc.EvaluateAsync(new() { Query = query })).Report))
            {
                throw new InvalidOperationException("a report as of an instant differs from the live one");
            }
        }

        return Turns.SecondsSince(start) / live.Count;
    }
}
