using System.Diagnostics;
using Grpc.Core;
using MathNet.Numerics.Statistics;
using RiskGrpc.Server;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Benchmarks;

/// <summary>What many feeds, many watchers and a very large window cost.</summary>
internal static class Scale
{
    private const int Feeds = 1_000;

    /// <summary>A thousand durable feeds, each pushed one sample at a time, without and with a watcher each.</summary>
    public static async Task WatchersAsync()
    {
        await using ServerProcess server = await ServerProcess.StartAsync();
        await CreateAsync(server.Rpc, 0, Feeds, 1_000);
        Pusher[] pushers = [.. Enumerable.Range(0, Feeds).Select(feed => new Pusher(server.Rpc, Name(feed)))];
        (double[][] watched, double[][] alone) = await Turns.AlternateAsync(
            turn => WavesAsync(server, pushers, watching: true, turn),
            turn => WavesAsync(server, pushers, watching: false, turn));
        Table.Begin(
            "1,000 durable feeds", "a push to each, until all is answered", "pushes", "server's resident memory");
        foreach ((string name, double[][] turns) in new[] { ("no watchers", alone), ("1,000 watchers", watched) })
        {
            double wave = turns.SelectMany(waves => waves).Median();
            long resident = Process.GetProcessById(server.Process.Id).WorkingSet64;
            Table.Row(name, Table.Time(wave), Table.Rate(Feeds / wave), turns == alone ? "" : $"{resident >> 20} MiB");
        }

        Array.ForEach(pushers, pusher => pusher.Dispose());
    }

    /// <summary>The managed memory that one more durable feed takes, in a server inside this process.</summary>
    public static async Task MemoryAsync()
    {
        using var store = new TemporaryDirectory();
        await using RiskServerHost server = await RiskServerHost.StartAsync(
            new() { Data = store.Path, GrpcPort = 0, HttpPort = 0 });
        using var channel = Grpc.Net.Client.GrpcChannel.ForAddress(server.GrpcAddress);
        var rpc = new RiskService.RiskServiceClient(channel);
        await CreateAsync(rpc, 0, Feeds, 1);
        Table.Begin("window", "feeds measured", "memory a feed", "a million such feeds (an estimate)");
        int made = Feeds;
        foreach ((int window, int feeds) in new[] { (1, 20_000), (250, 20_000), (1_000, 10_000), (10_000, 2_000) })
        {
            long before = GC.GetTotalMemory(forceFullCollection: true);
            await CreateAsync(rpc, made, feeds, window);
            double bytes = (GC.GetTotalMemory(forceFullCollection: true) - before) / (double)feeds;
            Table.Row(
                $"{window:N0}", $"{feeds:N0}", $"{Table.Figure(bytes / 1e3)} kB", $"{Table.Figure(bytes / 1e3)} GB");
            made += feeds;
        }
    }

    public static void TenMillion()
    {
        Table.Begin("tick reading", "window 1e6", "window 1e7");
        ProductTicker large = ProductTicker.Steady(1_000_000), huge = ProductTicker.Steady(10_000_000);
        foreach (string[] measures in new[] { ["var(0.99)", "es(0.975)"], ["lookback"], CoreRatios.Solved })
        {
            // The first read of the body sorts it, which would take the whole of the warm-up.
            huge.Reading(measures).Tick();
            (double atHuge, double atLarge) = Turns.Time(huge.Reading(measures), large.Reading(measures));
            Table.Row($"`{string.Join("`, `", measures)}`", Table.Time(atLarge), Table.Time(atHuge));
        }
    }

    private static string Name(int feed) => $"desk {feed}";

    private static Task CreateAsync(RiskService.RiskServiceClient rpc, int first, int feeds, int window) =>
        Parallel.ForAsync(
            first, first + feeds, new ParallelOptions { MaxDegreeOfParallelism = 64 }, async (feed, stop) =>
        {
            var batch = new Batch { Feed = Name(feed), Producer = "history", Offset = 0 };
            new SimulatedLosses(start: feed).AddTo(batch.Losses, window);
            await rpc.CreateFeedAsync(
                new() { Name = Name(feed), Settings = new() { WindowCount = (ulong)window } }, cancellationToken: stop);
            await rpc.AppendAsync(
                new() { Batches = { batch }, Query = Pusher.Query(Name(feed)) }, cancellationToken: stop);
        });

    /// <summary>The seconds of each wave: one sample to every feed, until every pusher and watcher has it.</summary>
    private static async Task<double[]> WavesAsync(ServerProcess server, Pusher[] pushers, bool watching, TimeSpan turn)
    {
        AsyncServerStreamingCall<WatchResponse>[] watches = [.. Enumerable.Range(0, watching ? Feeds : 0)
            .Select(feed => server.Rpc.Watch(new() { Query = Pusher.Query(Name(feed)) }))];
        await Task.WhenAll(watches.Select(watch => watch.ResponseStream.MoveNext()));
        List<double> seconds = [];
        for (long begun = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(begun) < turn;)
        {
            long start = Stopwatch.GetTimestamp();
            await Task.WhenAll(pushers.Select(async (pusher, feed) =>
            {
                await pusher.RoundTripAsync();
                while (watching && !pusher.Report!.Equals(watches[feed].ResponseStream.Current.Report?.Feeds[0]))
                {
                    await watches[feed].ResponseStream.MoveNext();
                }
            }));
            seconds.Add(Turns.SecondsSince(start));
        }

        Array.ForEach(watches, watch => watch.Dispose());
        return [.. seconds];
    }
}
