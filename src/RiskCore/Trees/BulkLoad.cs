namespace RiskGrpc.Core;

/// <summary>Builds a tree from all its entries at once.</summary>
internal static class BulkLoad
{
    /// <summary>Sorts entries into the tree's order. Empty <paramref name="weights"/> stand for ones.</summary>
    public static void Sort(Span<double> values, Span<double> weights)
    {
        RadixSort.Sort(values, weights);
        for (int start = 0, end = 1; start < weights.Length; start = end++)
        {
            while (end < values.Length && values[end] == values[start])
            {
                end++;
            }

            if (end - start > 1)
            {
                RadixSort.Sort(weights[start..end], []);
            }
        }
    }

    public static (Node Root, int Leaves, int Branches) Build(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        List<Node> level = [];
        foreach (Range run in Runs(values.Length, Leaf.MaxLength))
        {
            var leaf = new Leaf();
            leaf.Load(values[run], weights.IsEmpty ? default : weights[run]);
            level.Add(leaf);
        }

        (int leaves, int branches) = (level.Count, 0);
        while (level.Count > 1)
        {
            List<Node> children = level;
            level = [];
            foreach (Range run in Runs(children.Count, Branch.MaxLength))
            {
                var branch = new Branch();
                children[run].ForEach(child => branch.Insert(branch.Length, child));
                level.Add(branch);
                branches++;
            }
        }

        return (level[0], leaves, branches);
    }

    /// <summary>Even runs that fill nodes to three quarters, so that the next changes do not split them all.</summary>
    private static IEnumerable<Range> Runs(int items, int capacity)
    {
        long runs = items <= capacity ? 1 : ((items - 1) / (capacity * 3 / 4)) + 1;
        for (long run = 0; run < runs; run++)
        {
            yield return (int)(run * items / runs)..(int)((run + 1) * items / runs);
        }
    }
}
