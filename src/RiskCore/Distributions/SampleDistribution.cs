using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>A distribution of finitely many weighted samples, which has ranks as well as levels.</summary>
internal abstract class SampleDistribution : Distribution
{
    /// <summary>The samples that have weight.</summary>
    public abstract long Count { get; }

    public abstract double TotalWeight { get; }

    /// <summary>
    /// Whether every sample counts the same, so that ranks stand for levels. Merged samples never do.
    /// </summary>
    public abstract bool HasEqualWeights { get; }

    /// <summary>All the samples, for a search that needs more than this view. It ignores centring.</summary>
    public abstract OrderTree Tree { get; }

    /// <summary>Results that hold until the samples change; null where none are kept.</summary>
    public virtual RevisionCache? Cache => null;

    internal override DataSize Size => new(Count, Math.Max(ByState.Count, 1));

    /// <summary>The sample with <paramref name="rank"/> smaller ones, counting only those with weight.</summary>
    public abstract double ValueAtRank(long rank);

    /// <summary>A copy of the samples that have weight, ascending, with ties repeated.</summary>
    public abstract SortedAtoms Atoms();

    /// <summary>
    /// The samples that have weight and are at least <paramref name="floor"/>, in arrival order. It needs
    /// <see cref="Distribution.Samples"/>.
    /// </summary>
    public virtual IEnumerable<IndexedSample> SamplesFrom(double floor)
    {
        SampleArrays samples = Samples()!;
        return Enumerable.Range(0, samples.Losses.Length).Select(position => samples[position])
            .Where(sample => sample.Weight > 0 && sample.Loss >= floor);
    }

    /// <summary>A copy of the latest samples that have weight. It needs <see cref="Distribution.Samples"/>.</summary>
    public virtual SampleArrays Latest(int count) => Samples()!.WithWeight().TakeLast(count);

    /// <summary>
    /// The distribution of <see cref="Latest"/>, kept up to date in O(log n) a sample; null where that is not possible.
    /// It holds until the samples change, and may number them differently.
    /// </summary>
    public virtual SampleDistribution? FollowLatest(int count) => null;

    internal sealed override double ScaledMoment(double centre, Side side, double order, double unit)
    {
        SortedAtoms atoms = Atoms();
        Span<double> buffer = stackalloc double[Blocks.Size];
        double sum = 0;
        foreach (Range block in new Blocks(atoms.Values.Length))
        {
            CancellationScope.ThrowIfCancelled();
            Span<double> powers = buffer[..atoms.Values[block].Length];
            Powers.OfHinge(atoms.Values[block], new Pivot(centre), side, order, unit, powers);
            sum += TensorPrimitives.Dot(powers, atoms.Weights[block]);
        }

        return sum / TensorPrimitives.Sum(atoms.Weights);
    }

    /// <summary>A copy that no longer follows its source, made in O(n), for long work away from it.</summary>
    public abstract SampleDistribution Snapshot();
}

/// <summary>One state of a window: its total weight, and the law of its samples.</summary>
internal readonly record struct StatePart(string Name, double Weight, SampleDistribution Law);

/// <summary>Samples in ascending order.</summary>
internal readonly struct SortedAtoms(double[] values, double[] weights, double[]? mergedSquares)
{
    public ReadOnlySpan<double> Values => values;

    public ReadOnlySpan<double> Weights => weights;

    /// <summary>
    /// Where equal samples were merged, each atom's Σw² over them, which a standard error needs. Otherwise empty: the
    /// squares are those of <see cref="Weights"/>.
    /// </summary>
    public ReadOnlySpan<double> MergedSquaredWeights => mergedSquares;
}
