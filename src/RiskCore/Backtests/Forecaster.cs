namespace RiskGrpc.Core;

/// <summary>A source of forecasts for the samples of a backtest.</summary>
internal abstract class Forecaster(double level)
{
    /// <summary>1 − p, of the decimal that the level was written as.</summary>
    public double Tail { get; } = level is > 1e-6 and < 1 - 1e-6 ? (double)(1 - (decimal)level) : 1 - level;

    /// <summary>The position of the first sample that can have a forecast.</summary>
    public abstract int First { get; }

    public virtual bool HasShortfalls => true;

    /// <summary>VaR and (1 − p)(ES − VaR) for the sample at a position, which never moves back; or none.</summary>
    public abstract (double ValueAtRisk, double ExpectedExcess)? For(int position);

    /// <summary>What there is to say about the forecasts that were asked for.</summary>
    public abstract IEnumerable<string?> Notes();
}

/// <summary>The figures that a desk reported, for the latest samples.</summary>
internal sealed class SuppliedForecasts(SampleArrays samples, BacktestSettings settings) : Forecaster(settings.Level)
{
    public override int First => samples.Length - settings.VarForecasts.Count;

    public override bool HasShortfalls => settings.EsForecasts.Count > 0;

    public override (double ValueAtRisk, double ExpectedExcess)? For(int position)
    {
        double valueAtRisk = settings.VarForecasts[position - First];
        return (valueAtRisk, HasShortfalls ? Tail * (settings.EsForecasts[position - First] - valueAtRisk) : 0);
    }

    public override IEnumerable<string?> Notes() =>
        [SignNote("VaR", settings.VarForecasts), SignNote("ES", settings.EsForecasts)];

    private static string? SignNote(string measure, IReadOnlyList<double> forecasts) =>
        forecasts.Count > 0 && forecasts.All(forecast => forecast < 0)
            ? $"every forecast of {measure} is negative: check the sign, since a forecast is a positive loss"
            : null;
}

/// <summary>Forecasts from the window before each sample, or from a model of that window.</summary>
internal sealed class RollingForecasts(SampleArrays samples, BacktestSettings settings, CancellationToken cancellation)
    : Forecaster(settings.Level)
{
    private readonly SlidingWindow _window = new(samples, settings.Window);
    private readonly Tally _missing = new(), _cautioned = new();
    private bool _isBeyondReach;

    public override int First => settings.Window;

    public override (double ValueAtRisk, double ExpectedExcess)? For(int position)
    {
        long index = samples.Indices[position];
        Distribution? forecast = _window.Before(position);
        if (forecast.IsEmpty)
        {
            _missing.Add(index, "the window before it has weight 0");
            return null;
        }

        if (settings.Model?.Law.Build(new LawContext(forecast, null, cancellation)) is { } built)
        {
            forecast = built.Law;
            (forecast is null ? _missing : _cautioned).Add(index, built.Note);
        }

        if (forecast is null)
        {
            return null;
        }

        double valueAtRisk = forecast.TailQuantile(Tail), expectedExcess = forecast.UpperMoment(valueAtRisk, 1);
        if (!double.IsFinite(valueAtRisk) || double.IsNaN(expectedExcess))
        {
            _missing.Add(index, "the model's VaR or ES is undefined");
            return null;
        }

        _isBeyondReach |= (settings.Model is null ? settings.Window : forecast.SampleSize) * Tail < 1 - Reach.Slack;
        return (valueAtRisk, expectedExcess);
    }

    public override IEnumerable<string?> Notes() =>
    [
        !_isBeyondReach ? null
        : settings.Model is null
            ? $"level {settings.Level} is beyond the reach of a window of {settings.Window}: VaR and ES are its maximum"
            : $"level {settings.Level} is beyond the reach of the model's samples: VaR and ES are their maximum",
        _missing.Describe("samples were not scored, for want of a forecast"),
        _cautioned.Describe("forecasts came with a caution"),
    ];

    /// <summary>Counts notes, and keeps the first.</summary>
    private sealed class Tally
    {
        private int _count;
        private string? _first;

        public void Add(long index, string? note)
        {
            if (note is not null)
            {
                _count++;
                _first ??= $"for sample {index}, {note}";
            }
        }

        public string? Describe(string what) => _count > 0 ? $"{_count} {what} ({_first})" : null;
    }
}
