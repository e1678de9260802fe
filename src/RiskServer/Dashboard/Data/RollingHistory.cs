using RiskGrpc.Core;

namespace RiskGrpc.Server.Dashboard.Data;

/// <summary>Measures on a window that slides over a feed's latest samples.</summary>
/// <param name="Points">Oldest first; empty while there are fewer samples than the window.</param>
/// <param name="Stride">The samples from one point to the next.</param>
internal sealed record RollingHistory(RollingPoint[] Points, int Stride)
{
    /// <summary>The longest window, and the furthest that it slides.</summary>
    public const int Reach = 50_000;

    private const int MostPoints = 500;

    /// <param name="measures">One that names a feed has no past values.</param>
    /// <param name="samples">The feed's samples; null if it has none in order.</param>
    /// <param name="window">The samples behind each point.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static RollingHistory Of(
        Measure[] measures, SampleArrays? samples, int window, CancellationToken cancellation)
    {
        if (samples is null || samples.Losses.Length < window)
        {
            return new RollingHistory([], 1);
        }

        int last = samples.Losses.Length - 1;
        int first = Math.Max(window - 1, last - Reach + 1);
        int stride = ((last - first) / MostPoints) + 1;

        // Points stand at multiples of the stride, so that they stay put as samples come.
        int[] positions =
            [.. Enumerable.Range(first, last - first + 1).Where(i => i == last || samples.Indices[i] % stride == 0)];
        Measure[] own = OwnOf(measures);
        IEnumerable<RollingPoint> points = Rolling.At(samples, window, own, positions, cancellation).Select(
            (row, k) => new RollingPoint(
                row.Index,
                row.TimeUnixNanos / 1_000_000,
                WorstLoss(samples, k == 0 ? first : positions[k - 1] + 1, positions[k]),
                [.. measures.Select(m => Array.IndexOf(own, m) is >= 0 and var i ? row.Estimates[i].Value : null)]));
        return new RollingHistory([.. points], stride);
    }

    /// <summary>The measures that name no other feed.</summary>
    public static Measure[] OwnOf(Measure[] measures) => Array.FindAll(measures, m => m.References.Count == 0);

    public static Work WorkOn(DataSize size, Measure[] measures, int window)
    {
        DataSize part = size with { Samples = Math.Min(size.Samples, window) };
        Work point = OwnOf(measures).Aggregate(part.Lookup, (sum, measure) => sum + measure.WorkOn(part));
        return size.Pass.Holding(part.Sort).Holding(MostPoints * point);
    }

    private static double? WorstLoss(SampleArrays samples, int from, int to) => Enumerable.Range(from, to - from + 1)
        .Where(i => (samples.Weights?[i] ?? 1) > 0)
        .Max(i => (double?)samples.Losses[i]);
}

/// <summary>The measures just after one sample, and the worst loss since the point before.</summary>
internal sealed record RollingPoint(long Index, long? UnixMillis, double? WorstLoss, double?[] Values);
