using System.Runtime.CompilerServices;

namespace RiskGrpc.Core.Tests.Windows;

/// <summary>Holds the bounds on a window's bytes to the garbage collector's measure, so it runs alone.</summary>
[Collection(nameof(FootprintTests))]
[CollectionDefinition(nameof(FootprintTests), DisableParallelization = true)]
public class FootprintTests
{
    // What the test runner's own threads may allocate meanwhile.
    private const int Noise = 40_000;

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
        Make(kind, 300, read: true);
        foreach (bool read in new[] { false, true })
        {
            (long measured, long held, long most, long planned) = Weigh(
                () => Enumerable.Range(0, windows).Select(_ => Make(kind, count, read)).ToArray(),
                all => (all.Sum(one => one.Window.HeldBytes), all.Sum(one => one.Window.Footprint.MostBytes),
                    all.Sum(one => one.Planned.MostBytes)));
            Assert.InRange(held, measured - Noise, (3 * measured) + Noise);
            Assert.InRange(most, held, planned);
        }

        LossWindow window = Make(kind, count, read: true).Window;
        (long copies, long bound, _, _) = Weigh(
            () => Enumerable.Range(0, windows).Select(_ => Read(window.Empirical.Snapshot())).ToArray(),
            _ => (windows * window.Footprint.CopyBytes, 0, 0));
        Assert.InRange(copies, 0, bound + Noise);
    }

    [Theory]
    [InlineData("bare")]
    [InlineData("every column")]
    [InlineData("decay")]
    public void A_first_read_and_an_export_allocate_no_more_than_their_bounds(string kind)
    {
        LossWindow window = Make(kind, 30_000, read: false).Window;
        long before = GC.GetAllocatedBytesForCurrentThread();
        _ = window.Empirical.Gini;
        long sorted = GC.GetAllocatedBytesForCurrentThread();
        window.Empirical.Samples();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - sorted, 1, window.Footprint.ExportBytes);
        Assert.InRange(sorted - before, 1, window.Footprint.WorkingBytes);
    }

    /// <summary>The bytes that go when the thing does.</summary>
    private static (long Measured, long, long, long) Weigh<T>(Func<T> make, Func<T, (long, long, long)> bounds)
    {
        (long with, (long first, long second, long third)) = WhileAlive(make, bounds);
        return (with - GC.GetTotalMemory(forceFullCollection: true), first, second, third);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (long, TBounds) WhileAlive<T, TBounds>(Func<T> make, Func<T, TBounds> bounds)
    {
        T thing = make();
        return (GC.GetTotalMemory(forceFullCollection: true), bounds(thing));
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
}
