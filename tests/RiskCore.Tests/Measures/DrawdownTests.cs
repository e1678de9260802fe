namespace RiskGrpc.Core.Tests.Measures;

public class DrawdownTests
{
    [Fact]
    public void Compounded_drawdowns_are_the_falls_of_the_prices_from_their_peak()
    {
        var random = new Random(4);
        var returns = new Book([.. Enumerable.Range(0, 2_000).Select(_ => (random.NextDouble() - 0.5) / 10)]);
        double price = 1, peak = 1;
        double[] falls = [.. returns.Losses.Select(loss => 1 - ((price *= 1 - loss) / (peak = Math.Max(peak, price))))];

        Assert.Equal(falls.Max(), returns.Value("max_drawdown(compounded)"), 1e-12);
        Assert.Equal(falls.Order().TakeLast(100).Average(), returns.Value("drawdown(es(0.95), compounded)"), 1e-12);
        Assert.Equal(Math.Sqrt(falls.Average(fall => fall * fall)), returns.Value("ulcer_index(compounded)"), 1e-12);
    }

    [Fact]
    public void The_ulcer_index_is_the_root_mean_square_of_the_drawdowns() =>
        Assert.Equal(Math.Sqrt((9 + 49 + 0) / 3.0), new Book([3, 4, -10]).Value("ulcer_index"), 1e-12);

    [Fact]
    public void Nothing_recovers_from_a_total_loss_and_a_greater_one_has_no_value()
    {
        Assert.Equal(1, new Book([1, -5]).Value("drawdown(mean, compounded)"));
        Assert.Equal(0.5, new Book([0.5, 7], [1, 0]).Value("max_drawdown(compounded)"), 1e-15);

        Estimate beyond = new Book([0.5, 1.5]).Estimate("max_drawdown(compounded)");
        Assert.Null(beyond.Value);
        Assert.Contains("sample 1 loses more than 1", beyond.Note);
    }

    // 1 − (1 − a)(1 − b) has the gradient (1 − b, 1 − a).
    [Fact]
    public void A_compounded_drawdown_is_explained_by_its_gradient() => Assert.Equal(
        [(2L, 0.9), (1L, 0.5)],
        new Book([-1, 0.1, 0.5]).Explain("max_drawdown(compounded)").Scenarios
            .Select(scenario => (scenario.Index, Math.Round(scenario.Weight, 12))));
}
