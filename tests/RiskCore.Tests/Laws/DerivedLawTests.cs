using static RiskGrpc.Core.Tests.Laws.LawAssert;

namespace RiskGrpc.Core.Tests.Laws;

public class DerivedLawTests
{
    // The expected shortfall of an exponential or a Pareto law is an affine function of its quantile.
    [Theory]
    [InlineData("hardy_littlewood(exponential(2))", "affine(exponential(2), 1, 0.5)")]
    [InlineData("hardy_littlewood(pareto(3.5, 1))", "affine(pareto(3.5, 1), 1.4, 0.4)")]
    [InlineData("hardy_littlewood(pareto(1.01, 1))", "affine(pareto(1.01, 1), 101, 100)")]
    [InlineData("hardy_littlewood(hardy_littlewood(exponential(1)))", "affine(exponential(1), 1, 2)")]
    public void The_transform_is_the_law_it_has_in_closed_form(string transform, string closedForm)
    {
        QuantileLaw actual = Continuous(transform), expected = Continuous(closedForm);
        Near(expected.Min, actual.Min);
        Near(expected.Mean, actual.Mean);
        Near(expected.TailQuantile(0.9), actual.TailQuantile(0.9));
        Near(expected.TailQuantile(1e-40), actual.TailQuantile(1e-40));
        Near(expected.UpperMoment(4, 0), actual.UpperMoment(4, 0));
        Near(expected.LowerMoment(4, 2), actual.LowerMoment(4, 2));
    }

    [Fact]
    public void Without_a_mean_below_the_transform_has_a_lighter_lower_tail()
    {
        // For X = −pareto(½, 1), Q(p) = 1 − 1/p², so that es(p) = 1 − 1/p: the law of −pareto(1, 1).
        QuantileLaw law = Continuous("hardy_littlewood(affine(pareto(0.5, 1), -1, 0))");
        Near(1e30 - 1, law.Mirror.TailQuantile(1e-30));
        Assert.Equal(double.NegativeInfinity, law.Mean);
        Near(1, Continuous("hardy_littlewood(affine(pareto(1, 1), -1, 0))").LowerDecay.Rate);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(3000)]
    public void The_transform_of_samples_has_their_shortfalls_as_quantiles_and_the_moments_of_its_pieces(int count)
    {
        var random = new Random(count);
        double[] values =
            [.. Enumerable.Range(0, count).Select(_ => Math.Round(-Math.Log(random.NextDouble()), 3) - 1)];
        double[] weights = [.. values.Select(_ => random.NextDouble())];
        var samples = EmpiricalDistribution.Of(values, weights);
        Distribution law = Defined("hardy_littlewood('x')", samples);

        foreach (double tail in new[] { 1e-9, 0.01, 0.5, 0.99 })
        {
            Near(samples.TailAverage(0, tail), law.TailQuantile(tail), 1e-11, 1e-12);
        }

        // While the tail probability runs from a to b the quantile is x + c/t, whose powers integrate by hand.
        double first = 0, second = 0, a = 0;
        foreach (int i in Enumerable.Range(0, count).OrderByDescending(i => values[i]))
        {
            double x = values[i], b = a + weights[i] / weights.Sum(), c = samples.UpperMoment(x, 1);
            first += x * (b - a) + (c == 0 ? 0 : c * Math.Log(b / a));
            second += x * x * (b - a) + (c == 0 ? 0 : 2 * x * c * Math.Log(b / a) + c * c * (1 / a - 1 / b));
            a = b;
        }

        Near(first, law.Mean, 1e-10);
        Near(Math.Sqrt(second - first * first), law.StandardDeviation, 1e-9);
        Near(first, Defined("hardy_littlewood(hardy_littlewood('x'))", samples).Min, 1e-10);
    }

    [Fact]
    public void The_transform_of_samples_keeps_the_greatest_as_an_atom_also_when_mirrored()
    {
        var samples = EmpiricalDistribution.Of([0, 0, 0, 4]);
        Distribution law = Defined("hardy_littlewood('x')", samples);
        Assert.Equal((1, 4), (law.Min, law.Max));
        Near(0.75, law.LowerMoment(4, 0));
        Near(0.5, law.UpperMoment(2, 0));
        Assert.Equal(0, law.UpperMoment(4, 0));
        Near(0.75, Defined("affine(hardy_littlewood('x'), -0.1, 0.3)", samples) is var mirrored
            ? mirrored.UpperMoment(mirrored.Min, 0)
            : 0);
        Assert.Equal(7, Defined("hardy_littlewood('x')", EmpiricalDistribution.Of([7, 7])).Mean);
    }

    [Fact]
    public void The_transform_of_samples_keeps_its_deviation_under_a_large_offset()
    {
        double[] small = [-0.0009765625, 0, 0.00048828125, 0.001953125];
        Distribution near = Defined("hardy_littlewood('x')", EmpiricalDistribution.Of(small));
        Distribution far = Defined("hardy_littlewood('x')", EmpiricalDistribution.Of([.. small.Select(x => x + 1e9)]));
        Near(near.StandardDeviation, far.StandardDeviation, 1e-9);
        Near(near.Max - near.Mean, far.Centred().Max - far.Centred().Mean, 1e-9);
    }

    [Fact]
    public void An_affine_feed_keeps_its_order_weights_states_and_background()
    {
        var window = new LossWindow();
        window.Add(
            new SampleColumns
            {
                Losses = [3, 1, 2],
                Weights = [1, 0, 2],
                States = ["a", "b",
                "b"],
                Background = [7, 8, 9]
            });
        SampleArrays samples =
            ((EmpiricalDistribution)Defined("affine(affine('x', 2, 1), -1, 0)", window.Distribution)).Samples()!;
        Assert.Equal([-7, -3, -5], samples.Losses);
        Assert.Equal([1, 0, 2], samples.Weights!);
        Assert.Equal(["a", "b", "b"], samples.States!);
        Assert.Equal([7, 8, 9], samples.Background!);
    }

    [Fact]
    public void An_affine_feed_of_merged_samples_stays_merged()
    {
        var window = new LossWindow(new WindowSettings { SignificantDigits = 2 });
        window.Add(new SampleColumns { Losses = [1, 1, 2, 4], States = ["a", "a", "a", "b"] });
        var law = (EmpiricalDistribution)Defined("affine('x', -1, 0.125)", window.Distribution);
        Assert.Null(law.Samples());
        Near(4, law.SampleSize);
        Near(-1.875, law.Mean);
        Near(-3.875, law.GivenState("b")!.Mean);
    }
}
