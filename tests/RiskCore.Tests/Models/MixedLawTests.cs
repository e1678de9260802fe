using RiskGrpc.Core.Tests.Measures;
using static RiskGrpc.Core.Tests.Laws.LawAssert;
using static RiskGrpc.Core.Tests.Models.Series;

namespace RiskGrpc.Core.Tests.Models;

/// <summary>
/// Distributions with atoms and jumps, held to sets of samples that the tree measures by other means.
/// </summary>
public class MixedLawTests
{
    private static readonly Measure[] Measures = Array.ConvertAll(
    [
        .. Catalogue.Entries.Where(entry => entry.Name != "under").SelectMany(entry => entry.Examples),
        "var(0.5)", "var(0.5, upper)", "var(0.25)", "es(0.5)", "es(0.3)", "stop_loss(0.77, 2)", "stop_loss(-0.77, 3)",
        "stop_loss(0.5, 0)", "stop_loss(-0.5, 0)", "extropy(0.1)", "evar(0.3)", "entropic(0.5)", "tail_gini(0.2)",
        "cost_of_capital(wrt, 0, 0.5, 0.33)", "cost_of_capital(wrt, 0, 0.5, -0.77)", "asymptotic_variance(gini)",
        "asymptotic_variance(cost_of_capital(ph(0.8), 0, 0.5, -0.77))", "asymptotic_variance(tail_gini(0.21))",
    ], Measure.Parse).Where(measure => !measure.NeedsSamples).ToArray();

    // Tenths, so that they tie, with a tail above 1.5.
    private static readonly double[] Losses =
        [.. Gaussian(7, 160).Select(x => Math.Round(x / 2, 1)), .. Pareto(7, 40, -0.2).Select(y => 1.5 + y)];

    [Theory]
    [InlineData("layer(@, -0.55, 1.5)")]
    [InlineData("layer(@, 0, 1)")]
    [InlineData("affine(layer(@, -3, 4), -1, 3)")]
    [InlineData("net(layer(@, -1, 2.25), 0.5, 0.62)")]
    [InlineData("net(affine(layer(@, -1, 2.25), -2, 2), -0.5, 1)")]
    [InlineData("hardy_littlewood(layer(@, -0.55, 1.5))")]
    public void Below_its_threshold_a_fitted_tail_is_exactly_the_samples(string model)
    {
        Distribution samples = Apply(model.Replace("@", "self"), Losses).Distribution!;
        Distribution spliced = Apply(model.Replace("@", "gpd_tail(self, 1.5)"), Losses).Distribution!;
        AssertSame(samples, spliced, 1e-7);
        Assert.All(
            ["fsd", "ssd", "icx(4)"],
            order => Assert.Equal(Verdict.Equal, Order.Parse(order).Compare(samples, spliced).Verdict));
    }

    [Theory]
    [InlineData("@")]
    [InlineData("affine(@, -1, 0)")]
    [InlineData("layer(@, 0.25, 2)")]
    [InlineData("net(@, 0.25, 2)")]
    [InlineData("affine(net(@, 2, 1), -1, 1)")]
    public void A_fitted_tail_is_the_limit_of_samples_from_it(string model)
    {
        ModelParameters fit = Apply("gpd_tail(self, 1.5)", Losses).Fits[0];
        (double shape, double scale) = (fit["xi"], fit["beta"]);
        Assert.InRange(shape, -0.9, -0.1);

        // The midpoints of narrow cells in −ln P(X > x | X > u).
        const double Step = 5e-4;
        double[] depths = [.. Enumerable.Range(0, 200_000).Select(k => (k + 0.5) * Step)];
        var fine = new Book(
            [.. Losses[..160], .. depths.Select(t => 1.5 + (scale * (Math.Exp(shape * t) - 1) / shape))],
            [.. Losses[..160].Select(_ => 1.0), .. depths.Select(t => 80 * Math.Exp(-t) * Math.Sinh(Step / 2))]);

        AssertSame(
            RiskModel.Parse(model.Replace("@", "self")).Apply(fine.Law()).Distribution!,
            Apply(model.Replace("@", "gpd_tail(self, 1.5)"), Losses).Distribution!,
            2e-3);
    }

    // E min((X − a)₊, l) is e⁻ᵃ(1 − e⁻ˡ) for the exponential, and a difference of square roots for this Pareto.
    [Theory]
    [InlineData("mean", "layer(exponential(1), 2, 3)", 0.12859733623752723)]
    [InlineData("mean", "net(exponential(1), 2, 3)", 0.87140266376247277)]
    [InlineData("mean", "layer(exponential(1), 50, 1e60)", 1.9287498479639178e-22)]
    [InlineData("mean", "layer(pareto(0.5, 1), 3, 5)", 2)]
    [InlineData("mean", "net(pareto(0.5, 1), 3, 5)", double.PositiveInfinity)]
    [InlineData("stop_loss(2, 0)", "net(exponential(1), 2, 3)", 0.006737946999085467)]
    [InlineData("var(0.95)", "net(exponential(1), 2, 3)", 2)]
    [InlineData("evar(0.999)", "layer(exponential(1), 2, 3)", 3)]
    [InlineData("es(0.5)", "layer(exponential(1), -9, 4)", 4)]
    public void Reinsurance_of_a_continuous_law_is_its_closed_form(string measure, string law, double expected) =>
        Near(expected, ValueOf(measure, law));

    [Fact]
    public void Reinsurance_lowers_the_risk_of_a_fitted_tail_in_every_order()
    {
        Distribution gross = Apply("gpd_tail(self, 1.5)", Losses).Distribution!;
        Distribution net = Apply("net(gpd_tail(self, 1.5), 0.25, 2)", Losses).Distribution!;
        Assert.All(
            ["fsd", "ssd", "tsd"],
            order => Assert.Equal(Verdict.FirstLessRisky, Order.Parse(order).Compare(net, gross).Verdict));
    }

    private static void AssertSame(Distribution expected, Distribution actual, double tolerance)
    {
        var context = new EvaluationContext(Resolve: _ => Book.UpTo(3).Law());
        Assert.Equal("", string.Join('\n', Measures
            .Select(m => (m.Text, Expected: m.Evaluate(expected, context).Value, m.Evaluate(actual, context).Value))
            .Where(row => row.Expected != row.Value
                && !(Math.Abs(row.Value - row.Expected ?? 1) <= tolerance * (Math.Abs(row.Expected ?? 0) + 1)))));
    }
}
