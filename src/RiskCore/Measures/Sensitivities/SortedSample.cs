using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>The samples that have weight, in ascending order of loss.</summary>
internal sealed class SortedSample(double[] losses, double[] weights)
{
    public double[] Losses { get; } = losses;

    public double[] Weights { get; } = weights;

    public double TotalWeight { get; } = TensorPrimitives.Sum<double>(weights);

    public int Count => Losses.Length;

    /// <summary>Each sample's position in arrival order, or in whatever else it was sorted from.</summary>
    public int[]? Positions { get; private init; }

    public string[]? States { get; private init; }

    public double[]? Background { get; private init; }

    /// <summary>Where each entry stands for several merged samples, their Σw²; otherwise null.</summary>
    public double[]? MergedSquaredWeights { get; private init; }

    /// <summary>The losses and weights alone, which need no sort.</summary>
    public static SortedSample OfAtoms(SampleDistribution x)
    {
        SortedAtoms atoms = x.Atoms();
        return new SortedSample(atoms.Values.ToArray(), atoms.Weights.ToArray())
        {
            MergedSquaredWeights = atoms.MergedSquaredWeights.IsEmpty ? null : atoms.MergedSquaredWeights.ToArray(),
        };
    }

    /// <summary>The samples with every column that the law still has.</summary>
    public static SortedSample WithColumns(SampleDistribution x)
    {
        if (x.Samples() is { } samples)
        {
            return Of(samples);
        }

        var parts = x.ByState.Select(state => (state.Name, Atoms: OfAtoms(state.Law))).ToList();
        return Of(
            [.. parts.SelectMany(part => part.Atoms.Losses)],
            [.. parts.SelectMany(part => part.Atoms.Weights)],
            [.. parts.SelectMany(part => Enumerable.Repeat(part.Name, part.Atoms.Count))],
            mergedSquares: [.. parts.SelectMany(part => part.Atoms.MergedSquaredWeights!)]);
    }

    public static SortedSample Of(SampleArrays samples) =>
        Of(samples.Losses, samples.Weights, samples.States, samples.Background);

    public static SortedSample Of(
        double[] losses, double[]? weights, string[]? states = null, double[]? background = null,
        double[]? mergedSquares = null)
    {
        int[] positions = [.. Enumerable.Range(0, losses.Length).Where(i => weights is null || weights[i] > 0)];
        double[] sorted = Pick(losses, positions)!;
        CancellableSort.Sort<int>(sorted, positions);
        return new SortedSample(sorted, Pick(weights, positions) ?? [.. Enumerable.Repeat(1.0, sorted.Length)])
        {
            Positions = positions,
            States = Pick(states, positions),
            Background = Pick(background, positions),
            MergedSquaredWeights = Pick(mergedSquares, positions),
        };
    }

    /// <summary>The samples at these ranks, which must ascend.</summary>
    public SortedSample Subset(int[] ranks) => new(Pick(Losses, ranks)!, Pick(Weights, ranks)!)
    {
        Positions = Pick(Positions, ranks),
        States = Pick(States, ranks),
        Background = Pick(Background, ranks),
    };

    /// <summary>The rank after the last sample that ties with the one at <paramref name="rank"/>.</summary>
    public int EndOfTie(int rank)
    {
        int end = rank + 1;
        while (end < Count && Losses[end] == Losses[rank])
        {
            end++;
        }

        return end;
    }

    /// <summary>How many samples are at most <paramref name="loss"/>.</summary>
    public int CountUpTo(double loss)
    {
        int found = Array.BinarySearch(Losses, loss);
        return found >= 0 ? EndOfTie(found) : ~found;
    }

    /// <summary>
    /// For each rank from 0 to the count, the share of the weight at that rank and above: from 1 down to 0.
    /// </summary>
    public double[] Tails()
    {
        // A compensated sum, since a million roundings would outgrow the tolerance on a level.
        var tails = new double[Count + 1];
        double sum = 0, lost = 0;
        for (int k = Count - 1; k >= 0; k--)
        {
            double next = sum + Weights[k];
            lost += sum >= Weights[k] ? sum - next + Weights[k] : Weights[k] - next + sum;
            sum = next;
            tails[k] = sum + lost;
        }

        TensorPrimitives.Divide(tails, tails[0], tails);
        return tails;
    }

    private static T[]? Pick<T>(T[]? column, int[] positions) =>
        column is null ? null : Array.ConvertAll(positions, i => column[i]);
}
