using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>The rows that measure RiskCore alone.</summary>
internal static class CoreRatios
{
    private const int Million = 1_000_000;

    public static readonly string[] Solved = ["extropy(4)", "expectile(0.99)", "mean_deviation(gini, convex_exp(1))"];

    /// <summary>The measures that need no sorted body.</summary>
    public static void Tails()
    {
        ProductTicker small = ProductTicker.Steady(1_000), middle = ProductTicker.Steady(100_000),
            large = ProductTicker.Steady(Million);
        Table.Faster("tick, window 1e6", "a sorted array", Turns.Race(large, new SortedArrayTicker(large)), 400);
        Table.Faster("tick, window 1e6", "MathNet selection", Turns.Race(large, new MathNetTicker(large)), 5_000);
        Table.Faster("tick, window 1e3", "MathNet selection", Turns.Race(small, new MathNetTicker(small)), 4);
        Table.Within("tick, window 1e6", "our own at 1e5", Turns.Time(large, middle), 2);
        ProductTicker tenThousand = ProductTicker.Steady(10_000);
        Table.Within("tick with `es` and its interval, 1e6", "our own at 1e4",
            Turns.Time(large.WithInterval("es(0.975)"), tenThousand.WithInterval("es(0.975)")), 3);
        foreach (string measure in new[] { "max_drawdown", "entropic(1)" })
        {
            Table.Within($"tick with `{measure}`, 1e6", "our own at 1e4",
                Turns.Time(large.Reading(measure), tenThousand.Reading(measure)), 3);
        }

        BytesPerSample("memory per sample, when only tails are read", whole: false, 12);
    }

    /// <summary>The measures that keep every sample sorted.</summary>
    public static void Body()
    {
        ProductTicker middle = ProductTicker.Steady(100_000, whole: true),
            large = ProductTicker.Steady(Million, whole: true);
        ProductTicker lookback = large.Reading("lookback");
        Table.Faster(
            "tick with `lookback`, 1e6", "a scalar pass", Turns.Race(lookback, new LookbackPassTicker(large)), 600);
        Table.Faster("tick with `lookback`, 1e6", "a dot product with stored coefficients",
            Turns.Race(lookback, new LookbackDotTicker(large)));
        foreach (string measure in new[] { "dual_power(5)", "exp_spectral(10)", "wang(0.5)", "ph(0.7)" })
        {
            Table.Within(
                $"tick with `{measure}`, 1e6", "`lookback`", Turns.Time(large.Reading(measure), lookback), 1.5);
        }

        Table.Within("tick with extropy, expectile and Gini, 1e6", "our own at 1e5",
            Turns.Time(large.Reading(Solved), middle.Reading(Solved)), 2);
        Dominance(large, "crossing", -0.1, Verdict.Neither);
        Dominance(large, "clearly ordered", 0.1, Verdict.FirstLessRisky);
        Memory(large);
    }

    public static void Libraries()
    {
        foreach (int exponent in new[] { 3, 4, 5, 6 })
        {
            ProductTicker ours = ProductTicker.Steady((int)Math.Pow(10, exponent));

            // QLNet's quantile is the next sample up, and its tail leaves out the boundary sample.
            Table.Faster($"tick, window 1e{exponent}", "QLNet",
                Turns.Race(ours, new QLNetTicker(ours), 200.0 / ours.Window.Count, checks: 1));

            var digest = new DigestTicker(ours);
            ours.Tick();
            digest.Tick();
            string[] errors =
                [.. digest.Results.Zip(ours.Results, (theirs, exact) => $"{100 * Math.Abs((theirs / exact) - 1):F3}%")];
            Table.Faster($"tick, window 1e{exponent}", $"a t-digest (VaR off by {errors[0]}, ES by {errors[1]})",
                Turns.Time(ours, digest));
        }
    }

    private static void Dominance(ProductTicker first, string shape, double shift, Verdict expected)
    {
        var ours = new DominanceTicker(first, shift);
        ours.Tick();
        Turns.RequireSame(ours.Results, [(double)expected], 0, "the construction");
        Table.Faster($"tick with `ssd`, two windows of 1e6, {shape}", "a merge of two sorted arrays",
            Turns.Race(ours, new MergeTicker(ours)), 100);
    }

    private static void BytesPerSample(string work, bool whole, int most)
    {
        long before = GC.GetTotalMemory(forceFullCollection: true);
        ProductTicker fresh = ProductTicker.Steady(Million, whole: whole);
        double bytes = (GC.GetTotalMemory(forceFullCollection: true) - before) / (double)fresh.Window.Count;
        Table.Row(work, $"{bytes:F1} bytes", "a sorted value and its arrival order", "16 bytes", $"{bytes / 16:F2}×",
            Table.Target($"≤ {most} bytes", bytes <= most));
    }

    private static void Memory(ProductTicker steady)
    {
        BytesPerSample("memory per sample, when the body is read", whole: true, 48);
        ProductTicker everything = steady.Reading(["var(0.99)", "es(0.975)", "lookback", .. Solved]);
        everything.Tick();
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        for (int tick = 0; tick < 100_000; tick++)
        {
            everything.Tick();
        }

        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        Table.Row("allocation in 100,000 ticks with all these measures", $"{allocated} bytes", "", "", "",
            Table.Target("0", allocated == 0));
    }
}
