using System.Diagnostics;
using Grpc.Core;
using Grpc.Net.Client;
using MathNet.Numerics.Statistics;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Benchmarks;

/// <summary>
/// Times durable pushes to a quiet feed while its server is under a load. The harmless neighbour is the same load on a
/// second server, which takes as much of the processor and the disk, but shares no lock, queue or heap.
/// </summary>
internal static class Neighbours
{
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1), Turn = TimeSpan.FromSeconds(3);

    public static async Task RunAsync(string[] names)
    {
        Table.Begin("load", "worst wait", "harmless", "≤ 100 ms longer", "p99", "harmless", "≤ 10×");
        foreach (Load load in Loads.All.Where(load => names.Length == 0 || names.Contains(load.Name)))
        {
            await CompareAsync(load);
        }

        if (names.Length == 0 || names.Contains("start"))
        {
            Table.BeginRatios();
            await StartsAsync();
        }
    }

    private static async Task CompareAsync(Load load)
    {
        await using TemporaryPostgres? postgres =
            load.Elsewhere is null ? null : await TemporaryPostgres.StartAsync(fsync: true);
        string[] arguments =
            postgres is null ? load.ServerArguments : ["--postgres", await postgres.CreateDatabaseAsync()];
        await using ServerProcess shared = await ServerProcess.StartAsync(arguments);
        await using ServerProcess apart = await ServerProcess.StartAsync(arguments);
        await using ServerProcess? third = postgres is null ? null : await ServerProcess.StartAsync(arguments);

        // The quiet producer has a connection of its own, as another desk would.
        using var channel = GrpcChannel.ForAddress(
            shared.GrpcAddress, new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        using Pusher quiet = await Pusher.FillingAsync(new(channel), Loads.Quiet, inMemory: false);
        (postgres is null ? await Pusher.FillingAsync(apart.Rpc, Loads.Quiet, inMemory: false) : null)?.Dispose();
        await Task.WhenAll(load.Prepare(shared.Rpc), load.Prepare(apart.Rpc));
        await WaitsAsync(quiet, Task.Delay(WarmUp));

        double[] harmless = await WaitsAsync(quiet, RunAsync(load, apart.Rpc, third?.Rpc));
        await apart.KillAsync();
        double[] beside = await WaitsAsync(quiet, RunAsync(load, shared.Rpc, third?.Rpc));
        quiet.RequireExact();

        (double longer, double ratio) =
            (beside.Max() - harmless.Max(), beside.Percentile(99) / harmless.Percentile(99));
        Table.Row(
            load.Title,
            Table.Time(beside.Max()),
            Table.Time(harmless.Max()),
            Table.Target($"{(int)Math.Round(longer * 1e3):+0;−0;0} ms", longer <= 0.1),
            Table.Time(beside.Percentile(99)),
            Table.Time(harmless.Percentile(99)),
            Table.Target($"{ratio:F1}×", ratio <= 10));
    }

    private static async Task RunAsync(
        Load load, RiskService.RiskServiceClient rpc, RiskService.RiskServiceClient? third)
    {
        using var stop = new CancellationTokenSource(Turn);
        try
        {
            await Task.Run(() => third is null ? load.Run(rpc, stop.Token) : Loads.RepeatAsync(async () =>
            {
                await load.Elsewhere!(third);
                await load.Run(rpc, stop.Token);
            }));
        }
        catch (Exception error) when (stop.IsCancellationRequested
            && error is OperationCanceledException or RpcException { StatusCode: StatusCode.Cancelled })
        {
            // Its turn is over.
        }
    }

    // About a push a millisecond, so that the quiet feed is itself no load.
    private static async Task<double[]> WaitsAsync(Pusher quiet, Task load)
    {
        List<double> seconds = [];
        while (!load.IsCompleted)
        {
            seconds.Add(await quiet.RoundTripAsync());
            await Task.Delay(1);
        }

        await load;
        return [.. seconds];
    }

    // From a SIGKILL to the first answer, after a second of appends that the limit could not keep up with.
    private static async Task StartsAsync()
    {
        await using ServerProcess limited = await ServerProcess.StartAsync(), plain = await ServerProcess.StartAsync();
        await Task.WhenAll(Loads.PrepareSlowLimitAsync(limited.Rpc), Loads.PrepareWindowAsync(plain.Rpc));
        List<double>[] seconds = [[], []];
        for (int round = 0; round < 3; round++)
        {
            foreach ((int i, ServerProcess server) in new[] { limited, plain }.Index())
            {
                await Loads.AppendManyAsync(server.Rpc, 1500, DateTime.UtcNow.AddSeconds(1), default);
                await server.KillAsync();
                long start = Stopwatch.GetTimestamp();
                await server.RestartAsync();
                await server.Rpc.ListLimitsAsync(new() { Feed = "big" });
                seconds[i].Add(Turns.SecondsSince(start));
            }
        }

        Table.Within(
            "a start with an `evar` limit on 1e6", "one without", (seconds[0].Median(), seconds[1].Median()), 2);
    }
}
