namespace RiskGrpc.Server.Model;

/// <summary>What a feed or a book counts for against the server's quotas on memory.</summary>
/// <param name="Samples">Toward <see cref="ServerLimits.MaxSamplesHeld"/>.</param>
/// <param name="Bytes">Toward <see cref="ServerLimits.MaxMemoryBytes"/>.</param>
/// <param name="SpareSamples">What its window still has room for, which is kept from feeds without one.</param>
/// <param name="SpareBytes">The same in bytes.</param>
internal readonly record struct Usage(long Samples, long Bytes, long SpareSamples = 0, long SpareBytes = 0)
{
    public static Usage operator +(Usage a, Usage b) =>
        new(a.Samples + b.Samples, a.Bytes + b.Bytes, a.SpareSamples + b.SpareSamples, a.SpareBytes + b.SpareBytes);

    public static Usage operator -(Usage a) => new(-a.Samples, -a.Bytes, -a.SpareSamples, -a.SpareBytes);

    public static Usage operator -(Usage a, Usage b) => a + -b;
}
