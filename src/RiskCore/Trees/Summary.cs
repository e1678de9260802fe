namespace RiskGrpc.Core;

/// <summary>Which parts of a node's summary are up to date. Each of the others brings the weights.</summary>
[Flags]
internal enum Detail : byte
{
    /// <summary>Only the count and the extremes, which are always kept.</summary>
    None = 0,

    /// <summary>The weights.</summary>
    Weight = 1,

    /// <summary>The moments and the pair sum.</summary>
    Moments = 2,

    /// <summary>The node's <see cref="Node.Gaps"/>.</summary>
    Gaps = 4,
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

    public void Refresh(Detail detail)
    {
        if ((detail & ~Fresh) != 0)
        {
            Node.Summarise(ref this, (detail | Detail.Weight) & ~Fresh);
            Fresh |= detail | Detail.Weight;
        }
    }
}
