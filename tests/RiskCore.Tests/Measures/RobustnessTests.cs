using RiskGrpc.Core.Tests.Distributions;
using RiskGrpc.Testing;

namespace RiskGrpc.Core.Tests.Measures;

/// <summary>No expression throws or gives NaN, whatever its parameters and the samples.</summary>
public class RobustnessTests
{
    // The note for a NaN that no measure has accounted for.
    private const string Unexplained = "could not be made accurate";

    private static readonly EvaluationContext Context = new(0.95, _ => EmpiricalDistribution.Of([0, 1]));

    private static readonly Measure[] Solvers = Array.ConvertAll(
        [
            .. Catalogue.Entries.SelectMany(entry => entry.Examples),
            "var(0.99, modified)", "es(0.99, modified)", "under(last(self, 5), es(0.9))",
            "entropic(1e-300)", "entropic(1e60)", "evar(1e-30)", "evar(0.999999999999)", "extropy(1e-300)",
            "extropy(1e60)", "extropy_threshold(0)", "extropy_slope(0)", "expectile(1e-300)",
            "expectile(0.999999999999999)", "ph(1e-9)", "lookback(1e-9)", "wang(20)", "wang(-20)", "dual_power(1e60)",
            "exp_spectral(1e60)", "exp_spectral(1e-300)", "var(1e-300)", "var(0.5, hf2)", "risky_share(1e60, 0)",
            "risky_share(1e-300, 0)", "worst_case_moments(es(0.9), 100)", "worst_case_moments(max)",
            "worst_case_wasserstein(mean_deviation(excess(wrt), concave_exp(1)), 1e60)",
            "mean_deviation(gini, convex_pareto(1e60))", "cost_of_capital(lookback, 0, 1e-300)",
            "environment(stop_loss(0, 3), wang(1))", "asymptotic_variance(extropy_slope(1))",
        ],
        Measure.Parse);

    private static readonly Measure[] Composed =
        [.. RandomExpressions.Extreme(seed: 1).Take(LongForm.Choose(150, 3000)).Select(Measure.Parse)];

    public static TheoryData<string, string> Samples() => HardSamples.All();

    [Theory]
    [MemberData(nameof(Samples))]
    public void Every_solver_gives_a_value_on_hard_samples(string shape, string weighting)
    {
        foreach (HardWindow window in HardWindow.All(shape, weighting))
        {
            Assert.All(Solvers, measure =>
            {
                Estimate e = Sound(measure, window.Law);
                Assert.True(e.Value is not null || IsRightlyUndefined(measure, window.Law, e.Note!), e.Note);
            });
        }
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Any_expression_gives_a_value_or_its_own_reason_on_hard_samples(string shape, string weighting)
    {
        Distribution[] laws = [.. HardWindow.All(shape, weighting).Select(window => window.Law)];
        Assert.All(Composed, (measure, k) => Sound(measure, laws[k % laws.Length]));
    }

    [Fact]
    public void Any_expression_gives_a_value_or_its_own_reason_on_merged_samples()
    {
        var book = Book.Generic(1, 200);
        var window = new LossWindow(new WindowSettings { SignificantDigits = 1 });
        window.Add(new SampleColumns { Losses = book.Losses, Weights = book.Weights, States = book.States });
        Assert.All(Composed, measure => Sound(measure, window.Distribution));
    }

    [Theory]
    [InlineData("normal(1e9, 1e-3)")]
    [InlineData("normal(0, 1e-140)")]
    [InlineData("pareto(2.5, 1)")]
    [InlineData("affine(exponential(1), -1, 0)")]
    public void Any_expression_gives_a_value_or_its_own_reason_on_a_law(string text)
    {
        // The integral of an influence function may rightly give up, as for exp_spectral(1e60).
        Distribution law = Law.Parse(text);
        Assert.All(Composed, measure => Assert.True(
            measure.Evaluate(law, Context).Note?.Contains(Unexplained) != true
            || measure.Text.Contains("asymptotic_variance")));
    }

    // Constant losses have no shape, and scaling up can take a loss near 1e60 out of range.
    private static bool IsRightlyUndefined(Measure measure, Distribution law, string note) => measure.Text switch
    {
        "skewness" or "kurtosis" => law.Min == law.Max,
        "under(vol_scaled(self, 0.94), es(0.975))" =>
            Math.Max(law.Max, -law.Min) > 1e58 && note.Contains("beyond the limit of 1e60"),
        _ => note.Contains("largest sample is not"),
    };

    private static Estimate Sound(Measure measure, Distribution law)
    {
        Estimate e = measure.Evaluate(law, Context);
        Explanation explanation = measure.Explain((EmpiricalDistribution)law, CancellationToken.None);
        double?[] numbers = [e.Value, e.StandardError, e.Lower, e.Upper, explanation.Penalty];
        Assert.DoesNotContain(double.NaN, numbers);
        Assert.DoesNotContain(explanation.Scenarios, scenario => double.IsNaN(scenario.Weight));
        Assert.True(e is { Value: not null, StandardError: not null } or { Note: not null });
        Assert.True(explanation is { Value: not null } or { Note: not null });
        Assert.DoesNotContain(Unexplained, e.Note ?? "");
        return e;
    }
}
