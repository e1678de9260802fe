using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// Σ gapₖ · g(Sₖ) over the gaps between neighbouring values, where Sₖ is the share of the weight above gap k. A node
/// counts through its <see cref="GapRule"/> when its weight is at most that on either side of it, since g may be
/// singular at 0 and 1; so only O(log n) nodes near the two ends are opened.
/// </summary>
internal ref struct GapSum
{
    private const int BatchLength = 512;

    // Below this count, fitting a table would cost a single evaluation more than it saves.
    private const int LeastForTable = 1024;

    private readonly SmoothCurve _curve;
    private readonly CurveTable? _table;
    private readonly OpenedSums? _opened;
    private readonly double _total, _origin, _point;
    private readonly bool _downward;
    private readonly Span<double> _gaps, _shares;
    private int _pending;
    private double _sum;

    private GapSum(SmoothCurve curve, OrderTree tree, double origin, double point, bool downward, Span<double> scratch)
    {
        (_curve, _table) = (curve, tree.Count >= LeastForTable ? curve.Table(downward) : null);
        _opened = _table is null ? null : tree.OpenedSums;
        (_total, _origin, _point, _downward) = (tree.Weight, origin, point, downward);
        _gaps = scratch[..BatchLength];
        _shares = scratch[BatchLength..];
    }

    /// <summary>
    /// The integral of g(share above x) from <paramref name="point"/>, which lies among the values, upward.
    /// </summary>
    public static double Above(OrderTree tree, SmoothCurve g, double origin, double point) =>
        Integrate(tree, g, origin, point, downward: false);

    /// <summary>The integral of 1 − g(share above x) from <paramref name="point"/> downward.</summary>
    public static double Below(OrderTree tree, SmoothCurve g, double origin, double point) =>
        Integrate(tree, g, origin, point, downward: true);

    [SkipLocalsInit]
    private static double Integrate(OrderTree tree, SmoothCurve g, double origin, double point, bool downward)
    {
        var walk = new GapSum(g, tree, origin, point, downward, stackalloc double[2 * BatchLength]);
        walk.Open(tree.Root, 0, 0);
        walk.Flush();
        return walk._sum;
    }

    /// <param name="node">The node to sum.</param>
    /// <param name="beyond">The weight past the node, on the side away from the point.</param>
    /// <param name="behind">The weight on its other side.</param>
    [SkipLocalsInit]
    private void Open(Node node, double beyond, double behind)
    {
        if (node is Leaf leaf)
        {
            AddLeaf(leaf, beyond);
            return;
        }

        Span<Summary> children = ((Branch)node).Children;
        Span<double> mins = ((Branch)node).Mins, behindChild = stackalloc double[Branch.MaxLength];
        (int outer, int inner, int step) = _downward ? (0, children.Length - 1, 1) : (children.Length - 1, 0, -1);
        for (int at = inner; at != outer - step; at -= step)
        {
            children[at].Refresh(Detail.Weight);
            behindChild[at] = behind;
            behind += children[at].Weight;
        }

        for (int at = outer; at != inner + step; at += step)
        {
            ref Summary child = ref children[at];
            double near = Reach(_downward ? child.Max : mins[at]);
            if (near >= 0 && child.Weight <= Math.Min(beyond, behindChild[at]))
            {
                AddWhole(ref child, beyond);
            }
            else if (near >= 0 && _opened is not null && mins[at] < child.Max)
            {
                OpenOrRecall(child.Node, beyond, behindChild[at]);
            }
            else if (mins[at] < child.Max)
            {
                Open(child.Node, beyond, behindChild[at]);
            }

            if (near <= 0 || at == inner)
            {
                return;
            }

            beyond += child.Weight;
            MakeRoom(1);
            Add(_downward ? child.Max : mins[at], _downward ? mins[at + 1] : children[at - 1].Max, beyond);
        }
    }

    /// <summary>Sums a node apart from the others, so that it rounds the same whether recalled or not.</summary>
    private void OpenOrRecall(Node node, double beyond, double behind)
    {
        Flush();
        var key = new OpenedSums.Key(node, node.Revision, _table!.Id, beyond, behind, _total);
        double others = _sum;
        if (!_opened!.TryGet(key, out _sum))
        {
            _sum = 0;
            Open(node, beyond, behind);
            Flush();
            _opened.Set(key, _sum);
        }

        _sum += others;
    }

    private void AddLeaf(Leaf leaf, double beyond)
    {
        ReadOnlySpan<double> values = leaf.Values, weights = leaf.Weights;
        MakeRoom(values.Length);
        (int outer, int inner, int step) = _downward ? (0, values.Length - 1, 1) : (values.Length - 1, 0, -1);
        for (int k = outer; k != inner && Reach(values[k]) > 0; k += step)
        {
            beyond += weights[k];
            Add(values[k], values[k + step], beyond);
        }
    }

    private void AddWhole(ref Summary child, double beyond)
    {
        child.Refresh(Detail.Gaps);
        MakeRoom(GapRule.Points);
        (double start, double width) = _downward ? (beyond + child.Weight, -child.Weight) : (beyond, child.Weight);
        child.Node.Gaps.Spread(_gaps[_pending..], _shares[_pending..], start, width);
        _pending += GapRule.Points;
    }

    /// <summary>Adds the gap between two neighbours, cut off at the point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(double far, double near, double beyond)
    {
        _gaps[_pending] = double.MinNative(Math.Abs(far - near), Reach(far));
        _shares[_pending++] = beyond;
    }

    /// <summary>How far a value lies from the point, on the side being summed.</summary>
    private readonly double Reach(double value) => _downward ? _point - (value - _origin) : value - _origin - _point;

    private void MakeRoom(int length)
    {
        if (_pending + length > BatchLength)
        {
            Flush();
        }
    }

    private void Flush()
    {
        if (_pending == 0)
        {
            return;
        }

        Span<double> batch = _shares[.._pending];
        TensorPrimitives.Divide(batch, _total, batch);
        batch = batch[..SumByTable(batch)];
        _pending = 0;
        if (batch.IsEmpty)
        {
            return;
        }

        TensorPrimitives.Min(batch, 1, batch);
        if (_downward)
        {
            foreach (ref double share in batch)
            {
                share = _curve.DualAt(share);
            }
        }
        else
        {
            _curve.Apply(batch);
        }

        _sum += TensorPrimitives.Dot<double>(_gaps[..batch.Length], batch);
    }

    /// <summary>Sums what the table can. Moves the other gaps to the front, and gives their number.</summary>
    private int SumByTable(Span<double> batch)
    {
        if (_table is null)
        {
            return batch.Length;
        }

        int width = CurveTable.Width, padded = (batch.Length + width - 1) / width * width, left = 0;
        _gaps[batch.Length..padded].Clear();
        _shares[batch.Length..padded].Fill(batch[^1]);
        Vector<double> sum = default;
        for (int start = 0; start < padded; start += width)
        {
            if (!_table.TryDot(_shares.Slice(start, width), _gaps.Slice(start, width), ref sum))
            {
                int length = Math.Min(width, batch.Length - start);
                _shares.Slice(start, length).CopyTo(_shares[left..]);
                _gaps.Slice(start, length).CopyTo(_gaps[left..]);
                left += length;
            }
        }

        _sum += Vector.Sum(sum);
        return left;
    }
}
