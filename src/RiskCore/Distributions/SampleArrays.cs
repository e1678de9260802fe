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

    public int Length => Losses.Length;

    public bool HasEqualWeights => Weights is not [var first, ..] || !Weights.ContainsAnyExcept(first);

    /// <summary>The samples that have weight; this very object if all do.</summary>
    public SampleArrays WithWeight() =>
        Weights?.Contains(0) == true ? Pick([.. Enumerable.Range(0, Length).Where(k => Weights[k] > 0)]) : this;

    public SampleArrays TakeLast(int count) => count < Length ? Slice(^count..) : this;

    public SampleArrays Slice(Range range) => new(
        Indices[range], Losses[range], Weights?[range], TimesUnixNanos?[range], States?[range], Background?[range]);

    public SampleArrays Pick(int[] positions)
    {
        T[]? Of<T>(T[]? column) => column is null ? null : Array.ConvertAll(positions, k => column[k]);
        return new(Of(Indices)!, Of(Losses)!, Of(Weights), Of(TimesUnixNanos), Of(States), Of(Background));
    }
}
