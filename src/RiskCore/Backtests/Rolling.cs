namespace RiskGrpc.Core;

/// <summary>The measures of the window that ends at one sample, that sample included.</summary>
public sealed class RollingValues
{
    internal RollingValues(long index, long? timeUnixNanos, IReadOnlyList<Estimate> estimates) =>
        (Index, TimeUnixNanos, Estimates) = (index, timeUnixNanos, estimates);

    /// <summary>The sample's index.</summary>
    public long Index { get; }

    /// <summary>Its time, if it has one.</summary>
    public long? TimeUnixNanos { get; }

    /// <summary>In the order of the measures.</summary>
    public IReadOnlyList<Estimate> Estimates { get; }
}

/// <summary>Measures of a window that slides over a series.</summary>
public static class Rolling
{
    /// <summary>
    /// The measures of each full window, oldest first, worked out as they are read. T samples take O(T log window) for
    /// the measures that cost O(log n).
    /// </summary>
    /// <param name="samples">A window's distribution. Its samples are copied at once.</param>
    /// <param name="window">The samples behind each value, those of weight 0 included.</param>
    /// <param name="measures">What to measure.</param>
    /// <param name="step">The samples from one window to the next.</param>
    /// <exception cref="ArgumentException">
    /// The window or the step is below 1, or the distribution is parametric or has merged its samples.
    /// </exception>
    public static IEnumerable<RollingValues> Of(
        Distribution samples, int window, IReadOnlyList<Measure> measures, int step = 1)
    {
        ArgumentNullException.ThrowIfNull(samples);
        ArgumentNullException.ThrowIfNull(measures);
        ArgumentOutOfRangeException.ThrowIfLessThan(window, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(step, 1);
        SampleArrays arrays = samples.Samples() ?? throw new ArgumentException(samples.WhyNoSamples, nameof(samples));
        return At(arrays, window, measures, Positions(arrays.Length, window, step), default);
    }

    /// <summary>The position of the last sample of the first full window, and of every step-th after it.</summary>
    internal static IEnumerable<int> Positions(int samples, int window, int step) =>
        Enumerable.Range(0, samples < window ? 0 : ((samples - window) / step) + 1).Select(
            k => window - 1 + (k * step));

    /// <summary>The values at rising positions, none of which is before the first full window ends.</summary>
    internal static IEnumerable<RollingValues> At(
        SampleArrays samples, int window, IReadOnlyList<Measure> measures, IEnumerable<int> positions,
        CancellationToken cancellation)
    {
        var sliding = new SlidingWindow(samples, window);
        var context = new EvaluationContext(Cancellation: cancellation);
        foreach (int position in positions)
        {
            cancellation.ThrowIfCancellationRequested();
            Distribution law = sliding.Before(position + 1);
            var estimates = new Estimate[measures.Count];
            for (int k = 0; k < estimates.Length; k++)
            {
                estimates[k] = measures[k].Evaluate(law, context);
            }

            yield return new(samples.Indices[position], samples[position].KnownTime, estimates);
        }
    }

    /// <summary>The work of moving the window on by a step, and measuring it.</summary>
    internal static Work RowWork(DataSize size, int window, int step, IReadOnlyList<Measure> measures)
    {
        DataSize part = size with { Samples = Math.Min(size.Samples, window) };
        return measures.Aggregate(Math.Min(step, window) * part.Lookup, (sum, measure) => sum + measure.WorkOn(part));
    }
}
