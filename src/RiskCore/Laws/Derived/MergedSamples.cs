namespace RiskGrpc.Core;

/// <summary>Changes the losses of a window that has merged its samples.</summary>
internal static class MergedSamples
{
    /// <summary>The copy stays merged, so that no measure takes its entries for single samples in an order.</summary>
    public static EmpiricalDistribution Map(Distribution law, Func<double, double> change)
    {
        var entries = new Dictionary<(string State, double Loss), (double Weight, double Square)>();
        foreach (StatePart share in law.ByState)
        {
            SortedAtoms atoms = share.Law.Atoms();
            for (int i = 0; i < atoms.Values.Length; i++)
            {
                (string, double) key = (share.Name, change(atoms.Values[i]));
                (double weight, double square) = entries.GetValueOrDefault(key);
                entries[key] = (weight + atoms.Weights[i], square + atoms.MergedSquaredWeights[i]);
            }
        }

        var copy = new LossWindow(new WindowSettings { SignificantDigits = 15 });
        copy.RestoreMerged(new MergedState(
            [.. entries.Keys.Select(key => key.Loss)],
            [.. entries.Values.Select(sums => sums.Weight)],
            [.. entries.Values.Select(sums => sums.Square)],
            [.. entries.Keys.Select(key => key.State)],
            entries.Count));
        return copy.Empirical;
    }
}
