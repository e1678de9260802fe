namespace RiskGrpc.Core.Tests.Measures;

/// <summary>Dual weights and standard errors are derivatives, so finite differences of the value check them.</summary>
public class SensitivityTests
{
    private const double Step = 1e-6;

    public static TheoryData<string> Smooth =>
    [
        "mean", "es(0.8)", "rvar(0.3, 0.85)", "wvar(0.5: 0.5, 0.8: 0.5)", "piecewise(0.3: 0.1, 0.6: 0.9)", "ph(0.7)",
        "lookback(0.8)", "wang(0.5)", "wang(-0.5)", "dual_power(2.5)", "exp_spectral(5)", "stdev", "semideviation",
        "mad", "gini", "excess(es(0.8))", "inter_es(0.8)", "inter_es(0.3)", "inter_expectile(0.8)", "stop_loss(0.2, 1)",
        "stop_loss(0.2, 2)", "stop_loss(0.2, 3)", "expectile(0.9)", "expectile(0.2)", "entropic(0.7)", "entropic(30)",
        "evar(0.6)", "extropy(0.1)", "extropy(2)", "cost_of_capital(ph(0.7), 0.02, 0.45)",
        "cost_of_capital(ph(0.7), 0.02, 0.45, 0.3)", "cost_of_capital(rvar(0.2, 0.9), 0.02, 0.45, 0.3)",
        "cost_of_capital(es(0.5), 0.02, 0.45)", "mean_deviation(gini, convex_exp(1))",
        "mean_deviation(semideviation, concave_pareto(2))", "mean_deviation(excess(evar(0.5)), convex_pareto(1))",
        "worst_case_moments(es(0.9))", "worst_case_moments(es(0.9), 1)", "worst_case_moments(es(0.9), 1.5)",
        "worst_case_moments(mean_deviation(gini, concave_exp(1)), 3)",
        "worst_case_wasserstein(mean_deviation(excess(es(0.8)), convex_exp(1)), 0.3)",
        "environment(es(0.5), wang(0.5), stressed: extropy(1), calm: stdev)", "environment(mean, max)",
        "excess(environment(expectile(0.7), es(0.5)))",
    ];

    [Theory]
    [MemberData(nameof(Smooth))]
    [InlineData("var(0.8)")]
    [InlineData("max")]
    [InlineData("wrt")]
    [InlineData("economic_capital(wrt, 0.1, 0.6)")]
    [InlineData("cost_of_capital(var(0.8), 0.1, 0.6)")]
    [InlineData("environment(var(0.5), var(0.5))")]
    [InlineData("contribution(lookback)")]
    [InlineData("environment(contribution(es(0.5)), wrt)")]
    [InlineData("max_drawdown")]
    [InlineData("drawdown(mean_deviation(gini, convex_exp(1)))")]
    public void Dual_weights_are_the_gradient_and_reproduce_the_value(string measure) =>
        CheckGradient(measure, Book.Generic(1, 30));

    [Theory]
    [InlineData("var(0.8, linear)")]
    [InlineData("var(0.8, hf2)")]
    [InlineData("var(0.99, hf6)")]
    [InlineData("es(0.8, strict_tail)")]
    public void So_are_those_of_other_libraries_conventions(string measure) =>
        CheckGradient(measure, Book.Generic(1, 30) with { Weights = null });

    [Theory]
    [InlineData("var(0.5)")]
    [InlineData("es(0.75)")]
    [InlineData("max")]
    [InlineData("lookback")]
    [InlineData("expectile(0.75)")]
    [InlineData("evar(0.5)")]
    [InlineData("extropy(0.2)")]
    [InlineData("extropy(3)")]
    [InlineData("environment(es(0.5), wrt)")]
    public void With_ties_and_at_any_scale_they_sum_to_one_and_give_the_value(string measure)
    {
        var random = new Random(5);
        for (int trial = 0; trial < 60; trial++)
        {
            (double origin, double unit) = new[] { (0, 1), (1e9, 1e-3), (0, 1e-300), (0, 1e59) }[trial % 4];
            double[] Column(int count) =>
                [1, .. Enumerable.Range(0, trial / 3).Select(_ => (double)random.Next(count))];
            Book book =
                new Book(Column(5), Column(3), [.. Column(2).Select(s => $"s{s}")]).Map((x, _) => origin + (unit * x));
            Explanation explanation = book.Explain(measure);

            Assert.Equal(1, explanation.Scenarios.Sum(s => s.Weight), 1e-12);
            Assert.Equal(
                book.Map((x, _) => x - origin).Value(measure),
                explanation.Scenarios.Sum(s => s.Weight * (s.Loss - origin)), 1e-11 * unit);
            Assert.Equal(0, explanation.Penalty);
            Assert.Equal(explanation.Scenarios.OrderByDescending(s => s.Weight), explanation.Scenarios);
            Assert.All(
                explanation.Scenarios.GroupBy(s => (s.Loss, s.State)),
                tie => Assert.All(tie, s =>
                    Assert.Equal(tie.First().Weight / tie.First().SampleWeight, s.Weight / s.SampleWeight, 1e-14)));
        }
    }

    [Fact]
    public void Only_the_tail_explains_an_expected_shortfall() =>
        Assert.Equal([99L, 98, 97, 96, 95, 94, 93],
            Book.UpTo(100).Explain("es(0.93)").Scenarios.Select(s => s.Index).OrderDescending());

    [Fact]
    public void A_sample_exactly_at_an_expectile_counts_as_below_it()
    {
        // 0.9 · 0.1 = 0.1 · 0.9, so the expectile is the middle sample.
        var scenarios = new Book([0.1, 1, 1.1]).Explain("expectile(0.9)").Scenarios;
        Assert.Equal([9.0, 1, 1], scenarios.Select(s => Math.Round(s.Weight * 11, 12)));
    }

    [Fact]
    public void The_penalty_of_a_convex_weighting_is_its_conjugate() => Assert.Equal(
        ((1 - Math.Exp(-1)) * 1) - Math.Exp(-1),
        new Book([-2, 2]).Explain("mean_deviation(gini, convex_exp(1))").Penalty, 1e-14);

    [Theory]
    [MemberData(nameof(Smooth))]
    [InlineData("stop_loss(0.2, 0)")]
    [InlineData("extropy_threshold(0.1)")]
    [InlineData("extropy_threshold(2)")]
    [InlineData("extropy_slope(2)")]
    public void Standard_errors_come_from_the_effect_of_each_samples_weight(string measure)
    {
        var book = Book.Generic(2, 45);
        double[] w = book.Weights!;
        double At(int i, double change) =>
            (book with { Weights = [.. w.Select((x, j) => j == i ? x + change : x)] }).Value(measure);
        double[] influence = [.. w.Select((_, i) => (At(i, Step) - At(i, -Step)) / (2 * Step) * w.Sum())];

        Estimate estimate = book.Estimate(measure, 0.95);
        double error = Math.Sqrt(influence.Select((f, i) => w[i] * w[i] * f * f).Sum()) / w.Sum();
        Assert.Equal(1, estimate.StandardError!.Value / error, 1e-6);
        Assert.Equal(1.959963985 * error, (estimate.Upper - estimate.Value)!.Value, 1e-6);
        Assert.Equal(1.959963985 * error, (estimate.Value - estimate.Lower)!.Value, 1e-6);
        Assert.Equal(1, book.Value($"asymptotic_variance({measure})") / influence.Select((f, i) => w[i] * f * f)
            .Sum() * w.Sum(), 1e-6);
    }

    [Theory]
    [InlineData("var(0.8)")]
    [InlineData("es(0.8)")]
    [InlineData("ph(0.7)")]
    [InlineData("stdev")]
    [InlineData("semideviation")]
    [InlineData("mad")]
    [InlineData("expectile(0.9)")]
    [InlineData("extropy(2)")]
    [InlineData("evar(0.6)")]
    [InlineData("environment(es(0.5), es(0.5))")]
    public void Standard_errors_keep_their_digits_at_any_scale(string measure)
    {
        Book far = Book.Generic(4, 60).Map((x, _) => 1e9 + (1e-3 * x)), near = far.Map((x, _) => x - 1e9);
        double error = near.Estimate(measure, 0.9).StandardError!.Value;
        Assert.Equal(1, far.Estimate(measure, 0.9).StandardError!.Value / error, 1e-9);
        Assert.Equal(
            1, near.Map((x, _) => x * 1e-295).Estimate(measure, 0.9).StandardError!.Value / 1e-295 / error, 1e-9);
        Assert.Equal(1, near.Map((x, _) => x * 1e60).Estimate(measure, 0.9).StandardError!.Value / 1e60 / error, 1e-9);
    }

    [Theory]
    [InlineData("es(0.8)")]
    [InlineData("gini")]
    [InlineData("environment(es(0.5), ph(0.8))")]
    public void Merging_equal_samples_leaves_the_standard_error_as_it_was(string measure)
    {
        Book book = Book.Generic(6, 600).Map((x, _) => Math.Round(x));
        var merged = new LossWindow(new WindowSettings { SignificantDigits = 3 });
        merged.Add(new SampleColumns { Losses = book.Losses, Weights = book.Weights, States = book.States });
        Assert.Equal(
            book.Estimate(measure, 0.9).StandardError!.Value,
            Measure.Parse(measure).Evaluate(merged.Distribution, 0.9).StandardError!.Value,
            1e-12);
    }

    private static void CheckGradient(string measure, Book book)
    {
        Explanation explanation = book.Explain(measure);
        Assert.Equal(
            book.Value(measure), explanation.Scenarios.Sum(s => s.Weight * s.Loss) - explanation.Penalty, 1e-11);
        for (int i = 0; i < book.Losses.Length; i++)
        {
            double At(double change) => book.Map((x, j) => j == i ? x + change : x).Value(measure);
            Assert.Equal((At(Step) - At(-Step)) / (2 * Step),
                explanation.Scenarios.Where(s => s.Index == i).Sum(s => s.Weight), 1e-7);
        }
    }
}
