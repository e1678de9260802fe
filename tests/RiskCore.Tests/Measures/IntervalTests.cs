namespace RiskGrpc.Core.Tests.Measures;

public class IntervalTests
{
    [Theory]
    [InlineData("es(0.998)", "2")]
    [InlineData("var(0.991)", "9")]
    [InlineData("stop_loss(997, 1)", "3")]
    [InlineData("expectile(0.99999)", "3")]
    [InlineData("extropy(400)", "3")]
    [InlineData("cost_of_capital(mean, 0, 0.1, 996)", "4")]
    [InlineData("mean_deviation(excess(es(0.995)), linear(1))", "5")]
    public void An_interval_from_under_ten_tail_samples_has_a_caution(string measure, string samples)
    {
        Assert.Contains($"the tail holds {samples} samples", Book.UpTo(1_000).Estimate(measure, 0.95).Note);
        Assert.Null(Book.UpTo(1_000).Estimate(measure).Note);
    }

    [Theory]
    [InlineData("es(0.99)")]
    [InlineData("stop_loss(990, 1)")]
    public void Ten_tail_samples_need_no_caution(string measure) =>
        Assert.Null(Book.UpTo(1_000).Estimate(measure, 0.95).Note);

    [Fact]
    public void An_empty_tail_gives_no_interval_instead_of_one_of_no_width() => Assert.Equal(
        new Estimate(0, null, null, null, "no standard error: no sample lies above the threshold"),
        Book.UpTo(100).Estimate("stop_loss(100, 1)", 0.95));

    [Theory]
    [InlineData("stop_loss(50, 1)")]
    [InlineData("stop_loss(50, 0)")]
    [InlineData("mad")]
    [InlineData("excess(es(0.5))")]
    [InlineData("environment(stop_loss(50, 2), mean)")]
    public void The_interval_of_a_measure_that_cannot_be_negative_starts_at_zero(string measure) =>
        Assert.Equal(0, new Book([.. new double[99], 300]).Estimate(measure, 0.95).Lower);

    [Fact]
    public void The_interval_of_a_probability_ends_at_one() =>
        Assert.Equal(1, Book.UpTo(100).Estimate("stop_loss(1, 0)", 0.95).Upper);

    [Fact]
    public void A_level_out_of_reach_because_of_the_weights_says_so()
    {
        var window = new LossWindow(new() { Count = 250, HalfLife = 10 });
        window.Add(new SampleColumns { Losses = Book.UpTo(250).Losses });

        // (1 + r)/(1 − r) for r = 2^(−1/10).
        Assert.Equal(28.865, window.Distribution.SampleSize, 1e-3);
        Assert.Contains(
            "needs at least 40 samples by the effective count",
            Measure.Parse("es(0.975)").Evaluate(window.Distribution).Note);
    }
}
