namespace RiskGrpc.Core;

/// <summary>Scores forecasts one at a time, wherever they come from.</summary>
/// <param name="tail">1 − p.</param>
/// <param name="testsShortfall">Whether the forecasts include ES.</param>
internal sealed class Scorecard(double tail, bool testsShortfall)
{
    /// <summary>A regulator's year of trading days.</summary>
    private const int Recent = 250;

    private readonly ExceptionRecord _record = new();
    private readonly EProcess _evidence = new();
    private readonly List<ExceededForecast> _exceedances = [];

    // For each exception, how many forecasts came before it.
    private readonly List<int> _ordinals = [];
    private double _shortfallRatios;
    private bool _shortfallsPositive = true;
    private long? _shortfallBelowVar;

    public int Forecasts => _record.Forecasts;

    /// <param name="sample">What happened.</param>
    /// <param name="valueAtRisk">Its forecast VaR.</param>
    /// <param name="expectedExcess">(1 − p)(ES − VaR), which is exactly 0 where the two are equal.</param>
    public void Add(in IndexedSample sample, double valueAtRisk, double expectedExcess)
    {
        bool exception = sample.Loss > valueAtRisk;
        if (exception)
        {
            double shortfall = valueAtRisk + (expectedExcess / tail);
            _shortfallsPositive &= shortfall > 0;
            _shortfallRatios += sample.Loss / shortfall;
            _exceedances.Add(new(sample.Index, sample.KnownTime, sample.Loss, valueAtRisk));
            _ordinals.Add(Forecasts);
        }

        _record.Add(exception);
        _shortfallBelowVar ??= expectedExcess < 0 ? sample.Index : null;
        _evidence.Add(exception ? (sample.Loss - valueAtRisk) / expectedExcess : expectedExcess == 0 ? 1 : 0);
    }

    public BacktestResult Result(IEnumerable<string?> notes)
    {
        LikelihoodRatioTest kupiec = _record.Kupiec(tail), christoffersen = _record.Christoffersen();
        double both = kupiec.Statistic + christoffersen.Statistic;
        bool hasEvidence = testsShortfall && _shortfallBelowVar is null;
        double? z2 = testsShortfall && _shortfallsPositive && Forecasts > 0
            ? 1 - (_shortfallRatios / (Forecasts * tail))
            : null;
        int recent = Math.Min(Forecasts, Recent), recentExceptions = _ordinals.Count(k => k >= Forecasts - recent);
        string note = string.Join("; ", ShortfallNotes().Concat(notes).OfType<string>());
        return new()
        {
            Forecasts = Forecasts,
            Exceedances = _exceedances,
            Zone = _record.TrafficLight(tail),
            RecentForecasts = recent,
            RecentExceptions = recentExceptions,
            RecentZone = ExceptionRecord.TrafficLight(recentExceptions, recent, tail),
            Kupiec = kupiec,
            Christoffersen = christoffersen,
            ConditionalCoverage = new(both, Math.Exp(-both / 2)),
            AcerbiSzekelyZ2 = z2,
            AcerbiSzekelyPValue = z2 is null ? null : AcerbiSzekely.PValue(z2.Value, Forecasts, tail),
            EValue = hasEvidence ? _evidence.Value : null,
            MaxEValue = hasEvidence ? _evidence.MaxValue : null,
            AlertLevel = hasEvidence ? _evidence.AlertLevel : 0,
            Note = note.Length > 0 ? note : null,
        };
    }

    private string?[] ShortfallNotes() => !testsShortfall ? ["no Z2 and no e-value: there are no forecasts of ES"] :
    [
        _shortfallsPositive ? null : "no Z2: a forecast ES was not positive at an exception",
        _shortfallBelowVar is { } index
            ? $"no e-value: ES is below VaR for sample {index}, so the two are not of one level"
            : null,
    ];
}
