namespace RiskGrpc.Core;

/// <summary>A sample of a window, with its index there and its weight as it counts in the distribution.</summary>
internal readonly record struct IndexedSample(
    long Index, double Loss, double Weight, long TimeUnixNanos, string State, double? Background)
{
    public long? KnownTime => TimeUnixNanos == SampleArrays.NoTime ? null : TimeUnixNanos;
}
