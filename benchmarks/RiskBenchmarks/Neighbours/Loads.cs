using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;
using Rpc = RiskGrpc.V1.RiskService.RiskServiceClient;

namespace RiskGrpc.Benchmarks;

/// <summary>Heavy but legal use of a server.</summary>
/// <param name="Name">What chooses it on the command line.</param>
/// <param name="Title">Its row's heading.</param>
/// <param name="Prepare">Makes its feeds, before anything is timed.</param>
/// <param name="Run">The load. One that would go on stops when the token says so.</param>
internal sealed record Load(string Name, string Title, Func<Rpc, Task> Prepare, Func<Rpc, CancellationToken, Task> Run)
{
    public string[] ServerArguments { get; init; } = [];

    /// <summary>For a load on a replica: what a third replica does first, each time round.</summary>
    public Func<Rpc, Task>? Elsewhere { get; init; }
}

/// <summary>The loads beside which a quiet feed is timed. All losses are simulated.</summary>
internal static class Loads
{
    public const string Quiet = "quiet";

    private const int Million = 1_000_000;
    private const long Second = 1_000_000_000;

    private static readonly string[] Desks = [.. Enumerable.Range(0, 500).Select(number => $"desk {number}")];

    public static IReadOnlyList<Load> All { get; } =
    [
        new("trim", "500 windows of 250 are trimmed at once", PrepareDesksAsync, (rpc, _) => TickDesksAsync(rpc, 600)),
        new("delete", "a feed with 300,000 limit events is deleted", PrepareEventsAsync, async (rpc, stop) =>
        {
            await rpc.DeleteFeedAsync(new() { Name = "flapping" }, cancellationToken: CancellationToken.None);
            await Task.Delay(Timeout.Infinite, stop);
        }),
        new(
            "read", "200 pushes wait for an `evar` limit on 1e6, and a read of both feeds each second",
            PrepareSlowLimitAsync, (rpc, stop) =>
            Task.WhenAll(
                AppendManyAsync(rpc, 200, deadline: null, stop),
                RepeatAsync(() => Task.WhenAll(
                    EvaluateAsync(rpc, Measuring("es(0.975)").Of("big", Quiet), stop), Task.Delay(1000, stop))))),
        new("ahead", "1,500 appends to that feed with a deadline of 1 s", PrepareSlowLimitAsync, (rpc, stop) =>
            RepeatAsync(() => AppendManyAsync(rpc, 1500, DateTime.UtcNow.AddSeconds(1), stop))),
        new("states", "256 `environment` measures over 1,024 states, of both feeds", PrepareStatesAsync, (rpc, stop) =>
            RepeatAsync(() => EvaluateAsync(
                rpc,
                Measuring([.. Enumerable.Range(1, 256).Select(i => $"environment(lookback(0.{i:000}), es(0.5))")]).Of(
                    "big", Quiet),
                stop))),
        new(
            "orders", "256 `icx(4)` of nearly equal windows, in a report of the quiet feed", PrepareTwinsAsync,
            (rpc, stop) =>
            RepeatAsync(() => EvaluateAsync(rpc, Comparing("icx(4)", 256, null).Of(Quiet), stop))),
        new("bootstraps", "eight bootstraps from one caller", PrepareTwinsAsync, (rpc, stop) => Task.WhenAll(Enumerable
            .Range(0, 8).Select(
                _ => RepeatAsync(() => EvaluateAsync(rpc, Comparing("ssd", 8, new Bootstrap()), stop))))),
        new("book", "a book of 20,000 × 500 is rewritten, checkpointed and broken down", BookLoad.PrepareAsync,
            BookLoad.RunAsync),
        new("past", "four queries at a time as of an instant, on a window of 1e6", PrepareHistoryAsync, (rpc, stop) =>
            Task.WhenAll(Enumerable.Range(0, 4).Select(_ => RepeatAsync(() => EvaluateAsync(
                rpc,
                new Query(Measuring("es(0.975)").Of("big"))
                {
                    AsOfUnixNanos = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick,
                },
                stop))))),
        new("decay", "a half-life of 2,000 on a window of 1e6", PrepareDecayAsync, (rpc, stop) =>
            RepeatAsync(() => AppendAsync(rpc, Simulated("big", 10_000), stop))),
        new("gap", "a time window of 1e6 is emptied by a gap", rpc =>
            CreateAsync(rpc, TimeWindow(Million)), (rpc, stop) =>
            RepeatAsync(async () =>
            {
                long now = (long)(await rpc.FeedAsync("big")).Total * 4;
                for (int sent = 0; sent < Million; sent += 50_000)
                {
                    await AppendAsync(rpc, Timed(now + sent, 50_000), stop);
                }

                await AppendAsync(rpc, Timed(now + (3 * Million), 1), stop);
            })),
        new("full", "a time window of 1e6 slides on a full server", PrepareFullAsync, async (rpc, stop) =>
        {
            for (long time = Million; ; time++)
            {
                await AppendAsync(rpc, Timed(time, 1), stop);
            }
        })
        { ServerArguments = ["--set", $"Limits:MaxSamplesHeld={Million + Pusher.Window}"] },
        new("reload", "a replica loads a feed of 1e6 again", _ => Task.CompletedTask, (rpc, stop) =>
            EvaluateAsync(rpc, Measuring("es(0.975)").Of("big"), stop))
        {
            Elsewhere = async rpc =>
            {
                await rpc.AddAsync(Losses("big"));
                await rpc.DeleteFeedAsync(new() { Name = "big" });
                await AppendAsync(rpc, Simulated("big", Million), default);
            },
        },
    ];

    public static async Task RepeatAsync(Func<Task> step)
    {
        while (true)
        {
            await step();
        }
    }

    public static async Task PrepareSlowLimitAsync(Rpc rpc)
    {
        await PrepareWindowAsync(rpc);
        await rpc.SetLimitAsync(new() { Feed = "big", Limit = new() { Measure = "evar(0.99)", Threshold = 1e9 } });
    }

    public static async Task PrepareWindowAsync(Rpc rpc)
    {
        await CreateAsync(rpc, new() { WindowCount = Million });
        await AppendAsync(rpc, Simulated("big", Million), default);
    }

    public static Task AppendManyAsync(Rpc rpc, int count, DateTime? deadline, CancellationToken stop) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(async _ =>
        {
            try
            {
                await rpc.AppendAsync(new() { Batches = { Losses("big", 1) } }, null, deadline, stop);
            }
            catch (RpcException late) when (late.StatusCode == StatusCode.DeadlineExceeded)
            {
                // That is the point of this load.
            }
        }));

    private static async Task PrepareHistoryAsync(Rpc rpc)
    {
        await CreateAsync(rpc, new() { WindowCount = Million, History = new() { Seconds = 3600 } });
        await AppendAsync(rpc, Simulated("big", Million), default);
    }

    private static Batch Simulated(string feed, int count)
    {
        var batch = new Batch { Feed = feed };
        new SimulatedLosses().AddTo(batch.Losses, count);
        return batch;
    }

    private static Batch Timed(long firstSecond, int count) => new(Simulated("big", count))
    {
        TimesUnixNanos = { Enumerable.Range(0, count).Select(i => (firstSecond + i) * Second) },
    };

    private static FeedSettings TimeWindow(long seconds) => new() { WindowDuration = new() { Seconds = seconds } };

    private static Query Comparing(string order, int times, Bootstrap? test) => new()
    {
        Comparisons = { Enumerable.Repeat(
            new Comparison { First = "big", Second = "twin", Order = order, Bootstrap = test }, times) },
    };

    private static Task<CreateFeedResponse> CreateAsync(Rpc rpc, FeedSettings settings, string name = "big") =>
        rpc.CreateFeedAsync(new() { Name = name, Settings = settings }).ResponseAsync;

    private static Task<AppendResponse> AppendAsync(Rpc rpc, Batch batch, CancellationToken stop) =>
        rpc.AppendAsync(
            new() { Batches = { batch }, Query = Measuring("es(0.975)") }, cancellationToken: stop).ResponseAsync;

    private static Task<EvaluateResponse> EvaluateAsync(Rpc rpc, Query query, CancellationToken stop) =>
        rpc.EvaluateAsync(new() { Query = query }, cancellationToken: stop).ResponseAsync;

    // The first trim comes after about 1,100 ticks.
    private static async Task PrepareDesksAsync(Rpc rpc)
    {
        await Task.WhenAll(Desks.Select(desk => CreateAsync(rpc, new() { WindowCount = 250 }, desk)));
        await TickDesksAsync(rpc, 900);
    }

    private static async Task TickDesksAsync(Rpc rpc, int ticks)
    {
        for (int tick = 0; tick < ticks; tick++)
        {
            await rpc.AddAsync([.. Desks.Select(desk => Losses(desk, tick))]);
        }
    }

    // Each request crosses the limit.
    private static async Task PrepareEventsAsync(Rpc rpc)
    {
        await CreateAsync(rpc, new() { WindowCount = 1 }, "flapping");
        await rpc.SetLimitAsync(new() { Feed = "flapping", Limit = new() { Measure = "max", Threshold = 0.5 } });
        using AsyncDuplexStreamingCall<PushRequest, PushResponse> push = rpc.Push();
        ValueTask<int> answers = push.ResponseStream.ReadAllAsync().CountAsync();
        for (int i = 1; i <= 300_000; i++)
        {
            push.RequestStream.WriteOptions = i % 500 == 0 ? null : new WriteOptions(WriteFlags.BufferHint);
            await push.RequestStream.WriteAsync(new() { Batches = { Losses("flapping", i % 2) }, SkipReport = true });
        }

        await push.RequestStream.CompleteAsync();
        await answers;
    }

    private static Task<AppendResponse> PrepareStatesAsync(Rpc rpc) => AppendAsync(
        rpc,
        new Batch(Simulated("big", 100_000)) { States = { Enumerable.Range(0, 100_000).Select(i => $"{i % 1024}") } },
        default);

    private static Task<AppendResponse> PrepareTwinsAsync(Rpc rpc)
    {
        Batch big = Simulated("big", 100_000);
        return rpc.AddAsync(big, Losses("twin", [.. big.Losses.Select((loss, i) => loss + (i % 2 == 0 ? 1e-9 : 0))]));
    }

    private static async Task PrepareDecayAsync(Rpc rpc)
    {
        await CreateAsync(rpc, new() { WindowCount = Million, HalfLife = 2000 });
        await AppendAsync(rpc, Simulated("big", Million), default);
    }

    private static async Task PrepareFullAsync(Rpc rpc)
    {
        await CreateAsync(rpc, TimeWindow(Million));
        await AppendAsync(rpc, Timed(0, Million), default);
    }
}
