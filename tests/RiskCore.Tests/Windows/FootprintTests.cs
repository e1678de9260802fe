using System.Runtime.CompilerServices;

namespace RiskGrpc.Core.Tests.Windows;

/// <summary>Holds the bounds on a window's bytes to the objects that it keeps alive.</summary>
public class FootprintTests
{
    private static readonly Measure[] Everything = Array.ConvertAll(
        ["es(0.99)", "stdev", "max_drawdown", "entropic(1)", "lookback", "environment(mad, mean)"], Measure.Parse);

    [Theory]
    [InlineData("bare", 60_000, 1)]
    [InlineData("rising", 60_000, 1)]
    [InlineData("thinned", 60_000, 1)]
    [InlineData("every column", 30_000, 1)]
    [InlineData("stragglers", 30_000, 1)]
    [InlineData("decay", 30_000, 1)]
    [InlineData("merged", 30_000, 1)]
    [InlineData("a state each", 1_000, 3)]
    [InlineData("bare", 1, 1_000)]
    [InlineData("every column", 250, 100)]
    public void The_bounds_hold_and_are_within_a_small_factor(string kind, int count, int windows)
    {
        // What all windows share, such as the measures' tables, belongs to none of them. The budget leads on to the
        // windows of other tests.
        var heap = new HeapWalk(typeof(CacheBudget));
        heap.BytesOf(Make(kind, 300, read: true).Window);
        heap.BytesOf(Everything);
        LossWindow window = null!;
        foreach (bool read in new[] { false, true })
        {
            var all = Enumerable.Range(0, windows).Select(_ => Make(kind, count, read)).ToArray();
            long measured = all.Sum(one => heap.BytesOf(one.Window)), held = all.Sum(one => one.Window.HeldBytes);
            Assert.InRange(held, measured, 3 * measured);
            Assert.InRange(all.Sum(one => one.Window.Footprint.MostBytes), held, all.Sum(one => one.Planned.MostBytes));
            window = all[0].Window;
        }

        Assert.InRange(heap.BytesOf(Read(window.Empirical.Snapshot())), 1, window.Footprint.CopyBytes);
    }

    [Fact]
    public void The_walk_counts_what_the_runtime_allocated()
    {
        Build();
        long before = GC.GetAllocatedBytesForCurrentThread();
        object built = Build();
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.Equal(allocated, new HeapWalk().BytesOf(built));

        static object Build()
        {
            Links links = default;
            (links[0], links[2]) = (new double[9], new List<(int, string)>(3) { (1, new('x', 5)) });
            return Tuple.Create(links, links[0]);
        }
    }

    [Theory]
    [InlineData("bare")]
    [InlineData("every column")]
    [InlineData("decay")]
    public void A_first_read_allocates_no_more_than_its_bound(string kind)
    {
        LossWindow window = Make(kind, 30_000, read: false).Window;
        long before = GC.GetAllocatedBytesForCurrentThread();
        _ = window.Empirical.Gini;
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 1, window.Footprint.WorkingBytes);
    }

    private static EmpiricalDistribution Read(EmpiricalDistribution law)
    {
        Array.ForEach(Everything, measure => measure.Evaluate(law));
        return law;
    }

    private static (LossWindow Window, WindowFootprint Planned) Make(string kind, int count, bool read)
    {
        var random = new Random(count);
        var window = new LossWindow(kind switch
        {
            "stragglers" => new() { Duration = TimeSpan.FromTicks(count) },
            "decay" => new() { Count = count, HalfLife = count / 300.0 },
            "merged" => new() { SignificantDigits = 9 },
            _ => new() { Count = count },
        });
        int samples = kind == "merged" ? count : 2 * count;
        int states = kind == "a state each" ? count : kind == "every column" ? 7 : 0;
        for (int k = 0; k < samples; k++)
        {
            // A thinned window fills its leaves, and then takes five in eight of their entries away.
            double loss = kind == "rising" || (kind == "thinned" && k < count) ? k : random.NextDouble();
            if (kind == "thinned" && k >= count)
            {
                window.Amend(k - count, new(k % 8 < 3 ? k - count : -loss));
            }
            else
            {
                window.Add(new Sample(loss)
                {
                    Weight = kind == "every column" ? 1 + loss : 1,
                    Background = kind == "every column" ? loss : null,
                    TimeUnixNanos = kind is "stragglers" or "every column" ? 100L * (k - random.Next(count / 2)) : null,
                    State = states > 0 ? $"{k % states:D6}" : "",
                });
            }

            if (read && ((k + 1) % ((count / 2) + 1) == 0 || k == samples - 1))
            {
                Read(window.Empirical);
            }
        }

        OptionalColumns columns =
            kind == "every column" ? OptionalColumns.Weights | OptionalColumns.Times | OptionalColumns.Background : 0;
        return (window, WindowFootprint.Of(window.Settings).After(samples, columns, states, 6 * states));
    }

    [InlineArray(3)]
    private struct Links
    {
        private object? _first;
    }
}
