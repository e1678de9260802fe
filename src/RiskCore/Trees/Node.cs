namespace RiskGrpc.Core;

/// <summary>A node of the tree: a sorted run of entries in a leaf, or of children in a branch.</summary>
internal abstract class Node
{
    /// <summary>The node's gaps, condensed; valid while its summary is at <see cref="Detail.Gaps"/>.</summary>
    public GapRule Gaps;

    /// <summary>The entries or children held.</summary>
    public int Length;

    /// <summary>Changes when the node is summarised after a change beneath it.</summary>
    public long Revision;

    public abstract int Capacity { get; }

    public abstract double Min { get; }

    public abstract double Max { get; }

    public abstract double FirstWeight { get; }

    public abstract int CountEntries();

    /// <summary>Computes these parts of <paramref name="summary"/>.</summary>
    public abstract void Summarise(ref Summary summary, Detail detail);

    /// <summary>A deep copy.</summary>
    public abstract Node Clone();

    /// <summary>Moves a run of items to position <paramref name="at"/> of a node of the same kind.</summary>
    public void MoveTo(Node target, int from, int length, int at)
    {
        target.CopyTo(target, at, target.Length - at, at + length);
        CopyTo(target, from, length, at);
        target.Length += length;
        Delete(from, length);
    }

    public virtual void Delete(int from, int length)
    {
        CopyTo(this, from + length, Length - from - length, from);
        Length -= length;
    }

    protected abstract void CopyTo(Node target, int from, int length, int at);
}
