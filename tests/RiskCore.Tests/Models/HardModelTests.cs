using RiskGrpc.Core.Tests.Distributions;
using RiskGrpc.Core.Tests.Measures;

namespace RiskGrpc.Core.Tests.Models;

/// <summary>No fit throws or gives NaN, whatever the samples.</summary>
public class HardModelTests
{
    private static readonly string[] Fitted =
    [
        "garch_scaled(self)", "vol_scaled(self, 0.01)", "normal_fit(self)", "gpd_tail(self, var(0.5))",
        "net(gpd_tail(self, mean), 0, 1)", "affine(gpd_tail(vol_scaled(self, 0.9), 0), -1, 0)",
    ];

    private static readonly string[] Inner = ["var(0.99)", "es(0.3)", "stdev", "lookback", "expectile(0.9)"];

    public static TheoryData<string> Shapes => [.. HardSamples.All().Select(row => row.Data.Item1).Distinct()];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Every_fit_gives_a_value_or_its_own_reason(string shape) => Assert.All(
        from window in HardWindow.All(shape, "unit")
        from model in Fitted
        from measure in Inner
        select (Model: model, Measure: measure, Estimate: Measure.Parse($"under({model}, {measure})").Evaluate(
            window.Law)),
        row =>
        {
            Assert.True(row.Estimate is { Value: not (null or double.NaN) } or { Value: null, Note: not null });
            Assert.DoesNotContain(row.Estimate.Fits.SelectMany(fit => fit.Values), pair => double.IsNaN(pair.Value));

            // Where a fitted tail has no mean, a centred measure is ∞ − ∞.
            Assert.True(row.Estimate.Note?.Contains("made accurate") != true || row.Estimate.Note.Contains("no mean"));
        });
}
