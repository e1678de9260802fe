namespace RiskGrpc.Core.Tests.Measures;

/// <summary>The parts of the measures that treat a parametric law apart from samples, against closed forms.</summary>
public class OnLawTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData("normal(1, 2)", "entropic(4)", 1.5)] // μ + σ²/2θ
    [InlineData("normal(1, 2)", "evar(0.95)", 5.895493661361633)] // μ + σ √(−2 ln(1−p))
    [InlineData("exponential(1)", "evar(0.5)", 2.6783469900166605)] // the x with x − ln x = 1 + ln 2
    [InlineData("exponential(1)", "entropic(1)", Infinity)]
    [InlineData("lognormal(0, 1)", "evar(0.5)", Infinity)]
    [InlineData("normal(1, 2)", "wang(3)", 7)]
    [InlineData("normal(1, 2)", "wang(-20)", -39)]
    [InlineData("normal(1, 2)", "es(0.5, strict_tail)", 2.5957691216057306)] // μ + σ √(2/π)
    [InlineData("normal(1, 2)", "environment(var(0.5, linear), max)", 1)]
    [InlineData("normal(0, 1)", "worst_case_moments(es(0.9), 1)", 3.989422804014327)] // 5 √(2/π)
    [InlineData("pareto(2, 1)", "extropy(1)", Infinity)]
    [InlineData("pareto(1, 1)", "mean_deviation(gini, concave_exp(1))", Infinity)]
    [InlineData("pareto(2, 1)", "mean_deviation(stdev, concave_exp(1))", 2)]
    [InlineData("affine(exponential(1), -1, 0)", "risky_share(3, 2.6931)", 1)] // 2 + ln 2 = 2.69315
    [InlineData("affine(exponential(1), -1, 0)", "risky_share(3, 2.6932)", 0)]
    [InlineData("student_t(1.5)", "risky_share(1, 1e9)", 1)]
    [InlineData("normal(1, 2)", "asymptotic_variance(mean)", 4)]
    [InlineData("normal(1, 2)", "asymptotic_variance(stdev)", 2)] // σ²/2
    [InlineData("normal(0, 1)", "asymptotic_variance(mad)", 1 - (2 / Math.PI))]
    [InlineData("normal(0, 1)", "asymptotic_variance(var(0.5))", Math.PI / 2)]
    [InlineData("normal(0, 1)", "asymptotic_variance(entropic(1))", Math.E - 1)]
    [InlineData("normal(0, 1)", "asymptotic_variance(stop_loss(0, 0))", 0.25)]
    [InlineData("normal(0, 1)", "asymptotic_variance(wang(1))", Math.E - 1)] // ψ = e^(λx − λ²/2)/λ
    [InlineData("normal(0, 1)", "asymptotic_variance(wang(-1))", Math.E - 1)]
    [InlineData("exponential(1)", "asymptotic_variance(ph(0.75))", 2)] // 1/(2ρ − 1)
    [InlineData("exponential(1)", "asymptotic_variance(es(0.9))", 19)] // (1 + p)/(1 − p)
    [InlineData("affine(exponential(1), 1, 1e12)", "asymptotic_variance(es(0.9))", 19)]
    [InlineData("exponential(1)", "asymptotic_variance(gini)", 1.0 / 3)]
    [InlineData("exponential(1)", "asymptotic_variance(cost_of_capital(mean, 0, 0.1))", 0.19)]
    [InlineData("exponential(1)", "asymptotic_variance(cost_of_capital(ph(0.75), 0, 0.125))", 0.75 - (1.0 / 64))]
    [InlineData("pareto(2.01, 1)", "asymptotic_variance(mean)", 2.01 / (1.01 * 1.01 * 0.01))]
    [InlineData("pareto(2.5, 1)", "asymptotic_variance(worst_case_moments(mean, 3))", 2.5 / (1.5 * 1.5 * 0.5))]
    [InlineData("pareto(2, 1)", "asymptotic_variance(es(0.9))", Infinity)]
    [InlineData("pareto(4, 1)", "asymptotic_variance(extropy(4))", Infinity)]
    [InlineData("pareto(4, 1)", "asymptotic_variance(ph(0.75))", Infinity)]
    [InlineData("normal(4, 6)", "wasserstein('normal(1, 2)')", 5)] // √(Δμ² + Δσ²)
    [InlineData("normal(1, 2)", "wasserstein('normal(1, 2)')", 0)]
    [InlineData("exponential(1)", "wasserstein('exponential(0.5)')", 1.4142135623730951)]
    [InlineData("pareto(2, 1)", "wasserstein('normal(1, 2)')", Infinity)]
    [InlineData("normal(0, 1)", "wasserstein('coin')", 0.6357915369)] // √(2 − 2√(2/π))
    public void A_measure_of_a_law_has_its_closed_form(string law, string measure, double expected)
    {
        var context =
            new EvaluationContext(Resolve: name => name == "coin" ? new Book([-1, 1]).Law() : Law.Parse(name));
        Estimate estimate = Measure.Parse(measure).Evaluate(Law.Parse(law), context);
        Assert.Equal(expected, estimate.Value ?? double.NaN, Math.Min(1e-7 * (1 + Math.Abs(expected)), 1e-4));
    }

    [Theory]
    [InlineData("expectile(0.9)")]
    [InlineData("semideviation")]
    [InlineData("extropy(2)")]
    [InlineData("extropy_threshold(2)")]
    [InlineData("evar(0.3)")]
    [InlineData("lookback(1)")]
    [InlineData("rvar(0.2, 0.9)")]
    [InlineData("inter_es(0.8)")]
    [InlineData("worst_case_moments(es(0.5), 1.5)")]
    public void A_fine_grid_of_quantiles_has_nearly_the_asymptotic_variance_of_its_law(string measure)
    {
        var law = (QuantileLaw)Law.Parse("weibull(3, 1)");
        double[] logits = [.. Enumerable.Range(-3000, 6001).Select(k => k / 100.0)];
        var grid = new Book([.. logits.Select(law.QuantileAt)], [.. logits.Select(z => Math.Exp(Logit.LogDensity(z)))]);
        string variance = $"asymptotic_variance({measure})";
        double tolerance = measure.Contains("threshold", StringComparison.Ordinal) ? 2e-2 : 5e-3;
        Assert.Equal(1, Measure.Parse(variance).Evaluate(law).Value!.Value / grid.Value(variance), tolerance);
    }

    [Theory]
    [InlineData("student_t(1)", "mean", "∞ − ∞")]
    [InlineData("pareto(1, 1)", "excess(es(0.9))", "∞ − ∞")]
    [InlineData("pareto(2, 1)", "extropy_threshold(1)", "infinite")]
    [InlineData("normal(0, 1)", "max_drawdown", "order")]
    [InlineData("normal(0, 1)", "contribution(wrt)", "background")]
    public void What_a_law_does_not_define_is_absent(string law, string measure, string note)
    {
        Estimate estimate = Measure.Parse(measure).Evaluate(Law.Parse(law), 0.95);
        Assert.Null(estimate.Value);
        Assert.Contains(note, estimate.Note);
    }
}
