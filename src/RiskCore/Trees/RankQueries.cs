namespace RiskGrpc.Core;

/// <summary>Finds entries by their place in the order.</summary>
internal static class RankQueries
{
    /// <summary>The value with <paramref name="rank"/> entries before it.</summary>
    public static double ValueAt(this OrderTree tree, int rank)
    {
        // Counting from the nearer end keeps a tail quantile to a few children at each level.
        Node node = tree.Root;
        int count = tree.Count;
        while (node is Branch branch)
        {
            Span<Summary> children = branch.Children;
            int at = 0;
            if (rank < count / 2)
            {
                for (; rank >= children[at].Count; at++)
                {
                    rank -= children[at].Count;
                }
            }
            else
            {
                for (at = children.Length - 1, rank -= count - children[at].Count; rank < 0; at--)
                {
                    rank += children[at - 1].Count;
                }
            }

            (node, count) = (children[at].Node, children[at].Count);
        }

        return ((Leaf)node).Values[rank];
    }

    /// <summary>
    /// The value at which the weight counted from the top first exceeds <paramref name="weight"/>; the least value if
    /// it never does.
    /// </summary>
    public static double ValueUnder(this OrderTree tree, double weight)
    {
        if (tree.HasUnitWeights)
        {
            return tree.ValueAt(tree.Count - 1 - (int)Math.Clamp(weight, 0, tree.Count - 1));
        }

        Node node = tree.Root;
        double above = 0;
        while (node is Branch branch)
        {
            Span<Summary> children = branch.Children;
            int at = children.Length - 1;
            for (; at > 0; at--)
            {
                ref Summary child = ref children[at];
                child.Refresh(Detail.Weight);
                if (above + child.Weight > weight)
                {
                    break;
                }

                above += child.Weight;
            }

            node = children[at].Node;
        }

        var leaf = (Leaf)node;
        ReadOnlySpan<double> weights = leaf.Weights;
        int k = weights.Length - 1;

        // Four at a time first, since each addition waits for the one before.
        for (; k >= 4; k -= 4)
        {
            double further = above + (weights[k] + weights[k - 1] + (weights[k - 2] + weights[k - 3]));
            if (further > weight)
            {
                break;
            }

            above = further;
        }

        while (k > 0 && (above += weights[k]) <= weight)
        {
            k--;
        }

        return leaf.Values[k];
    }

    /// <summary>
    /// Fills <paramref name="values"/> and <paramref name="weights"/> with the entries from a rank on.
    /// </summary>
    public static void CopyTo(this Node node, int rank, Span<double> values, Span<double> weights)
    {
        if (node is Leaf leaf)
        {
            leaf.Values.Slice(rank, values.Length).CopyTo(values);
            leaf.Weights.Slice(rank, values.Length).CopyTo(weights);
            return;
        }

        Span<Summary> children = ((Branch)node).Children;
        for (int at = 0, done = 0; done < values.Length; at++)
        {
            int length = Math.Min(children[at].Count - rank, values.Length - done);
            if (length > 0)
            {
                children[at].Node.CopyTo(rank, values.Slice(done, length), weights.Slice(done, length));
                done += length;
            }

            rank = Math.Max(rank - children[at].Count, 0);
        }
    }
}
