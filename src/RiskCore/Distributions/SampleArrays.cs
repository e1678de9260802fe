namespace RiskGrpc.Core;

/// <summary>A copy of a window's samples, in arrival order. A column that no sample had is null.</summary>
internal sealed record SampleArrays(
    long[] Indices, double[] Losses, double[]? Weights, long[]? TimesUnixNanos, string[]? States, double[]? Background)
{
    /// <summary>The time of a sample that has none.</summary>
    public const long NoTime = long.MinValue;

    public IndexedSample this[int position] => new(
        Indices[position],
        Losses[position],
        Weights?[position] ?? 1,
        TimesUnixNanos?[position] ?? NoTime,
        States?[position] ?? "",
        Background?[position]);
}
