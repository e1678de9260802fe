using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>Which parts of a node's summary are up to date. Each of the others brings the weights.</summary>
[Flags]
internal enum Detail : byte
{
    /// <summary>Only the count and the extremes, which are always kept.</summary>
    None = 0,

    /// <summary>The weights.</summary>
    Weight = 1,

    /// <summary>The moments about the least value, which are all that a sum above a point needs.</summary>
    Upward = 2,

    /// <summary>The moments about the greatest value, and the pair sum. They need <see cref="Upward"/>.</summary>
    Downward = 4,

    Moments = Upward | Downward,

    /// <summary>The node's <see cref="Node.Gaps"/>.</summary>
    Gaps = 8,
}

/// <summary>
/// What a parent knows of one child. It is recomputed from below on demand, and never by subtraction.
/// </summary>
internal struct Summary
{
    public Node Node;

    /// <summary>The number of entries under the node.</summary>
    public int Count;

    public Detail Fresh;

    /// <summary>The weight of the first entry, which breaks ties between equal values in a search.</summary>
    public double FirstWeight;

    public double Max;

    /// <summary>The moments about the node's least value.</summary>
    public Moments Up;

    /// <summary>Σw·d and Σw·d² about the node's greatest value.</summary>
    public double DownFirst, DownSecond;

    /// <summary>Σ wᵢwⱼ(xⱼ − xᵢ) over the pairs i &lt; j.</summary>
    public double PairSum;

    public double SquaredWeight, Lightest, Heaviest;

    public readonly double Weight => Up.Weight;

    /// <summary>The moments about the node's greatest value; the third is not kept.</summary>
    public readonly Moments Down => new(Up.Weight, DownFirst, DownSecond, 0);

    public static Summary Of(Node node) =>
        new() { Node = node, Count = node.CountEntries(), FirstWeight = node.FirstWeight, Max = node.Max };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Refresh(Detail detail)
    {
        if ((detail & ~Fresh) != 0)
        {
            Recompute(detail | Detail.Weight);
        }
    }

    private void Recompute(Detail detail)
    {
        Node.Revision += Fresh == Detail.None ? 1 : 0;
        Node.Summarise(ref this, detail & ~Fresh);
        Fresh |= detail;
    }
}
