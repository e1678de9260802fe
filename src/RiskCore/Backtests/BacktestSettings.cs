namespace RiskGrpc.Core;

/// <summary>Where a backtest's forecasts come from, and which of them it scores.</summary>
/// <param name="Level">The level p of VaR and ES, above 0 and below 1.</param>
public sealed record BacktestSettings(double Level)
{
    /// <summary>The samples behind each forecast. It is needed unless forecasts are supplied.</summary>
    public int Window { get; init; }

    /// <summary>A model of the window behind each forecast; by default, the window as it is.</summary>
    public RiskModel? Model { get; init; }

    /// <summary>Score only the latest so many forecasts; 0 for all.</summary>
    public int Last { get; init; }

    /// <summary>The VaR that was reported for each of the latest samples, as a positive loss, oldest first.</summary>
    public IReadOnlyList<double> VarForecasts { get; init; } = [];

    /// <summary>The ES for the same samples. Without it, only VaR is tested.</summary>
    public IReadOnlyList<double> EsForecasts { get; init; } = [];

    /// <summary>What is wrong with these settings, in the contract's names; null if nothing is.</summary>
    internal string? Fault =>
        Level is not (> 0 and < 1) ? $"level is {Level}, but a level lies between 0 and 1"
        : Last < 0 ? $"last is {Last}; it cannot be negative"
        : EsForecasts.Count > 0 && EsForecasts.Count != VarForecasts.Count
            ? $"es_forecasts has {EsForecasts.Count:N0} entries, but var_forecasts has {VarForecasts.Count:N0}"
        : VarForecasts.Count > 0
            ? Model is not null ? "a model makes its own forecasts, so it cannot go with var_forecasts"
                : RangeFault("var_forecasts", VarForecasts) ?? RangeFault("es_forecasts", EsForecasts)
        : Window < 1 ? $"window is {Window}, but a forecast needs at least 1 sample; 250 is usual"
        : Model?.Law.Feeds is [var other, ..]
            ? $"the model names {Notation.Quote(other)}, but a forecast may use only self, the window behind it"
        : null;

    /// <summary>Why these settings cannot be run on so many samples; null if they can.</summary>
    internal string? FaultOn(int samples) => VarForecasts.Count > 0
        ? VarForecasts.Count > samples
            ? $"var_forecasts has {VarForecasts.Count:N0} entries, but there are only {samples:N0} samples"
            : null
        : samples <= Window
            ? $"a backtest with a window of {Window:N0} needs more samples than that; there are {samples:N0}"
            : null;

    private static string? RangeFault(string field, IReadOnlyList<double> forecasts)
    {
        for (int k = 0; k < forecasts.Count; k++)
        {
            if (!(Math.Abs(forecasts[k]) <= Sample.MaxMagnitude))
            {
                return $"{field}[{k}] is {forecasts[k]}; a forecast is finite, and at most 1e60 in magnitude";
            }
        }

        return null;
    }
}
