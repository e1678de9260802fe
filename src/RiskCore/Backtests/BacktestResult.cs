namespace RiskGrpc.Core;

/// <summary>The Basel Committee's traffic light for a count of exceptions.</summary>
public enum TrafficLightZone
{
    /// <summary>The count is as a correct model would give.</summary>
    Green,

    /// <summary>A correct model gives no more than this count with a chance of at least 95%.</summary>
    Amber,

    /// <summary>That chance is at least 99.99%.</summary>
    Red,
}

/// <summary>A likelihood-ratio test.</summary>
public readonly record struct LikelihoodRatioTest
{
    internal LikelihoodRatioTest(double statistic, double pValue) =>
        (Statistic, PValue) = (statistic, pValue);

    /// <summary>−2 ln of the ratio.</summary>
    public double Statistic { get; }

    /// <summary>The chance of one as large if the forecasts are right.</summary>
    public double PValue { get; }
}

/// <summary>A loss that was strictly above its forecast VaR.</summary>
public readonly record struct ExceededForecast
{
    internal ExceededForecast(long index, long? timeUnixNanos, double loss, double valueAtRisk) =>
        (Index, TimeUnixNanos, Loss, ValueAtRisk) = (index, timeUnixNanos, loss, valueAtRisk);

    /// <summary>The sample's index.</summary>
    public long Index { get; }

    /// <summary>Its time, if it has one.</summary>
    public long? TimeUnixNanos { get; }

    /// <summary>Its loss.</summary>
    public double Loss { get; }

    /// <summary>The forecast.</summary>
    public double ValueAtRisk { get; }
}

/// <summary>How forecasts of VaR and ES fared.</summary>
public sealed class BacktestResult
{
    internal BacktestResult()
    {
    }

    /// <summary>The forecasts that were scored.</summary>
    public int Forecasts { get; internal init; }

    /// <summary>The losses strictly above their forecast VaR.</summary>
    public int Exceptions => Exceedances.Count;

    /// <summary>Those losses, oldest first.</summary>
    public IReadOnlyList<ExceededForecast> Exceedances { get; internal init; } = [];

    /// <summary>The zone of all the forecasts.</summary>
    public TrafficLightZone Zone { get; internal init; }

    /// <summary>The forecasts that a regulator looks at: the last 250, or all if there are fewer.</summary>
    public int RecentForecasts { get; internal init; }

    /// <summary>The exceptions among those.</summary>
    public int RecentExceptions { get; internal init; }

    /// <summary>The zone of those.</summary>
    public TrafficLightZone RecentZone { get; internal init; }

    /// <summary>Kupiec's test that exceptions come at the rate 1 − p.</summary>
    public LikelihoodRatioTest Kupiec { get; internal init; }

    /// <summary>Christoffersen's test that consecutive exceptions are independent.</summary>
    public LikelihoodRatioTest Christoffersen { get; internal init; }

    /// <summary>Both together.</summary>
    public LikelihoodRatioTest ConditionalCoverage { get; internal init; }

    /// <summary>Acerbi and Székely's Z₂, which too low an ES makes negative; null where the note says why.</summary>
    public double? AcerbiSzekelyZ2 { get; internal init; }

    /// <summary>The chance of a Z₂ as low if the forecasts are right.</summary>
    public double? AcerbiSzekelyPValue { get; internal init; }

    /// <summary>The e-value against the ES forecasts after the last sample; null where the note says why.</summary>
    public double? EValue { get; internal init; }

    /// <summary>The largest e-value along the way.</summary>
    public double? MaxEValue { get; internal init; }

    /// <summary>The highest of 2, 5 and 10 that the e-value reached, or 0.</summary>
    public int AlertLevel { get; internal init; }

    /// <summary>Why something is absent, or a caution; null when there is nothing to say.</summary>
    public string? Note { get; internal init; }
}
