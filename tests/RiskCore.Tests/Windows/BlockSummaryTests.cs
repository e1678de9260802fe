using static RiskGrpc.Core.Tests.Distributions.HardSamples;

namespace RiskGrpc.Core.Tests.Windows;

/// <summary>The measures that read summaries of the queue's blocks, held to plain loops.</summary>
public class BlockSummaryTests
{
    [Theory]
    [InlineData(1_000, 0, 0, "unit")]
    [InlineData(1_024, 0, 0, "small integers")]
    [InlineData(130, 0, 0, "any")]
    [InlineData(0, 0, 0, "wild")]
    [InlineData(0, 9_000, 0, "unit")]
    [InlineData(700, 9_000, 0, "small integers")]
    [InlineData(900, 0, 5, "any")]
    public void Drawdowns_and_entropic_risk_follow_every_kind_of_change(
        int count, int nanoseconds, double halfLife, string weighting)
    {
        var random = new Random(count);
        var naive = new NaiveWindow(
            new() { Count = count, Duration = TimeSpan.FromTicks(nanoseconds / 100), HalfLife = halfLife });
        long clock = 0;
        Sample Next() => new(Loss("heavy", random, 0) / 20)
        {
            Weight = Weight(weighting, random),
            TimeUnixNanos = nanoseconds > 0 ? (clock += 10) - (random.Next(4) == 0 ? random.Next(9_000) : 0) : null,
        };

        naive.Add(Next() with { Loss = -1e18, Weight = 1 });
        for (int step = 0; step < 300; step++)
        {
            clock += step == 150 ? 8_500 : 0;
            int length = step == 200 ? 2_000 : step % 5 == 0 ? random.Next(1, 150) : 1;
            naive.Add([.. Enumerable.Range(0, length).Select(_ => Next())]);
            if (step % 4 == 3)
            {
                naive.Amend(random.Next(naive.Held.Count), old => Next() with { TimeUnixNanos = old.TimeUnixNanos });
            }

            double Of(string measure) => Measure.Parse(measure).Evaluate(naive.Window.Distribution).Value!.Value;
            double depth = 0, deepest = 0, value = 1, fall = 0;
            foreach (double loss in naive.Losses)
            {
                deepest = Math.Max(deepest, depth = Math.Max(depth + loss, 0));
                fall = Math.Max(fall, 1 - (value = Math.Min(value * (1 - loss), 1)));
            }

            AssertClose(deepest, Of("max_drawdown"), 1e-3);
            AssertClose(fall, Of("max_drawdown(compounded)"), 1e-3);

            // For a while there are more of them than a window keeps.
            double max = naive.Losses.Max(), total = naive.Held.Sum(naive.WeightOf);
            double[] thetas = step is > 50 and < 60 ? [0.01, 3, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6] : [0.01, 3];
            foreach (double theta in thetas)
            {
                double mass = naive.Held.Sum(item => naive.WeightOf(item) * Math.Exp((item.Sample.Loss - max) / theta));
                AssertClose(max + (theta * Math.Log(mass / total)), Of($"entropic({theta})"), 1);
            }
        }
    }

    [Fact]
    public void A_gentle_tilt_keeps_its_digits_across_blocks()
    {
        // For ±1 it is θ ln cosh(1/θ), which is 1/2θ to sixteen digits.
        double[] losses = [.. Enumerable.Range(0, 2_000).Select(k => k < 1_000 ? -1.0 : 1)];
        AssertClose(0.5e-8, Measure.Parse("entropic(1e8)").Evaluate(losses).Value!.Value, 1, 1e-14);
    }

    [Theory]
    [InlineData("stdev", 0)]
    [InlineData("max_drawdown", 0)]
    [InlineData("entropic(2)", 0)]
    [InlineData("es(0.975)", 0.95)]
    [InlineData("var(0.99)", 0.95)]
    [InlineData("mean", 0.95)]
    public void A_tick_neither_copies_the_window_nor_sorts_its_body(string text, double confidence)
    {
        var (random, measure) = (new Random(1), Measure.Parse(text));
        var window = new LossWindow(new() { Count = 50_000 });
        window.Add(new SampleColumns { Losses = [.. Enumerable.Range(0, 50_000).Select(_ => random.NextDouble())] });
        measure.Evaluate(window.Distribution, confidence);
        long before = GC.GetAllocatedBytesForCurrentThread();
        window.Add(2);
        Estimate estimate = measure.Evaluate(window.Distribution, confidence);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5_000);
        Assert.Equal((true, confidence > 0), (estimate.Value > 0, estimate.StandardError > 0));
        Assert.InRange(window.HeldBytes, 0, 14 * window.Count);
        Assert.InRange(measure.WorkOn(window.Empirical.Size, confidence).Nanoseconds, 0, 20_000);
    }

    [Theory]
    [MemberData(nameof(Trees.RadixSortTests.Shapes), MemberType = typeof(Trees.RadixSortTests))]
    public void A_standard_error_from_the_tail_equals_that_from_every_samples_influence(string shape)
    {
        var random = new Random(2);
        double[] losses = [.. Enumerable.Range(0, 2_001).Select(k => Loss(shape, random, k))];
        Functional[] measures =
        [
            PiecewiseDistortion.Mean, PiecewiseDistortion.Shortfall(Level.OfTail(0.025)),
            PiecewiseDistortion.Shortfall(Level.OfTail(0.9999)), new Quantile(Level.OfTail(0.01)),
            new InterpolatedQuantile(Level.OfTail(0.3), 7),
        ];
        Assert.All(measures, measure => AssertClose(
            SampleInfluence.Of(measure, EmpiricalDistribution.Of(losses), default).StandardError(),
            measure.InfluenceDeviation(EmpiricalDistribution.Of(losses)) / Math.Sqrt(losses.Length)));
    }
}
