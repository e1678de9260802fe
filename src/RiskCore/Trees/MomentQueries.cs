namespace RiskGrpc.Core;

/// <summary>Sums over the entries on one side of a point, in one descent.</summary>
/// <remarks>
/// Each query sees a value x as x − origin, so that a point between values that are large and close keeps its digits.
/// </remarks>
internal static class MomentQueries
{
    /// <summary>The moments about <paramref name="point"/> of the values above it, and how many they are.</summary>
    /// <remarks>At <see cref="Detail.Weight"/> only the weight is meaningful.</remarks>
    public static Moments Above(this OrderTree tree, double origin, double point, Detail detail, out int count)
    {
        Moments sums = default;
        int entries = 0;
        Node node = tree.Root;
        while (node is Branch branch)
        {
            Span<Summary> children = branch.Children;
            Span<double> mins = branch.Mins;
            int whole = Math.Max(branch.CountAtMost(origin, point), 1);
            for (int at = whole; at < children.Length; at++)
            {
                ref Summary child = ref children[at];
                child.Refresh(detail & ~Detail.Downward);
                sums += child.Up.From(mins[at] - origin - point);
                entries += child.Count;
            }

            node = children[whole - 1].Node;
        }

        var leaf = (Leaf)node;
        int from = leaf.CountAtMost(origin, point);
        count = entries + leaf.Length - from;
        return sums + PowerSums.About(leaf.Values[from..], leaf.Weights[from..], origin, point);
    }

    /// <summary>
    /// The moments, up to the second, about <paramref name="point"/> of the values in (floor, point).
    /// </summary>
    public static Moments Between(this Node node, double origin, double floor, double point, Detail detail)
    {
        double last = Math.BitDecrement(point);
        if (node is Leaf leaf)
        {
            int from = leaf.CountAtMost(origin, floor), to = Math.Max(leaf.CountAtMost(origin, last), from);
            return PowerSums.About(leaf.Values[from..to], leaf.Weights[from..to], origin, point);
        }

        var branch = (Branch)node;
        Moments sums = default;
        int end = branch.CountAtMost(origin, last);
        for (int at = Math.Max(branch.CountAtMost(origin, floor) - 1, 0); at < end; at++)
        {
            ref Summary child = ref branch.Children[at];
            if (branch.Mins[at] - origin > floor && child.Max - origin < point)
            {
                child.Refresh(detail);
                sums += child.Down.From(point - (child.Max - origin));
            }
            else
            {
                sums += child.Node.Between(origin, floor, point, detail);
            }
        }

        return sums;
    }

    /// <summary>
    /// The least value at which <paramref name="test"/> holds. It is false below some value, true above it, and taken
    /// as true at the greatest.
    /// </summary>
    public static double LeastWhere<TTest>(this OrderTree tree, TTest test)
        where TTest : struct, IMomentTest
    {
        double max = tree.Max, least = max;
        Moments above = default;
        Node node = tree.Root;
        while (node is Branch branch)
        {
            int at = branch.Length - 1;
            for (; at > 0; at--)
            {
                ref Summary child = ref branch.Children[at];
                child.Refresh(Detail.Upward);
                double min = branch.Mins[at];
                Moments with = above.From(least - min) + child.Up;
                if (min < max && !test.Holds(min, with))
                {
                    break;
                }

                (least, above) = (min, with);
            }

            node = branch.Children[at].Node;
        }

        ReadOnlySpan<double> values = ((Leaf)node).Values, weights = ((Leaf)node).Weights;
        for (int k = values.Length - 1; k >= 0; k--)
        {
            above = above.From(least - values[k]).Plus(weights[k]);
            if (values[k] < least && !test.Holds(values[k], above))
            {
                break;
            }

            least = values[k];
        }

        return least;
    }
}

/// <summary>A condition on a value and the moments about it of the values above.</summary>
internal interface IMomentTest
{
    bool Holds(double value, in Moments above);
}
