using Grpc.Core;
using RiskGrpc.Server.Tests.Auditing;
using RiskGrpc.Server.Tests.Books;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

public abstract partial class StoreTests
{
    private static readonly Query OnA = new() { Feeds = { "a" }, Measures = { "max" } };

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    public async Task A_query_as_of_an_instant_gives_the_report_that_was_live_then(int seed, bool isTimeline)
    {
        const int Steps = 150, Kept = 70;
        var random = new Random(seed);
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 500, History = Seconds(Kept) });
        await engine.CreateAsync("merged", new() { SignificantDigits = 2, History = Seconds(Kept) });
        BookSettings settings = isTimeline ? new() { Timeline = new() { WindowCount = 8 } } : BookWire.Scenarios(4);
        await engine.CreateFirmAsync(new(settings) { History = Seconds(Kept) });
        await engine.SetLimitAsync("a", "mean", 500);
        await engine.SetLimitAsync("firm", "max", 1200);
        await engine.AppendAsync(Losses("a", 1), Losses("merged", 1));
        long time = 10;
        await engine.WriteAsync(BookWire.Update("firm", Row("x/1"), Row("y/1")));

        // Whole numbers and order statistics, so that no sum depends on its order.
        var query =
            new Query { Feeds = { "a", "merged", "firm", "firm/x" }, Measures = { "var(0.9)", "var(0.1)", "max" } };
        List<(long Instant, Report Report, List<LimitStatus> Limits)> live = [];
        for (int step = 0; step < Steps; step++)
        {
            await ChangeAsync(step);
            live.Add((
                engine.Clock.Nanos,
                await engine.EvaluateAsync(query),
                [.. (await engine.LimitsAsync("a")).Limits, .. (await engine.LimitsAsync("firm")).Limits]));
            engine.Clock.Move(TimeSpan.FromSeconds(1));
        }

        await engine.TrimmedAsync();
        await RefusedAsync(StatusCode.OutOfRange, () => engine.EvaluateAsync(query, live[0].Instant));
        foreach ((int k, (long instant, Report report, List<LimitStatus> limits)) in live.Index().TakeLast(Kept))
        {
            Assert.Equal(report, await engine.EvaluateAsync(query, instant + (k % 2 * (Second - 1))));
            if (k % 5 == 0)
            {
                Snapshot then =
                    (await engine.SnapshotAsync($"{k}", new Query(query) { AsOfUnixNanos = instant })).Snapshot;
                Assert.Equal(report, then.Report);
                Assert.Equal(limits.Select(Standing), then.Limits.Select(Standing));
            }
        }

        static object Standing(LimitStatus status) =>
            (status.Limit, status.Breached, status.SinceRevision, Math.Round(status.Value, 6));

        IEnumerable<double> Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(1000))];

        Position Row(string path) => isTimeline
            ? BookWire.Row(path, [.. Draw(2)]).At(time - 1, time)
            : BookWire.Row(path, [.. Draw(4)]);

        async Task ChangeAsync(int step)
        {
            await engine.AppendAsync(Losses("a", Draw(random.Next(1, 1500))), Losses("merged", Draw(700)));
            time++;
            await engine.WriteAsync(BookWire.Update("firm", Row("x/1"), Row("y/1")));
            long newest = (long)(await engine.FeedAsync("a")).Total - 1;
            await (random.Next(12) switch
            {
                0 or 1 => engine.AmendAsync(Replace("a", newest, $"{step}", random.Next(-500, 1500))),
                2 or 3 => engine.UpdateAsync(
                    "a", new() { WindowCount = (ulong)random.Next(1, 3000), History = Seconds(Kept) }),
                4 => engine.SetLimitAsync("a", "mean", random.Next(490, 510)),
                5 or 6 => engine.CheckpointAsync("firm"),
                7 => engine.RestartAsync(),
                _ => Task.CompletedTask,
            });
        }
    }

    [Fact]
    public async Task A_history_begins_when_it_is_asked_for_and_lets_the_log_go_when_it_ends()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 2 });
        await engine.AppendAsync(Losses("a", Run(0, 20_000)));
        await engine.AppendAsync(Losses("a", 1, 2));
        await engine.TrimmedAsync();
        Assert.Contains("keeps no history", (await RefusedAtAsync(engine.Clock.Nanos)).Message);

        engine.Clock.Move(TimeSpan.FromSeconds(1));
        long begun = engine.Clock.Nanos;
        await engine.UpdateAsync("a", new() { WindowCount = 2, History = Seconds(3600) });
        await PushAsync();
        await engine.RestartAsync();

        Assert.Equal(2, (await engine.EvaluateAsync(OnA, begun)).Feeds[0].Estimates[0].Value);
        Assert.Contains($"2026-01-01T00:00:01Z ({begun})", (await RefusedAtAsync(begun - 1)).Message);
        Assert.Contains("in the future", (await RefusedAtAsync(engine.Clock.Nanos + 1)).Message);
        await RefusedAsync(
            StatusCode.InvalidArgument,
            () => engine.AppendAsync(new Query(OnA) { AsOfUnixNanos = begun }, Losses("a", 1)));

        await engine.UpdateAsync("a", new() { WindowCount = 2 });
        await PushAsync();
        await Eventually.TrueAsync(async () => await engine.LogBytesAsync() < 400_000);
        Assert.Equal(0, await engine.StoredAsync("SELECT count(*) FROM history"));

        Task<Rejection> RefusedAtAsync(long instant) =>
            RefusedAsync(StatusCode.OutOfRange, () => engine.EvaluateAsync(OnA, instant));

        async Task PushAsync()
        {
            for (int k = 0; k < 5; k++)
            {
                engine.Clock.Move(TimeSpan.FromSeconds(1));
                await engine.AppendAsync(Losses("a", Run(0, 20_000)));
            }
        }
    }

    [Fact]
    public async Task A_revision_is_never_earlier_than_the_one_before_although_the_clock_steps_back()
    {
        await using TestEngine engine = await OpenAsync();
        long start = engine.Clock.Nanos;
        await engine.CreateAsync("a", new() { History = Seconds(3600) });
        await engine.AppendAsync(Losses("a", 1));
        engine.Clock.Move(TimeSpan.FromSeconds(10));
        await engine.AppendAsync(Losses("a", 2));
        await engine.RestartAsync();

        engine.Clock.Move(TimeSpan.FromSeconds(-5));
        SetLimitResponse late = await engine.SetLimitAsync("a", "max", 0);

        Assert.Equal(start + (10 * Second), late.Breaches.Single().TimeUnixNanos);
        Assert.Equal(1ul, (await engine.EvaluateAsync(OnA, engine.Clock.Nanos)).Feeds[0].Revision);
    }
}
