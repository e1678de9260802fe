namespace RiskGrpc.Core;

/// <summary>The Basel Committee's traffic light for a count of exceptions.</summary>
internal enum Zone
{
    Green,
    Amber,
    Red,
}

/// <summary>−2 ln of a likelihood ratio, and the chance of one as large under the hypothesis.</summary>
internal readonly record struct LikelihoodRatio(double Statistic, double PValue);

/// <summary>How rolling forecasts of VaR and ES fared. With no forecast, only the note means anything.</summary>
internal sealed record BacktestResult(
    int Forecasts,
    int Exceptions,
    Zone Zone,
    LikelihoodRatio Kupiec,
    LikelihoodRatio Christoffersen,
    LikelihoodRatio ConditionalCoverage,
    double? AcerbiSzekelyZ2,
    double? AcerbiSzekelyPValue,
    double EValue,
    double MaxEValue,
    int AlertLevel,
    string? Note);

/// <summary>
/// Forecasts each sample's VaR and ES from the window before it, and scores them, in O(log window) a sample.
/// </summary>
internal sealed class Backtest(int window, double level)
{
    private readonly LossWindow _history = new(new WindowSettings { Count = window });
    private readonly ExceptionRecord _record = new();
    private readonly EProcess _evidence = new();
    private readonly double _tail = 1 - level;
    private double _shortfallRatios;
    private bool _shortfallsPositive = true;
    private long _skipped;

    /// <summary>Empty <paramref name="weights"/> stand for ones.</summary>
    public static BacktestResult Run(
        ReadOnlySpan<double> losses, ReadOnlySpan<double> weights, int window, double level,
        CancellationToken cancellation)
    {
        var backtest = new Backtest(window, level);
        for (int t = 0; t < losses.Length; t++)
        {
            cancellation.ThrowIfCancellationRequested();
            backtest.Add(losses[t], weights.IsEmpty ? 1 : weights[t]);
        }

        return backtest.Result();
    }

    /// <summary>Scores the next sample, then lets it shape later forecasts. Its weight counts only in those.</summary>
    public void Add(double loss, double weight)
    {
        if (_history.Count == window)
        {
            if (weight > 0 && !_history.Distribution.IsEmpty)
            {
                Score(loss, _history.Distribution);
            }
            else
            {
                _skipped++;
            }
        }

        _history.Add(new Sample(loss) { Weight = weight });
    }

    public BacktestResult Result()
    {
        LikelihoodRatio kupiec = _record.Kupiec(_tail), christoffersen = _record.Christoffersen();
        double both = kupiec.Statistic + christoffersen.Statistic;
        double? z2 =
            _shortfallsPositive && _record.Forecasts > 0 ? 1 - (_shortfallRatios / (_record.Forecasts * _tail)) : null;
        return new(
            _record.Forecasts,
            _record.Exceptions,
            _record.TrafficLight(_tail),
            kupiec,
            christoffersen,
            new(both, Math.Exp(-both / 2)),
            z2,
            z2 is null ? null : AcerbiSzekely.PValue(z2.Value, _record.Forecasts, _tail),
            _evidence.Value,
            _evidence.MaxValue,
            _evidence.AlertLevel,
            Note());
    }

    private void Score(double loss, Distribution forecast)
    {
        // a · (ES − VaR), taken directly so that it is exactly 0 where the two are equal.
        double valueAtRisk = forecast.TailQuantile(_tail), expectedExcess = forecast.UpperMoment(valueAtRisk, 1);
        bool exception = loss > valueAtRisk;
        _record.Add(exception);
        _evidence.Add(exception ? (loss - valueAtRisk) / expectedExcess : expectedExcess == 0 ? 1 : 0);
        if (exception)
        {
            double shortfall = forecast.TailAverage(0, _tail);
            _shortfallsPositive &= shortfall > 0;
            _shortfallRatios += loss / shortfall;
        }
    }

    private string? Note()
    {
        if (_record.Forecasts == 0)
        {
            return _history.Total <= window
                ? $"there is nothing to forecast: a window of {window} needs more than {_history.Total} samples"
                : "there is nothing to forecast: every sample, or the window before it, has weight 0";
        }

        string?[] notes =
        [
            _shortfallsPositive ? null : "no Z2: a forecast ES was not positive at an exception",
            window * _tail < 1 - 1e-9
                ? $"level {level} is beyond the reach of a window of {window}: VaR and ES are its maximum"
                : null,
            _skipped > 0 ? $"{_skipped} samples were not scored: they, or the window before them, have weight 0" : null,
        ];
        return notes.Any(note => note is not null) ? string.Join("; ", notes.OfType<string>()) : null;
    }
}
