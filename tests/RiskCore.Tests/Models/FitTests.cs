using RiskGrpc.Core.Tests.Measures;
using static RiskGrpc.Core.Tests.Laws.LawAssert;
using static RiskGrpc.Core.Tests.Models.Series;

namespace RiskGrpc.Core.Tests.Models;

public class FitTests
{
    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e9)]
    public void A_GARCH_fit_recovers_the_parameters_of_a_simulation(double unit)
    {
        double[] x = Garch(1, 20_000, 0.05 * unit, 0.05 * unit * unit, 0.1, 0.85);
        ModelParameters fit = Assert.Single(Apply("garch_scaled(self)", x).Fits);
        Assert.Equal(0.05, fit["mu"] / unit, 0.02);
        Assert.Equal(0.05, fit["omega"] / unit / unit, 0.015);
        Assert.Equal(0.1, fit["alpha"], 0.015);
        Assert.Equal(0.85, fit["beta"], 0.02);
    }

    [Fact]
    public void The_GARCH_fit_is_a_maximum_of_the_plain_likelihood_and_scales_by_its_volatility()
    {
        double[] x = Garch(2, 1_000, 3, 0.2, 0.15, 0.7);
        FittedModel model = Apply("garch_scaled(self)", x);
        double[] best = [.. model.Fits[0].Values.Take(4).Select(pair => pair.Value)];
        List<double> Variances(double[] p)
        {
            List<double> variances = [p[1] + ((p[2] + p[3]) * x.Average(loss => Math.Pow(loss - p[0], 2)))];
            Array.ForEach(x, loss => variances.Add(p[1] + (p[2] * Math.Pow(loss - p[0], 2)) + (p[3] * variances[^1])));
            return variances;
        }

        double Likelihood(double[] p) =>
            -x.Zip(Variances(p), (loss, variance) => Math.Log(variance) + (Math.Pow(loss - p[0], 2) / variance)).Sum();
        Assert.All(Neighbours(best), near => Assert.True(Likelihood(near) < Likelihood(best)));

        List<double> fitted = Variances(best);
        Assert.All(LossesOf(model), (loss, t) =>
            Near(best[0] + ((x[t] - best[0]) * Math.Sqrt(fitted[^1] / fitted[t])), loss));
    }

    [Fact]
    public void GARCH_converges_on_short_series_with_and_without_clusters() =>
        Assert.All(Enumerable.Range(0, 240), seed => Assert.Null(Apply("garch_scaled(self)", (seed % 4) switch
        {
            0 => Gaussian(seed, 250),
            1 => Garch(seed, 250, 0, 0.01, 0.1, 0.895),
            2 => Pareto(seed, 100, 0.3),
            _ => Garch(seed, 30, 0, 0.3, 0.5, 0.2),
        }).Note));

    [Fact]
    public void GARCH_says_where_it_has_nothing_to_fit()
    {
        Assert.Contains("constant losses", Apply("garch_scaled(self)", new double[100]).Note);

        FittedModel stale = Apply("garch_scaled(self)", [.. Gaussian(1, 100), .. new double[400]]);
        Assert.Null(stale.Distribution);
        Assert.Contains("did not converge", stale.Note);
    }

    [Fact]
    public void Under_GARCH_a_backtest_finds_independent_exceptions_where_plain_history_does_not()
    {
        Distribution losses = EmpiricalDistribution.Of(Garch(3, 2_000, 0, 0.02, 0.2, 0.78));
        var plain = new BacktestSettings(0.95) { Window = 400 };
        BacktestResult Run(BacktestSettings settings) => Backtest.Run(losses, settings, CancellationToken.None);
        BacktestResult scaled = Run(plain with { Model = RiskModel.Parse("garch_scaled(self)") });

        Assert.InRange(Run(plain).Christoffersen.PValue, 0, 0.01);
        Assert.InRange(scaled.Christoffersen.PValue, 0.05, 1);
        Assert.Equal(1_600, scaled.Forecasts);
    }

    [Theory]
    [InlineData(0.5, 1e-6)]
    [InlineData(0.5, 1e9)]
    [InlineData(0, 1)]
    [InlineData(-0.4, 1e9)]
    [InlineData(1.5, 1e-6)]
    public void A_tail_fit_recovers_the_parameters_of_a_simulation(double shape, double unit)
    {
        double[] y = Array.ConvertAll(Pareto(4, 10_000, shape), excess => excess * unit);
        ModelParameters fit = Assert.Single(Apply("gpd_tail(self, 0)", [.. new double[500], .. y]).Fits);
        Assert.Equal(10_000, fit["excesses"]);
        Assert.Equal(shape, fit["xi"], 0.05);
        Assert.Equal(1, fit["beta"] / unit, 0.05);

        double Likelihood(double[] p) =>
            y.Sum(excess => -Math.Log(p[1]) - ((1 + (1 / p[0])) * Math.Log(1 + (p[0] * excess / p[1]))));
        double[] best = [fit["xi"], fit["beta"]];
        Assert.All(Neighbours(best), near => Assert.False(Likelihood(near) > Likelihood(best)));
    }

    [Fact]
    public void A_tail_without_a_mean_has_an_infinite_ES_and_one_with_an_end_has_a_maximum()
    {
        var heavy = new Book(Pareto(5, 2_000, 1.5));
        Estimate shortfall = heavy.Estimate("under(gpd_tail(self, var(0.9)), es(0.99))");
        Assert.Equal((double.PositiveInfinity, 200), (shortfall.Value, shortfall.Fits[0]["excesses"]));
        Assert.Contains("no mean", shortfall.Note);
        Assert.InRange(heavy.Value("under(gpd_tail(self, var(0.9)), var(0.99))"), 300, 1_500);
        Assert.Contains("finite expected", heavy.Estimate("under(hardy_littlewood(gpd_tail(self, 1)), max)").Note);

        var bounded = new Book(Pareto(5, 2_000, -0.5));
        Assert.InRange(bounded.Value("under(gpd_tail(self, 0.5), max)"), bounded.Losses.Max(), 2.1);
    }

    // Of 2,167 Danish fire claims, 109 exceed 10. The first row is the fit of R's evir, the second the exact one.
    [Theory]
    [InlineData(0.4968, 6.9746, "var(0.999)", 94.29, 0.005)]
    [InlineData(0.4968, 6.9746, "es(0.999)", 191.37, 0.01)]
    [InlineData(0.496986, 6.975468, "economic_capital(lookback, 4%, 8%)", 462.86, 0.005)]
    public void The_Danish_tail_gives_the_published_figures(
        double shape, double scale, string measure, double expected, double tolerance) =>
        Assert.Equal(expected, ValueOf(measure, SplicedLaw.Of(new double[2_058], 109, 10, shape, scale)), tolerance);

    // PerformanceAnalytics, on 152 months of Convertible Arbitrage. Only their first four moments count, so a few
    // points with those moments stand in for them.
    [Fact]
    public void Gaussian_and_modified_estimates_are_those_of_PerformanceAnalytics()
    {
        const double mean = -0.00640855263158, deviation = 0.0199813332101;
        const double skewness = 2.68365668373, kurtosis = 19.1781854044;
        var two = new Book([mean - deviation, mean + deviation]);
        Assert.Equal(0.02645782, two.Value("var(0.95, gaussian)"), 1e-8);
        Assert.Equal(0.0348072, two.Value("es(0.95, gaussian)"), 1e-7);
        Near(two.Value("es(0.95, gaussian)"), two.Value("under(normal_fit(self), es(0.95))"));

        double root = Math.Sqrt(kurtosis - (0.75 * skewness * skewness));
        double high = (skewness / 2) + root, low = (skewness / 2) - root;
        double up = 1 / (high * (high - low)), down = 1 / (low * (low - high));
        var three = new Book([mean + (deviation * low), mean, mean + (deviation * high)], [down, 1 - up - down, up]);
        Near(skewness, three.Value("skewness"));
        Near(kurtosis, three.Value("kurtosis"));
        Assert.Equal(0.03247395, three.Value("var(0.95, modified)"), 1e-8);
        Assert.Equal(0.09954768, three.Value("es(0.95, modified)"), 1e-8);
    }

    [Theory]
    [InlineData("exponential(3)", 2, 9, true)]
    [InlineData("normal(1e9, 1e-3)", 0, 3, false)]
    [InlineData("lognormal(0, 1)", 6.184877138632554, 113.9363921763115, true)]
    [InlineData("student_t(4)", 0, double.PositiveInfinity, true)]
    public void Skewness_and_kurtosis_are_the_closed_forms(string law, double skewness, double kurtosis, bool warns)
    {
        Near(skewness, ValueOf("skewness", law), absolute: 1e-8);
        Near(kurtosis, ValueOf("kurtosis", law));
        Assert.Equal(warns, Measure.Parse("var(0.99, modified)").Evaluate(Law.Parse(law)).Note is not null);
    }

    [Theory]
    [InlineData("under(normal_fit(self), es(0.99))")]
    [InlineData("under(normal_fit(self), extropy(2))")]
    [InlineData("under(normal_fit(self), evar(0.9))")]
    [InlineData("var(0.99, gaussian)")]
    [InlineData("es(0.99, modified)")]
    public void Constant_losses_are_their_own_estimate(string measure) =>
        Assert.Equal(7, new Book([7, 7, 7]).Value(measure));

    [Fact]
    public void The_tail_Gini_is_the_expected_worse_of_two_draws_from_the_tail()
    {
        var book = new Book(Gaussian(6, 1_000));
        double[] tail = [.. book.Losses.Order().TakeLast(50)];
        Near(tail.Average(a => tail.Average(b => Math.Max(a, b))), book.Value("tail_gini(0.95)"), 1e-11);
        Near(Math.Log(20) + 1.5, ValueOf("tail_gini(0.95)", "exponential(1)"));

        // ‖g′ − 1‖₂² is 4/(3a) − 1.
        Near(Math.Sqrt((4 / 0.15) - 1), ValueOf("worst_case_moments(tail_gini(0.95))", "normal(0, 1)"));
    }

    private static IEnumerable<double[]> Neighbours(double[] point) => point.SelectMany((_, k) =>
        new[] { 0.9999, 1.0001 }.Select(factor => point.Select((p, j) => j == k ? p * factor : p).ToArray()));
}
