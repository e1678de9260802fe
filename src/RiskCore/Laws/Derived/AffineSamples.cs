namespace RiskGrpc.Core;

/// <summary>The samples aX + b, as a copy that keeps their weights, states, background and order.</summary>
internal static class AffineSamples
{
    public static EmpiricalDistribution Of(SampleDistribution law, double factor, double shift)
    {
        if (law.Samples() is not { } samples)
        {
            return OfMerged(law, factor, shift);
        }

        var copy = new OrderedContents(new WindowSettings());
        copy.Add(new SampleColumns
        {
            Losses = Array.ConvertAll(samples.Losses, loss => factor * loss + shift),
            Weights = samples.Weights,
            States = samples.States,
            Background = samples.Background,
        });
        return copy.Law;
    }

    // The copy stays merged, so that no measure takes its entries for single samples in arrival order.
    private static EmpiricalDistribution OfMerged(SampleDistribution law, double factor, double shift)
    {
        var entries = new Dictionary<(string State, double Loss), (double Weight, double Square)>();
        foreach (StatePart share in law.ByState)
        {
            SortedAtoms atoms = share.Law.Atoms();
            for (int i = 0; i < atoms.Values.Length; i++)
            {
                (string, double) key = (share.Name, factor * atoms.Values[i] + shift);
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
