namespace RiskGrpc.Core;

/// <summary>What the work of reading a distribution depends on, and the work of each way to read it.</summary>
/// <param name="Samples">Its samples; for a distribution given by its quantile function, the pieces of that.</param>
/// <param name="States">The states that its samples are in.</param>
/// <param name="Integrals">0 for samples; otherwise how deeply the integrals over it nest.</param>
internal readonly record struct DataSize(double Samples, int States = 1, int Integrals = 0)
{
    /// <summary>A parametric family.</summary>
    public static DataSize Parametric => new(0, Integrals: 1);

    /// <summary>Whether <see cref="Distribution.TrySummarise"/> succeeds.</summary>
    public bool KeepsSummaries { get; init; }

    /// <summary>Whether every sample is known to count the same.</summary>
    public bool HasEqualWeights { get; init; }

    public bool IsSamples => Integrals == 0;

    /// <summary>A quantile or a partial moment: a descent of the tree, or a quadrature.</summary>
    public Work Lookup => IsSamples
        ? new(100 + (20 * Math.Log2(Samples + 1)))
        : new((Math.Pow(4, Integrals) * 200_000) + (5_000 * Samples), 50_000 + (64 * Samples));

    /// <summary>A copy of the samples, and a few vector operations on each.</summary>
    public Work Pass => IsSamples ? new(500 + (20 * Samples), 1_000 + (48 * Samples)) : Lookup;

    /// <summary>A copy of the samples with all their columns, sorted.</summary>
    public Work Sort => IsSamples
        ? new(2_000 + (Samples * (60 + (8 * Math.Log2(Samples + 1)))), 10_000 + (160 * Samples))
        : Lookup;
}
