using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// A multiset of weighted values: an order-statistic B+-tree, keyed by value and then by weight. A change marks the
/// summaries on its path as stale, and a query refreshes those that it reads.
/// </summary>
/// <remarks>Values are finite, and weights positive. Queries write too, so even readers must take turns.</remarks>
internal sealed partial class OrderTree
{
    // Summaries hold cubes of distances times weights, and products of weights.
    private const double Tiny = 1e-60;

    private Summary _root = new() { Node = new Leaf() };
    private int _weighted;
    private OpenedSums? _opened;

    public Node Root
    {
        get
        {
            Settle();
            return _root.Node;
        }
    }

    public int Count => _root.Count;

    public bool HasUnitWeights => _weighted == 0;

    public double Min => Root is Branch branch ? branch.Min : Root.Min;

    public double Max => Root is Branch branch ? branch.Max : Root.Max;

    public double Weight => HasUnitWeights ? Count : Whole(Detail.Weight).Weight;

    /// <summary>Null for a small tree, whose bound on its bytes has no room for them.</summary>
    public OpenedSums? OpenedSums => Count < 4096 ? null : _opened ??= new();

    /// <summary>The power of two that lifts a range or a weight clear of underflow; nearly always 1.</summary>
    public static double Magnification(double size) =>
        size is > 0 and < Tiny ? Math.ScaleB(1, Math.Min(-Math.ILogB(size), 1000)) : 1;

    /// <summary>The summary of a tree that is not empty.</summary>
    public ref readonly Summary Whole(Detail detail)
    {
        Settle();
        _root.Refresh(detail);
        return ref _root;
    }

    public void Insert(double value, double weight) => Queue(new(value, weight));

    /// <summary>Removes one entry, which must be there.</summary>
    public void Remove(double value, double weight) => Queue(new(value, -weight));

    /// <summary>
    /// Replaces every entry. Sorts its arguments in place; empty <paramref name="weights"/> stand for ones.
    /// </summary>
    public void Load(Span<double> values, Span<double> weights)
    {
        BulkLoad.Sort(values, weights);
        LoadSorted(values, weights);
    }

    /// <summary>Keeps only so many of the greatest entries, in time proportional to their number.</summary>
    public void KeepGreatest(int count)
    {
        double[] values = new double[count], weights = new double[count];
        Root.CopyTo(Count - count, values, weights);
        LoadSorted(values, weights);
    }

    /// <summary>
    /// Replaces every weight by its image under a function that never decreases. An entry whose weight becomes 0 goes.
    /// </summary>
    public void Reweigh(Func<double, double> image)
    {
        List<double> vanished = [];
        _weighted = Reweigh(Root, image, vanished);
        (_root.Fresh, _hasHadWeights) = (Detail.None, true);
        vanished.ForEach(value => Remove(value, double.Epsilon));
    }

    public OrderTree Clone()
    {
        Node copy = Root.Clone();
        return new()
        {
            _root = _root with { Node = copy },
            _weighted = _weighted,
            _hasHadWeights = _hasHadWeights,
            _leaves = new(_leaves.InUse),
            _branches = new(_branches.InUse),
            _queue = _queue is null ? null : new TreeChange[_queue.Length],
        };
    }

    /// <summary>This tree, or a copy with its values and weights multiplied by powers of two.</summary>
    public OrderTree Magnified(double valueFactor)
    {
        double weightFactor = Magnification(Weight);
        if (valueFactor == 1 && weightFactor == 1)
        {
            return this;
        }

        double[] values = new double[Count], weights = new double[Count];
        Root.CopyTo(0, values, weights);
        for (int k = 0; k < values.Length; k++)
        {
            (values[k], weights[k]) = (values[k] * valueFactor, weights[k] * weightFactor);
        }

        var copy = new OrderTree();
        copy.LoadSorted(values, weights);
        return copy;
    }

    /// <summary>Gives the number of weights that are not 1 afterwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Reweigh(Node node, Func<double, double> image, List<double> vanished)
    {
        int weighted = 0;
        if (node is Branch branch)
        {
            for (int at = 0; at < branch.Length; at++)
            {
                weighted += Reweigh(branch.Children[at].Node, image, vanished);
                branch.Set(at, branch.Children[at].Node);
            }

            return weighted;
        }

        Span<double> weights = ((Leaf)node).OwnWeights().AsSpan(0, node.Length);
        for (int k = 0; k < weights.Length; k++)
        {
            if ((weights[k] = image(weights[k])) == 0)
            {
                // The least weight keeps the entry in order until it is removed.
                weights[k] = double.Epsilon;
                vanished.Add(((Leaf)node).Values[k]);
            }
        }

        return weights.Length - weights.Count(1.0);
    }

    private void LoadSorted(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        (Node root, int leaves, int branches) = BulkLoad.Build(values, weights);
        _root = new() { Node = root, Count = values.Length };
        (_weighted, _queued, _opened) = (weights.Length - weights.Count(1.0), 0, null);
        (_leaves, _branches, _hasHadWeights) = (new(leaves), new(branches), _weighted > 0);
        _queue = branches > 0 ? _queue ?? new TreeChange[InnerChanges.MostAtOnce] : null;
    }
}
