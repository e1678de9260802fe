using System.Diagnostics;
using MathNet.Numerics.Statistics;
using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>The rare ticks that take a pass over a window of a million.</summary>
internal static class Pauses
{
    private const int Million = 1_000_000, Trials = 5, WarmUps = 2;

    private static readonly WindowSettings ByCount = new() { Count = Million }, Decaying = new() { HalfLife = 1_000 },
        ByTime = new() { Duration = TimeSpan.FromTicks(Million) };

    public static void Run()
    {
        Table.Begin("one tick at 1e6", "median", "longest", "longest while the JIT warms up");
        Row("the first read of `es(0.975)`", ByCount, null, "es(0.975)");
        Row("the first read of `stdev`", ByCount, null, "stdev");
        Row("the first read of `entropic(1)`", ByCount, null, "entropic(1)");
        Row("`es(0.9)` lowers the floor", ByCount, "es(0.975)", "es(0.9)");
        Row("`gini` drops the floor", ByCount, "es(0.975)", "gini");
        Row("the first read with a `half_life`", Decaying, null, "es(0.975)");
        Row("the first read of 1,000 states", ByCount, null, "environment(es(0.975), mean)", states: 1_000);
        Row("a `half_life` moves to its next epoch", Decaying, "lookback", "lookback");
        foreach (double share in new[] { 0.24, 0.26, 1 })
        {
            Row($"a gap in time evicts {100 * share}%, with `gini`", ByTime, "gini", "gini", gap: share);
        }

        Row("a gap evicts 50% of samples out of order, with `gini`", ByTime, "gini", "gini", gap: 0.5, disorder: true);
    }

    private static void Row(
        string work, WindowSettings settings, string? before, string measure, int states = 0, double gap = 0,
        bool disorder = false)
    {
        var (source, random) = (new SimulatedLosses(), new Random(1));
        string[] names = [.. Enumerable.Range(0, states).Select(state => $"state {state}")];
        double[] losses = [.. Enumerable.Range(0, Million).Select(_ => source.Next())];
        long[] times = [.. Enumerable.Range(0, gap > 0 ? Million : 0).Select(k => 100L * k)];
        string[] labels = [.. Enumerable.Range(0, states > 0 ? Million : 0).Select(k => names[k % states])];
        random.Shuffle(disorder ? times : []);
        var read = Measure.Parse(measure);
        double[] seconds = new double[WarmUps + Trials];
        for (int trial = 0; trial < seconds.Length; trial++)
        {
            var window = new LossWindow(settings);
            window.Add(new SampleColumns { Losses = losses, TimesUnixNanos = times, States = labels });
            if (before is not null)
            {
                Measure.Parse(before).Evaluate(window.Distribution);
            }

            GC.Collect();
            long start = Stopwatch.GetTimestamp();
            window.Add(new Sample(0) { TimeUnixNanos = gap > 0 ? (long)(100 * Million * (1 + gap)) : null });
            _ = read.Evaluate(window.Distribution).Value!.Value;
            seconds[trial] = Turns.SecondsSince(start);
        }

        double[] warm = seconds[WarmUps..];
        Table.Row(work, Table.Time(warm.Median()), Table.Time(warm.Max()), Table.Time(seconds[..WarmUps].Max()));
    }
}
