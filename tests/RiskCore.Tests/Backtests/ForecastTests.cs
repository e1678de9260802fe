using RiskGrpc.Core.Tests.Measures;
using static RiskGrpc.Core.Tests.Models.Series;

namespace RiskGrpc.Core.Tests.Backtests;

public class ForecastTests
{
    private static readonly double[] Losses = Garch(1, 900, 0, 0.05, 0.15, 0.8);
    private static readonly Distribution Samples = Dated(Losses, [.. Enumerable.Range(0, 900)]);
    private static readonly BacktestSettings Plain = new(0.95) { Window = 100 };

    [Fact]
    public void Supplying_the_rolling_forecasts_gives_the_rolling_result()
    {
        double[][] windows = [.. Enumerable.Range(100, 800).Select(t => Losses[(t - 100)..t].Order().ToArray())];
        BacktestResult own = Run(Plain), supplied = Run(new(0.95)
        {
            VarForecasts = [.. windows.Select(past => past[94])],
            EsForecasts = [.. windows.Select(past => past[95..].Average())],
        });

        Assert.Equal(
            Enumerable.Range(100, 800).Where(t => Losses[t] > windows[t - 100][94])
                .Select(t => new ExceededForecast(t, (t * Day) + (Day / 2), Losses[t], windows[t - 100][94])),
            own.Exceedances);
        Assert.Equal(own.Exceedances, supplied.Exceedances);
        Assert.Equal(own.AcerbiSzekelyZ2!.Value, supplied.AcerbiSzekelyZ2!.Value, 1e-9);
        Assert.Equal(1, own.EValue!.Value / supplied.EValue!.Value, 1e-9);
    }

    [Fact]
    public void The_regulators_zone_is_that_of_the_last_250_forecasts()
    {
        double[] reported = [.. Losses.Select((loss, t) => t is < 40 or 649 or 650 ? loss - 1 : loss + 1)];
        var settings = new BacktestSettings(0.99) { VarForecasts = reported };
        BacktestResult all = Run(settings), year = Run(settings with { Last = 250 });

        Assert.Equal((900, 42, TrafficLightZone.Red), (all.Forecasts, all.Exceptions, all.Zone));
        Assert.Equal((250, 1, TrafficLightZone.Green), (all.RecentForecasts, all.RecentExceptions, all.RecentZone));
        Assert.Equal((250, 650), (year.Forecasts, Assert.Single(year.Exceedances).Index));
        Assert.Equal((null, null), (all.EValue, all.AcerbiSzekelyZ2));
    }

    [Fact]
    public void Last_scores_the_latest_forecasts_and_says_when_there_are_fewer()
    {
        Assert.Equal(Run(Plain).Exceedances.Where(e => e.Index >= 700), Run(Plain with { Last = 200 }).Exceedances);
        Assert.Equal("last is 801, but there are only 800 forecasts", Run(Plain with { Last = 801 }).Note);
    }

    [Fact]
    public void A_model_sees_only_the_window_behind_each_forecast()
    {
        var measure = Measure.Parse("under(vol_scaled(self, 0.9), var(0.95))");
        Assert.Equal(
            Enumerable.Range(100, 800).Where(t => Losses[t] > measure.Evaluate(Losses.AsSpan(t - 100, 100)).Value),
            Run(Plain with { Model = RiskModel.Parse("vol_scaled(self, 0.9)") }).Exceedances.Select(e => (int)e.Index));
    }

    [Fact]
    public void A_forecast_that_the_model_cannot_make_is_counted_and_never_replaced()
    {
        BacktestSettings settings = Plain with { Model = RiskModel.Parse("horizon(self, 101)") };
        string refusal = Assert.Throws<ArgumentException>(() => Run(settings)).Message;
        Assert.Contains("800 samples were not scored, for want of a forecast (for sample 100, horizon", refusal);
    }

    [Fact]
    public void Forecasts_of_the_wrong_sign_or_of_two_levels_get_a_remark()
    {
        Assert.Contains("check the sign", Run(new(0.99) { VarForecasts = [-1, -2] }).Note);

        BacktestResult mixed = Run(new(0.99) { VarForecasts = [2, 2], EsForecasts = [3, 1.9] });
        Assert.Null(mixed.EValue);
        Assert.Contains("ES is below VaR for sample 899", mixed.Note);
    }

    [Fact]
    public void Bad_forecasts_are_refused_with_their_place()
    {
        static string Refusal(BacktestSettings settings) =>
            Assert.Throws<ArgumentException>(() => Run(settings)).Message;
        Assert.Contains("var_forecasts[1] is NaN", Refusal(new(0.99) { VarForecasts = [1, double.NaN] }));
        Assert.Contains("has 1 entries, but var_forecasts has 0", Refusal(Plain with { EsForecasts = [1] }));
        Assert.Contains("only 900 samples", Refusal(new(0.99) { VarForecasts = new double[901] }));
        Assert.Contains("window is 0", Refusal(new(0.99)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(130)]
    public void Rolling_values_are_those_of_each_window_by_itself(int step)
    {
        Measure[] measures = Array.ConvertAll(
            ["es(0.9)", "stdev", "max_drawdown", "under(vol_scaled(last(self, 30), 0.9), max)"], Measure.Parse);
        RollingValues[] rows = [.. Rolling.Of(Samples, 50, measures, step)];

        Assert.Equal(Enumerable.Range(49, 851).Where(t => (t - 49) % step == 0), rows.Select(row => (int)row.Index));
        Assert.All(rows, row => Assert.All(measures, (measure, k) => Assert.Equal(
            measure.Evaluate(Losses.AsSpan((int)row.Index - 49, 50)).Value!.Value, row.Estimates[k].Value!.Value,
            1e-9)));
        Assert.Empty(Rolling.Of(Book.UpTo(49).Law(), 50, measures));
    }

    private static BacktestResult Run(BacktestSettings settings) =>
        Backtest.Run(Samples, settings, CancellationToken.None);
}
