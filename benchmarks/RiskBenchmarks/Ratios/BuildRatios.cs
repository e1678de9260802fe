using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>This build of RiskCore beside another, on streams that move the floor or cannot have one.</summary>
internal static class BuildRatios
{
    private static readonly string[] Tails = ["var(0.99)", "es(0.975)"];

    /// <param name="path">The other build's RiskGrpc.Core.dll.</param>
    public static void Beside(string path)
    {
        Assembly other = new AssemblyLoadContext("other").LoadFromAssemblyPath(Path.GetFullPath(path));
        Table.Begin("tick at 1e6", "this build", "its longest tick", "the other", "ratio", "target");
        Row(other, "steady", (_, loss) => (loss, 1), Tails);
        Row(other, "rising", (index, loss) => (index + loss, 1), Tails);
        Row(other, "falling", (index, loss) => (loss - index, 1), Tails);
        Row(other, "switching regimes", (index, loss) => (index / 400_000 % 4 == 0 ? 10 * loss : loss, 1), Tails);
        Row(other, "with `mean` and `stdev` too", (_, loss) => (loss, 1), [.. Tails, "mean", "stdev"]);
        Row(other, "`gini`", (_, loss) => (loss, 1), ["gini"]);
        Row(other, "weighted", (index, loss) => (loss, 1.5 + (index % 7)), Tails);
    }

    // Means and not medians, over whole turnovers, so that every pass is paid for.
    private static void Row(Assembly other, string work, Func<long, double, (double, double)> stream, string[] measures)
    {
        const int Rounds = 80, Ticks = BuildTicker.Size / 50, WarmUp = 10;
        BuildTicker ours = new(typeof(LossWindow).Assembly, stream, measures), theirs = new(other, stream, measures);
        double ourSeconds = 0, theirSeconds = 0;
        for (int round = -WarmUp; round < Rounds; round++)
        {
            (double own, double others) = (Seconds(ours, Ticks), Seconds(theirs, Ticks));
            (ourSeconds, theirSeconds) = round < 0 ? (0, 0) : (ourSeconds + own, theirSeconds + others);
            Turns.RequireSame(ours.Results, theirs.Results, 1e-9, "the other build");
        }

        double longest = Enumerable.Range(0, Rounds * Ticks).Max(_ => Seconds(ours, 1));
        Table.Row(
            work, Table.Time(ourSeconds / (Rounds * Ticks)), Table.Time(longest),
            Table.Time(theirSeconds / (Rounds * Ticks)),
            $"{ourSeconds / theirSeconds:F2}× the time", Table.Target("≤ 1×", ourSeconds <= theirSeconds));
    }

    private static double Seconds(Ticker ticker, int ticks)
    {
        long start = Stopwatch.GetTimestamp();
        for (int tick = 0; tick < ticks; tick++)
        {
            ticker.Tick();
        }

        return Turns.SecondsSince(start);
    }
}
