using MathNet.Numerics.Distributions;
using static RiskGrpc.Core.Tests.Laws.LawAssert;

namespace RiskGrpc.Core.Tests.Laws;

public class NumericalDominanceTests
{
    [Theory]
    // Hürlimann, Proposition 5.3: equal means and variances.
    [InlineData("weibull(0.5, 0.5)", "pareto(2.5, 1.5)", "cx(3)", Verdict.FirstLessRisky)]
    [InlineData("weibull(0.5, 0.5)", "pareto(2.5, 1.5)", "icx(2)", Verdict.Neither)]
    [InlineData("weibull(0.5, 0.5)", "pareto(2.5, 1.5)", "cx(4)", Verdict.Neither)]
    // Normal laws: fsd needs equal deviations; icx needs both the mean and the deviation to be no greater.
    [InlineData("normal(0, 1)", "normal(0.001, 1)", "fsd", Verdict.FirstLessRisky)]
    [InlineData("normal(0, 1)", "normal(1, 1.1)", "fsd", Verdict.Neither)]
    [InlineData("normal(0, 1)", "normal(1, 1.1)", "ssd", Verdict.FirstLessRisky)]
    [InlineData("normal(0, 1)", "normal(1, 0.9)", "icx(4)", Verdict.Neither)]
    [InlineData("normal(1e-6, 1)", "normal(0, 2)", "tsd", Verdict.Neither)]
    [InlineData("normal(1e9, 1e-3)", "normal(1e9, 2e-3)", "cx(2)", Verdict.FirstLessRisky)]
    [InlineData("normal(0, 1e-100)", "normal(0, 2e-100)", "icx(4)", Verdict.FirstLessRisky)]
    [InlineData("normal(0, 1)", "normal(1, 2)", "cx(2)", Verdict.Neither)]
    [InlineData("normal(-3, 1)", "normal(-1, 1)", "sl(2)", Verdict.FirstLessRisky)]
    [InlineData("normal(-3, 1)", "normal(-1, 1)", "sl(3)", Verdict.Neither)]
    // A t law is a normal one with a random scale; its tail is heavier than any lognormal's.
    [InlineData("normal(0, 1)", "student_t(3)", "cx(2)", Verdict.FirstLessRisky)]
    [InlineData("student_t(5)", "lognormal(3, 1)", "ssd", Verdict.Neither)]
    [InlineData("exponential(1)", "pareto(0.5, 0.5)", "fsd", Verdict.FirstLessRisky)]
    [InlineData("normal(0, 1)", "hardy_littlewood(normal(0, 1))", "fsd", Verdict.FirstLessRisky)]
    // One law, spelt in two ways.
    [InlineData("exponential(0.1)", "weibull(1, 10)", "cx(4)", Verdict.Equal)]
    [InlineData("hardy_littlewood(exponential(1))", "affine(exponential(1), 1, 1)", "fsd", Verdict.Equal)]
    [InlineData("hardy_littlewood(pareto(3, 1))", "affine(pareto(3, 1), 1.5, 0.5)", "cx(3)", Verdict.Equal)]
    // Divergence.
    [InlineData("pareto(3, 100)", "pareto(2, 1)", "tsd", Verdict.FirstLessRisky)]
    [InlineData("pareto(1.5, 1)", "pareto(2, 1)", "tsd", Verdict.None)]
    [InlineData("affine(pareto(1, 1), -1, 0)", "affine(pareto(1, 2), -1, 0)", "cx(2)", Verdict.None)]
    [InlineData("affine(pareto(1, 2), -1, 0)", "affine(pareto(1, 1), -1, 0)", "tsd", Verdict.FirstLessRisky)]
    public void Laws_are_ordered_as_theory_says(string first, string second, string order, Verdict expected) =>
        Check(Law.Parse(first), Law.Parse(second), order, expected);

    [Theory]
    // The bin means of a law precede it in the convex order.
    [InlineData("cx(2)", Verdict.FirstLessRisky)]
    [InlineData("icx(4)", Verdict.FirstLessRisky)]
    [InlineData("fsd", Verdict.Neither)]
    public void Samples_are_compared_with_a_law(string order, Verdict expected) =>
        Check(EmpiricalDistribution.Of(NormalBinMeans(200)), Law.Parse("normal(0, 1)"), order, expected);

    [Theory]
    [InlineData("fsd")]
    [InlineData("ssd")]
    [InlineData("icx(4)")]
    public void An_endless_tail_outlasts_samples_however_far_out_they_lie(string order) =>
        Check(EmpiricalDistribution.Of([1e3, 1e6]), Law.Parse("normal(0, 1)"), order, Verdict.Neither);

    [Fact]
    public void One_sample_out_of_place_between_the_grids_points_is_found()
    {
        // Each sample lies at the lower end of its bin, so they precede the law until one of them moves up a little.
        double[] values = [.. Enumerable.Range(0, 5000).Select(k => -Math.Log(1 - k / 5000.0))];
        Check(EmpiricalDistribution.Of(values), Law.Parse("exponential(1)"), "fsd", Verdict.FirstLessRisky);
        values[2345] += 1e-6;
        Check(EmpiricalDistribution.Of(values), Law.Parse("exponential(1)"), "fsd", Verdict.Neither);
    }

    [Fact]
    public void A_crossing_between_two_neighbouring_samples_is_found()
    {
        double[] values = NormalBinMeans(200);
        values[116] -= 1e-4;
        values[117] += 1e-4;
        Check(EmpiricalDistribution.Of(values), Law.Parse("normal(0, 1)"), "ssd", Verdict.Neither);
    }

    [Theory]
    [InlineData("fsd")]
    [InlineData("tsd")]
    public void Samples_precede_their_Hardy_Littlewood_transform(string order)
    {
        var samples = EmpiricalDistribution.Of(NormalBinMeans(50));
        Check(samples, Defined("hardy_littlewood('x')", samples), order, Verdict.FirstLessRisky);
    }

    [Fact]
    public void A_comparison_stops_when_its_caller_leaves() => Assert.Throws<OperationCanceledException>(() =>
        NumericalDominance.Compare(
            Order.Parse("ssd"), Law.Parse("normal(0, 1)"), Law.Parse("normal(0, 2)"), new(canceled: true)));

    private static double[] NormalBinMeans(int count)
    {
        double Edge(int k) => k == 0 || k == count ? 0 : Normal.PDF(0, 1, Normal.InvCDF(0, 1, (double)k / count));
        return [.. Enumerable.Range(0, count).Select(k => count * (Edge(k) - Edge(k + 1)))];
    }

    private static void Check(Distribution first, Distribution second, string order, Verdict expected)
    {
        DominanceResult result = Order.Parse(order).Compare(first, second);
        Assert.Equal(expected, result.Verdict);
        Assert.Contains(expected == Verdict.None ? "no verdict" : "1e-8", result.Note);
        Assert.Equal(
            expected == Verdict.FirstLessRisky ? Verdict.SecondLessRisky : expected,
            Order.Parse(order).Compare(second, first).Verdict);
        if (result.AgainstFirst is { Threshold: not null } against)
        {
            Assert.True(against.First > against.Second || result.Note!.Contains("round to the same"), $"{against}");
        }

        if (result.AgainstSecond is { Threshold: not null } other)
        {
            Assert.True(other.Second > other.First || result.Note!.Contains("round to the same"), $"{other}");
        }
    }
}
