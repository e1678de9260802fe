using static RiskGrpc.Core.Tests.Distributions.HardSamples;

namespace RiskGrpc.Core.Tests.Backtests;

public class BacktestTests
{
    // The Basel Committee's zones, and Kupiec's statistic from its formula, at 250 days and 99%.
    [Theory]
    [InlineData(0, "Green", 5.0252)]
    [InlineData(4, "Green", 0.7691)]
    [InlineData(5, "Amber", 1.9568)]
    [InlineData(7, "Amber", 5.4970)]
    [InlineData(9, "Amber", 10.2290)]
    [InlineData(10, "Red", 12.9555)]
    public void A_year_of_forecasts_is_scored_as_published(int exceptions, string zone, double kupiec)
    {
        var record = new ExceptionRecord();
        for (int day = 0; day < 250; day++)
        {
            record.Add(day < exceptions);
        }

        Assert.Equal(zone, record.TrafficLight(0.01).ToString());
        Assert.Equal(kupiec, record.Kupiec(0.01).Statistic, 5e-5);
    }

    [Fact]
    public void A_rolling_backtest_equals_one_that_sorts_each_window()
    {
        const int Window = 100;
        const double Rate = 0.05;
        var random = new Random(14);
        double[] losses = [.. Enumerable.Range(0, 1_500).Select(t => Loss("heavy", random, t) * (1 + (t / 150 % 3)))];
        List<int> hits = [];
        List<double> gains = [];
        double ratios = 0, wealth = 1, peak = 1;
        for (int t = Window; t < losses.Length; t++)
        {
            double[] past = [.. losses[(t - Window)..t].Order()];
            double var = past[94], es = past[95..].Average(), e = Math.Max(losses[t] - var, 0) / (Rate * (es - var));
            double stake = gains.Count == 0 ? 0 : Math.Clamp(gains.Sum() / gains.Sum(gain => gain * gain), 0, 0.5);
            peak = Math.Max(peak, wealth *= 1 - stake + (stake * e));
            gains.Add(e - 1);
            hits.Add(losses[t] > var ? 1 : 0);
            ratios += hits[^1] * losses[t] / es;
        }

        double Pairs(int before, int after) => hits.Zip(hits.Skip(1)).Count(pair => pair == (before, after));
        static double Likelihood(double no, double yes) =>
            (no * Math.Log(no / (no + yes))) + (yes * Math.Log(yes / (no + yes)));
        double independence = 2 * (Likelihood(Pairs(0, 0), Pairs(0, 1)) + Likelihood(Pairs(1, 0), Pairs(1, 1))
            - Likelihood(Pairs(0, 0) + Pairs(1, 0), Pairs(0, 1) + Pairs(1, 1)));

        BacktestResult result = Run(losses, [], Window, 1 - Rate);
        Assert.Equal((hits.Count, hits.Sum(), new[] { 0, 2, 5, 10 }.Last(alert => alert <= peak)),
            (result.Forecasts, result.Exceptions, result.AlertLevel));
        AssertClose(independence, result.Christoffersen.Statistic, 1);
        AssertClose(
            1 - MathNet.Numerics.Distributions.ChiSquared.CDF(1, independence), result.Christoffersen.PValue, 1);
        AssertClose(1 - MathNet.Numerics.Distributions.ChiSquared.CDF(2, independence + result.Kupiec.Statistic),
            result.ConditionalCoverage.PValue, 1);
        AssertClose(1 - (ratios / (hits.Count * Rate)), result.AcerbiSzekelyZ2!.Value);
        AssertClose(wealth, result.EValue!.Value);
        AssertClose(peak, result.MaxEValue!.Value);
    }

    [Fact]
    public void An_exception_over_a_flat_window_with_nothing_staked_leaves_the_e_value_at_one()
    {
        BacktestResult result = Run([-1, -1, -1, -1, 5, -1], [], 2, 0.5);
        Assert.Equal((4, 1, 1.0, null), (result.Forecasts, result.Exceptions, result.EValue, result.AcerbiSzekelyZ2));
        Assert.Contains("no Z2", result.Note);
    }

    [Fact]
    public void A_voided_sample_is_not_scored()
    {
        BacktestResult result = Run([1, 2, 99, 1], [1, 1, 0, 1], 2, 0.5);
        Assert.Equal((1, 0), (result.Forecasts, result.Exceptions));
        Assert.Contains("not scored", result.Note);
    }

    [Fact]
    public void Too_few_samples_give_no_forecast_and_say_so() =>
        Assert.Contains("a window of 3 needs more than 3 samples", Run([1, 2, 3], [], 3, 0.5).Note);

    [Fact]
    public void A_flat_start_does_not_freeze_the_e_value()
    {
        double[] losses = [.. new double[250], .. Enumerable.Range(1, 1_000).Select(t => Math.Pow(1.01, t))];
        BacktestResult result = Run(losses, [], 250, 0.99);
        Assert.Equal((1_000, 10), (result.Exceptions, result.AlertLevel));
    }

    [Fact]
    public void An_infinite_e_is_left_out_of_later_stakes()
    {
        var process = new EProcess();
        Array.ForEach([double.PositiveInfinity, 5, 9], process.Add);

        // The stake after e = 5 is 4/4².
        Assert.Equal(0.75 + (0.25 * 9), process.Value, 1e-12);
    }

    // Acerbi and Székely's 5% point for a year of normal losses.
    [Fact]
    public void Z2_is_significant_from_minus_0_70() =>
        Assert.Equal(0.05, AcerbiSzekely.PValue(-0.70, 250, 0.025), 0.004);

    [Theory]
    [InlineData(250, 0.01)]
    [InlineData(2_000, 0.025)]
    public void The_p_value_of_Z2_is_that_of_a_plain_simulation(int forecasts, double tail)
    {
        var normal = new MathNet.Numerics.Distributions.Normal(new Random(3));
        double var = normal.InverseCumulativeDistribution(1 - tail), es = normal.Density(var) / tail;
        double[] z2 = [.. Enumerable.Range(0, 4_000)
            .Select(_ => 1 - (normal.Samples().Take(forecasts).Where(x => x > var).Sum() / (forecasts * tail * es)))
            .Order()];
        Assert.Equal(0.05, AcerbiSzekely.PValue(z2[200], forecasts, tail), 0.012);
        Assert.Equal(0.5, AcerbiSzekely.PValue(z2[2_000], forecasts, tail), 0.03);
        Assert.Equal(1, AcerbiSzekely.PValue(1, forecasts, tail));
    }

    private static BacktestResult Run(double[] losses, double[] weights, int window, double level) => Backtest.Run(
        EmpiricalDistribution.Of(losses, weights).Samples()!, new BacktestSettings(level) { Window = window }, default);
}
