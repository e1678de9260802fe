namespace RiskGrpc.Core;

// Removals can leave every node a quarter full. A tree that grows so sparse is packed again, which bounds its bytes by
// its count; it takes Ω(n) changes to get there, so the cost is O(1) a change.
internal sealed partial class OrderTree
{
    // Sizes on a 64-bit runtime, with the object's header and its slot among the spares.
    private const int OwnBytes = 208, LeafBytes = 1224, WeightsBytes = 1048, BranchBytes = 4272, QueueBytes = 664;

    // Up to this count a tree is one leaf, even while changes wait.
    private const int AlwaysOneLeaf = (Leaf.MaxLength / 2) - InnerChanges.MostAtOnce;

    // Whether a leaf may have room for weights.
    private bool _hasHadWeights;

    /// <summary>An upper bound on the bytes that the tree holds now.</summary>
    public long Bytes => OwnBytes + (_queue is null ? 0 : QueueBytes) + (_opened is null ? 0 : OpenedSums.Bytes)
        + ((long)_leaves.Owned * LeafSize(_hasHadWeights)) + ((long)_branches.Owned * BranchBytes);

    /// <summary>The most bytes that so many trees can hold, with so many entries among them.</summary>
    public static long MostBytes(long trees, long entries, bool weighted) =>
        (trees * (OwnBytes + LeafSize(weighted))) + (entries <= AlwaysOneLeaf ? 0
            : (Math.Min(trees, entries / AlwaysOneLeaf) * Allowance(InnerChanges.MostAtOnce, weighted))
                + (entries * BytesPerEntry(weighted)));

    private static int LeafSize(bool weighted) => LeafBytes + (weighted ? WeightsBytes : 0);

    private static int BytesPerEntry(bool weighted) => weighted ? 56 : 32;

    private static long Allowance(long entries, bool weighted) =>
        (3 * BranchBytes) + (entries * BytesPerEntry(weighted));

    private void PackIfSparse()
    {
        if (Count <= Leaf.MaxLength / 2 || Bytes > Allowance(Count, _hasHadWeights))
        {
            KeepGreatest(Count);
        }
    }
}
