using System.Diagnostics;
using Grpc.Core;
using MathNet.Numerics.Statistics;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Benchmarks.SimulatedFirm;
using static RiskGrpc.Testing.BookWire;

namespace RiskGrpc.Benchmarks;

/// <summary>The rows that measure a book in <c>riskgrpc serve</c>.</summary>
internal static class BookServerRatios
{
    private const string Firm = "firm";
    private const int Positions = 100_000;

    public static async Task RunAsync()
    {
        await using ServerProcess server = await ServerProcess.StartAsync();
        await using EchoProcess echo = await EchoProcess.StartAsync("sqlite", server.Scratch.PathOf("echo.db"));
        long start = Stopwatch.GetTimestamp();
        await LoadAsync(server.Rpc);
        double loading = Turns.SecondsSince(start);
        await Parallel.ForEachAsync(
            Enumerable.Range(0, Positions / 100).SelectMany(portfolio => AncestorsOf(100 * portfolio)).Distinct(),
            async (path, _) => await server.Rpc.LimitAsync($"{Firm}/{path}".TrimEnd('/'), "es(0.975)", 1e12));

        var plain = new PlainSumsTicker(Positions);
        using (Trader ours = new(server.Rpc), theirs = new(echo.Rpc))
        {
            (double[] ourTrips, double[] theirTrips) = await Turns.AlternateAsync(ours.MedianAsync, theirs.MedianAsync);
            for (int trade = 0; trade < ours.Trades; trade++)
            {
                plain.Tick();
            }

            Turns.RequireSame(ours.Results, plain.Results, 1e-9, "plain sums");
            Table.Within(
                "`PushBook` round trip through the gate, durable, p50", "an echo and a SQLite commit",
                (ourTrips.Median(), theirTrips.Median()), 1.5);
        }

        await server.KillAsync();
        start = Stopwatch.GetTimestamp();
        await server.RestartAsync();
        Report report = (await server.Rpc.EvaluateAsync(new() { Query = Wire.Measuring("var(0.99)").Of(Firm) })).Report;
        Table.Within("restart with that book, after SIGKILL", "loading it", (Turns.SecondsSince(start), loading), 1);
        Turns.RequireSame([report.Values()[0]!.Value], plain.Results, 1e-9, "plain sums");
    }

    private static async Task LoadAsync(RiskService.RiskServiceClient rpc)
    {
        await rpc.NewBookAsync(Firm, BookWire.Scenarios(SimulatedFirm.Scenarios));
        foreach (int[] some in Enumerable.Range(0, Positions).Chunk(1_000))
        {
            await rpc.UpdateBookAsync(Update(Firm, [.. some.Select(one => Row(PathOf(one), FirstLossesOf(one)))]));
        }
    }

    /// <summary>Replaces one position at a time, with a standing query. The same code drives the echo.</summary>
    private sealed class Trader(RiskService.RiskServiceClient rpc) : IDisposable
    {
        private readonly AsyncDuplexStreamingCall<PushBookRequest, PushBookResponse> _call = rpc.PushBook();
        private readonly SimulatedFirm _firm = new(Positions);

        public int Trades { get; private set; }

        public double[] Results =>
            [.. _call.ResponseStream.Current.Report.Feeds.SelectMany(node => node.Estimates).Select(one => one.Value)];

        public async Task<double> MedianAsync(TimeSpan turn)
        {
            List<double> seconds = [];
            for (long began = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(began) < turn; Trades++)
            {
                (int position, int vector) = _firm.NextTrade();
                var request = new PushBookRequest
                {
                    Book = Firm,
                    UpdateId = Guid.NewGuid().ToString(),
                    ScenarioSet = Today,
                    Positions = { Row(PathOf(position), Pool[vector]) },
                    EnforceLimits = true,
                    Query = Trades == 0 ? Wire.Measuring("var(0.99)", "es(0.975)") : null,
                };
                long start = Stopwatch.GetTimestamp();
                await _call.RequestStream.WriteAsync(request);
                if (!await _call.ResponseStream.MoveNext() || _call.ResponseStream.Current.Rejection is not null)
                {
                    throw new InvalidOperationException($"An update failed: {_call.ResponseStream.Current}");
                }

                seconds.Add(Turns.SecondsSince(start));
            }

            return seconds.Median();
        }

        public void Dispose() => _call.Dispose();
    }
}
