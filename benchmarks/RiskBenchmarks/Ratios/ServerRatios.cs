using System.Diagnostics;
using MathNet.Numerics.Statistics;
using RiskGrpc.Testing;

namespace RiskGrpc.Benchmarks;

/// <summary>The rows that measure <c>riskgrpc serve</c>, over loopback, beside an echo.</summary>
internal static class ServerRatios
{
    private const int Producers = 64;
    private const double MostAtP99 = 1.3;

    public static async Task SqliteAsync()
    {
        await using ServerProcess server = await ServerProcess.StartAsync();
        await using EchoProcess echo = await EchoProcess.StartAsync();
        await using EchoProcess committing = await EchoProcess.StartAsync("sqlite", server.Scratch.PathOf("echo.db"));
        using Pusher inMemory = await Pusher.FillingAsync(server.Rpc, "in memory", inMemory: true);
        using Pusher durable = await Pusher.FillingAsync(server.Rpc, "durable", inMemory: false);
        using Pusher bare = new(echo.Rpc, "in memory"), bareCommit = new(committing.Rpc, "durable");

        await RoundTripsAsync("`Push` round trip, in memory", inMemory, "an echo", bare, 1.25);
        await RoundTripsAsync("`Push` round trip, durable", durable, "an echo and a SQLite commit", bareCommit, 1.3);
        await BatchesAsync("batches of 1,000, in memory", inMemory, bare, 4);
        await BatchesAsync("batches of 1,000, durable", durable, bare, 6);
        await GroupCommitAsync(server, durable);
    }

    public static async Task RoundTripsAsync(string work, Pusher ours, string peer, Pusher theirs, double most)
    {
        (double[][] ourTrips, double[][] theirTrips) =
            await Turns.AlternateAsync(turn => TripsAsync(ours, turn), turn => TripsAsync(theirs, turn));
        ours.RequireExact();
        foreach (int percentile in new[] { 50, 99 })
        {
            double Of(double[][] turns) => turns.Select(trips => trips.Percentile(percentile)).Median();
            Table.Within($"{work}, p{percentile}", peer, (Of(ourTrips), Of(theirTrips)),
                percentile == 50 ? most : Math.Max(most, MostAtP99));
        }
    }

    private static async Task BatchesAsync(string work, Pusher ours, Pusher theirs, int fraction)
    {
        (double[] ourRates, double[] theirRates) = await Turns.AlternateAsync(ours.StreamAsync, theirs.StreamAsync);
        ours.RequireExact();
        double ratio = theirRates.Median() / ourRates.Median();
        Table.Row(
            $"samples in {work}", Table.Rate(ourRates.Median()), "an echo", Table.Rate(theirRates.Median()),
            $"1/{ratio:F1}", Table.Target($"≥ 1/{fraction}", ratio <= fraction));
    }

    private static async Task GroupCommitAsync(ServerProcess server, Pusher alone)
    {
        Pusher[] crowd = await Task.WhenAll(Enumerable.Range(0, Producers)
            .Select(number => Pusher.FillingAsync(server.Rpc, $"desk {number}", inMemory: false)));
        (double[] together, double[] single) =
            await Turns.AlternateAsync(turn => RateAsync(crowd, turn), turn => RateAsync([alone], turn));
        foreach (Pusher pusher in crowd)
        {
            pusher.RequireExact();
            pusher.Dispose();
        }

        double ratio = together.Median() / single.Median();
        Table.Row(
            $"{Producers} producers, one sample a request, durable", Table.Rate(together.Median()), "one producer",
            Table.Rate(single.Median()), $"{Table.Figure(ratio)}×", Table.Target("≥ 8×", ratio >= 8));
    }

    private static async Task<double> RateAsync(Pusher[] pushers, TimeSpan turn)
    {
        long start = Stopwatch.GetTimestamp();
        double[][] trips = await Task.WhenAll(pushers.Select(pusher => TripsAsync(pusher, turn)));
        return trips.Sum(own => own.Length) / Turns.SecondsSince(start);
    }

    private static async Task<double[]> TripsAsync(Pusher pusher, TimeSpan turn)
    {
        List<double> seconds = [];
        for (long start = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(start) < turn;)
        {
            seconds.Add(await pusher.RoundTripAsync());
        }

        return [.. seconds];
    }
}
