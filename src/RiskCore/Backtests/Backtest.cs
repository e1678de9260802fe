namespace RiskGrpc.Core;

/// <summary>Tests forecasts of VaR and ES against the losses that followed them.</summary>
public static class Backtest
{
    /// <summary>
    /// Forecasts each sample from the window before it, never from itself, or takes the supplied forecasts, and scores
    /// them. Without a model it takes O(log window) a sample.
    /// </summary>
    /// <param name="samples">A window's distribution, which must not change meanwhile.</param>
    /// <param name="settings">The level, and where the forecasts come from.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// The settings are out of range, or give no forecast for these samples.
    /// </exception>
    public static BacktestResult Run(
        Distribution samples, BacktestSettings settings, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(samples);
        ArgumentNullException.ThrowIfNull(settings);
        SampleArrays arrays = samples.Samples() ?? throw new ArgumentException(samples.WhyNoSamples, nameof(samples));
        if ((settings.Fault ?? settings.FaultOn(arrays.Length)) is { } fault)
        {
            throw new ArgumentException(fault, nameof(settings));
        }

        // Without a forecast there is no exception either, which would read as a green zone.
        BacktestResult result = Run(arrays, settings, cancellationToken);
        return result.Forecasts > 0 ? result : throw new ArgumentException(result.Note, nameof(settings));
    }

    /// <summary>The same for settings that have no fault. With no forecast, only the note means anything.</summary>
    internal static BacktestResult Run(SampleArrays samples, BacktestSettings settings, CancellationToken cancellation)
    {
        using var scope = new CancellationScope(cancellation);
        Forecaster forecaster = settings.VarForecasts.Count > 0
            ? new SuppliedForecasts(samples, settings)
            : new RollingForecasts(samples, settings, cancellation);
        var scorecard = new Scorecard(forecaster.Tail, forecaster.HasShortfalls);
        (int start, int available) = Start(samples, forecaster.First, settings.Last);
        int voided = 0;
        for (int t = start; t < samples.Length; t++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (samples[t] is not { Weight: > 0 } sample)
            {
                voided++;
            }
            else if (forecaster.For(t) is var (valueAtRisk, expectedExcess))
            {
                scorecard.Add(sample, valueAtRisk, expectedExcess);
            }
        }

        return scorecard.Result(
        [
            scorecard.Forecasts > 0 ? null
            : samples.Length <= forecaster.First
                ? $"no forecast: a window of {settings.Window} needs more than {samples.Length} samples"
                : "there is nothing to forecast",
            .. forecaster.Notes(),
            voided > 0 ? $"{voided} samples were not scored, since they have weight 0" : null,
            available < settings.Last ? $"last is {settings.Last}, but there are only {available} forecasts" : null,
        ]);
    }

    internal static Work WorkOn(DataSize size, BacktestSettings settings)
    {
        DataSize window = size with { Samples = Math.Min(size.Samples, settings.Window) };
        (Work model, DataSize forecast) = settings.Model?.Law.WorkOn(window, _ => window) ?? (default, window);
        double forecasts = settings.Last > 0 ? Math.Min(settings.Last, size.Samples) : size.Samples;
        return (2 * size.Pass).Holding(window.Sort).Holding(forecasts * (model + (3 * forecast.Lookup)));
    }

    // Where the scoring starts, and how many samples from there have weight.
    private static (int Start, int Count) Start(SampleArrays samples, int first, int last)
    {
        int start = samples.Length, count = 0;
        while (start > first && (last == 0 || count < last))
        {
            count += samples[--start].Weight > 0 ? 1 : 0;
        }

        return (start, count);
    }
}
