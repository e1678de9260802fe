using RiskGrpc.Core.Tests.Measures;
using static RiskGrpc.Core.Tests.Laws.LawAssert;
using static RiskGrpc.Core.Tests.Models.Series;

namespace RiskGrpc.Core.Tests.Models;

public class SampleModelTests
{
    [Fact]
    public void Last_skips_voided_samples_and_keeps_the_weights_of_the_others()
    {
        var book = new Book([100, 1, 50, 4], [1, 1, 0, 3]);
        Assert.Equal(new Estimate(13 / 4.0, null, null, null, null), book.Estimate("under(last(self, 2), mean)"));
        Assert.Equal("last has only 3 of its 5 samples", book.Estimate("under(last(self, 5), mean)").Note);
    }

    [Theory]
    [InlineData("'1970-01-02', '1970-01-03'", new[] { 2.0, 3 })]
    [InlineData("'1970-01-02T12:00:01Z', '1970-01-04T12:00'", new[] { 3.0, 4 })]
    [InlineData("'1970-01-04T13:00:00+01:00', '9999-12-31'", new[] { 4.0 })]
    public void Between_includes_both_ends_and_the_whole_of_a_bare_date(string range, double[] expected) =>
        Assert.Equal(
        expected, LossesOf(RiskModel.Parse($"between(self, {range})").Apply(Dated([1, 2, 3, 4], 0, 1, 2, 3))));

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(7)]
    [InlineData(20)]
    public void Horizon_sums_each_run_and_a_huge_loss_leaves_no_trace(int h)
    {
        double[] x = [1e18, .. Enumerable.Range(1, 19).Select(k => (double)(k * k))];
        double[] sums = LossesOf(Apply($"horizon(self, {h})", x));
        Assert.Equal(Enumerable.Range(1, 20 - h).Select(t => x[t..(t + h)].Sum()), sums[1..]);
        Near(1e18, sums[0]);
    }

    [Fact]
    public void The_worst_window_is_the_earliest_of_those_that_a_plain_search_finds()
    {
        double[] x = Gaussian(1, 400);
        double[] shortfalls = [.. Enumerable.Range(0, 351).Select(t => x[t..(t + 50)].Order().TakeLast(5).Average())];
        int first = Array.IndexOf(shortfalls, shortfalls.Max());

        FittedModel stress = RiskModel.Parse("worst_window(self, 50, es(0.9))")
            .Apply(Dated(x, [.. Enumerable.Range(0, 400)]));
        ModelParameters period = Assert.Single(stress.Fits);
        Assert.Equal(x[first..(first + 50)], LossesOf(stress));
        Assert.Equal((first, first + 49), (period.FirstIndex, period.LastIndex));
        Assert.Equal((first, first + 49), (period.FirstTimeUnixNanos / Day, period.LastTimeUnixNanos / Day));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-200)]
    public void Volatility_scaling_is_that_of_Hull_and_White(double unit)
    {
        double[] x = Garch(2, 300, 0, 0.1, 0.1, 0.8);
        List<double> variances = [x.Average(loss => loss * loss)];
        Array.ForEach(x, loss => variances.Add((0.94 * variances[^1]) + (0.06 * loss * loss)));

        FittedModel model = Apply("vol_scaled(self, 0.94)", [.. x.Select(loss => loss * unit)]);
        Assert.All(LossesOf(model), (loss, t) => Near(unit * x[t] * Math.Sqrt(variances[^1] / variances[t]), loss));
        Near(unit * Math.Sqrt(variances[^1]), model.Fits[0]["volatility"]);
    }

    [Fact]
    public void Scaling_filters_without_the_weights_and_then_keeps_them()
    {
        SampleArrays scaled = RiskModel.Parse("vol_scaled(self, 0.5)")
            .Apply(new Book([1, 99, -2, 3], [1, 0, 2, 5]).Law()).Distribution!.Samples()!;
        Assert.Equal(LossesOf(Apply("vol_scaled(self, 0.5)", 1, -2, 3)), scaled.Losses);
        Assert.Equal([1, 2, 5], scaled.Weights!);
    }

    [Fact]
    public void Scaling_leaves_constants_alone_and_warns_of_a_flat_start()
    {
        Assert.Equal([0, 0], LossesOf(Apply("vol_scaled(self, 0.94)", 0, 0)));
        Near(-7, LossesOf(Apply("vol_scaled(self, 0.94)", -7))[0]);
        Assert.Contains(
            "multiplies sample 250 by", Apply("vol_scaled(self, 0.94)", [.. new double[250], .. Gaussian(1, 99)]).Note);
        Assert.Equal(
            "vol_scaled takes a loss beyond the limit of 1e60",
            Apply("vol_scaled(self, 0.94)", [.. new double[20_000], 1]).Note);
    }

    [Fact]
    public void A_layer_and_its_net_share_each_loss()
    {
        Assert.Equal([0, 0, 5, 30], LossesOf(Apply("layer(self, 20, 30)", -1, 20, 25, 90)));
        Assert.Equal([-1, 20, 20, 60], LossesOf(Apply("net(self, 20, 30)", -1, 20, 25, 90)));
    }

    [Fact]
    public void A_portfolio_sums_the_times_that_all_its_parts_share()
    {
        FittedModel sum = Hedged(Dated([1, 2, 3], 0, 1, 2), Dated([40, 30, 20], 3, 2, 1));
        Assert.Equal([2 - 10, 3 - 15], LossesOf(sum));
        Assert.Equal("portfolio leaves out the times that not all its parts have: 2", sum.Note);
    }

    [Fact]
    public void Without_times_a_voided_sample_keeps_the_later_ones_in_line() => Assert.Equal(
        [1 - 5, 3 - 15], LossesOf(Hedged(new Book([1, 2, 3], [1, 0, 1]).Law(), new Book([10, 20, 30]).Law())));

    [Fact]
    public void Parts_that_cannot_be_lined_up_give_no_portfolio()
    {
        Assert.Contains("have the same one", Hedged(Dated([1, 2], 0, 1), Dated([1, 2], 1, 1)).Note);
        Assert.Contains("\"hedge\" lacks some", Hedged(Dated([1, 2], 0, 1), Book.UpTo(2).Law()).Note);
        Assert.Contains("self has 2 samples and \"hedge\" has 3", Hedged(Book.UpTo(2).Law(), Book.UpTo(3).Law()).Note);
        Assert.Contains("no sample in common", Hedged(Dated([1], 0), Dated([1], 1)).Note);
    }

    [Theory]
    [InlineData("between(self, '2008-01-01', '2008-12-31')", false, "between needs a time on every sample")]
    [InlineData("horizon(self, 21)", false, "horizon needs 21 samples, and there are 20")]
    [InlineData("worst_window(self, 21, max)", false, "worst_window needs 21 samples, and there are 20")]
    [InlineData("worst_window(self, 1, skewness)", false, "skewness has no value on the window from sample 0")]
    [InlineData("garch_scaled(self)", false, "garch_scaled needs 30 samples, and there are 20")]
    [InlineData("gpd_tail(self, 11)", false, "gpd_tail needs 10 samples above 11, and there are 9")]
    [InlineData("gpd_tail(self, 0)", false, "no maximum with ξ > −1")]
    [InlineData("normal_fit(last(self, 1))", false, "needs more than one sample")]
    [InlineData("portfolio(self: 1, 'gone': 1)", false, "feed \"gone\" does not exist")]
    [InlineData("horizon(self, 2)", true, "horizon needs equal weights")]
    [InlineData("worst_window(self, 2, max)", true, "worst_window needs equal weights")]
    [InlineData("gpd_tail(self, 0)", true, "gpd_tail needs equal weights")]
    [InlineData("normal_fit(self)", true, "needs equal weights")]
    [InlineData("portfolio(self: 1)", true, "portfolio needs equal weights")]
    public void A_model_that_the_samples_cannot_give_has_no_value_and_says_why(string model, bool weighted, string why)
    {
        Book book = Book.UpTo(20) with { Weights = weighted ? Book.UpTo(20).Losses : null };
        Estimate estimate = book.Estimate($"under({model}, mean)");
        Assert.Null(estimate.Value);
        Assert.Contains(why, estimate.Note);
    }

    [Fact]
    public void Merged_samples_take_a_layer_but_have_no_latest()
    {
        var window = new LossWindow(new() { SignificantDigits = 2 });
        window.Add(new SampleColumns { Losses = [1, 5, 5, 9] });
        Assert.Equal(1.75, ValueOf("under(layer(self, 3, 3), mean)", window.Distribution));
        Assert.Contains("no order", Measure.Parse("under(last(self, 2), max)").Evaluate(window.Distribution).Note);
    }

    [Theory]
    [InlineData("under(normal(0, 1), mean)", "a model is made from self")]
    [InlineData("under(last(normal_fit(self), 5), mean)", "last needs samples")]
    [InlineData("under(last(self, 0), mean)", "n is a whole number from 1")]
    [InlineData("under(vol_scaled(self, 94), mean)", "did you mean under(vol_scaled(self, 0.94), mean)?")]
    [InlineData("under(between(self, '1/2/2008', '2008-12-31'), mean)", "expected a time in quotes")]
    [InlineData("under(between(self, '2009-01-01', '2008-12-31'), mean)", "ends before it starts")]
    [InlineData("under(portfolio(self, 'b': 1), mean)", "did you mean under(portfolio(self: 1, 'b': 1), mean)?")]
    [InlineData("under(worst_window(self, 5, wasserstein('b')), mean)", "cannot name another feed")]
    [InlineData("vol_scaled(self, 0.94)", "write under(law, m)")]
    public void A_wrong_model_is_refused_with_the_reason(string text, string reason)
    {
        Assert.Contains(reason, Assert.Throws<NotationException>(() => Measure.Parse(text)).Message);
        Assert.False(Measure.TryParse(text, out _));
    }

    [Fact]
    public void TryParse_reads_what_Parse_does()
    {
        Assert.True(Measure.TryParse("es(0.9)", out _) && Order.TryParse("ssd", out _));
        Assert.True(Law.TryParse("layer(normal(0, 1), 1, 2)", out _) && RiskModel.TryParse("last(self, 2)", out _));
        Assert.False(
            Order.TryParse(null, out _) || Law.TryParse("self", out _) || RiskModel.TryParse("es(0.9)", out _));
    }

    [Fact]
    public void Portfolios_of_definitions_cannot_double_the_work_without_end() => Assert.Contains(
        "the limit is 4096",
        Assert.Throws<NotationException>(() => Definitions.Parse(Enumerable.Range(0, 20)
            .ToDictionary(k => $"d{k}", k => $"portfolio('d{k + 1}': 1, 'd{k + 1}': 2)"))).Message);

    [Theory]
    [InlineData("under(last(self, 4), es(0.5))", new long[] { 3, 5 })]
    [InlineData("under(worst_window(self, 2, mean), mean)", new long[] { 0, 2 })]
    [InlineData("environment(under(last(self, 4), es(0.5)), mean)", new long[] { 3, 5 })]
    public void A_model_that_keeps_its_samples_is_explained_by_their_own_indices(string measure, long[] indices)
    {
        var book = new Book([90, 99, 1, 7, 2, 6], [1, 0, 1, 1, 1, 1]);
        Assert.Equal(
            indices.Select(index => (index, 0.5)), book.Explain(measure).Scenarios.Select(s => (s.Index, s.Weight)));
    }

    [Fact]
    public void A_model_that_changes_its_samples_has_no_explanation_and_none_has_an_error()
    {
        Assert.Contains("changes the samples", Book.UpTo(9).Explain("under(vol_scaled(self, 0.9), mean)").Note);
        Assert.StartsWith("no standard error", Book.UpTo(9).Estimate("under(last(self, 5), mean)", 0.95).Note);
    }

    private static FittedModel Hedged(Distribution self, Distribution hedge) =>
        RiskModel.Parse("portfolio(self: 1, \"hedge\": -0.5)")
            .Apply(self, new Dictionary<string, Distribution> { ["hedge"] = hedge });
}
