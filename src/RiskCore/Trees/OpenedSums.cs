using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// The latest <see cref="GapSum"/>s of opened nodes. Those lie at the two ends of the tree, where few changes fall, so
/// in a full window of equal weights most are the same at the next read.
/// </summary>
internal sealed class OpenedSums
{
    public const int Bytes = 64 + (Slots * 56);

    private const int Slots = 128;

    private readonly (Key Key, double Sum)[] _slots = new (Key, double)[Slots];

    public bool TryGet(in Key key, out double sum)
    {
        ref (Key Key, double Sum) slot = ref _slots[SlotOf(key)];
        sum = slot.Sum;
        return slot.Key.Node == key.Node && (slot.Key.Revision, slot.Key.Table) == (key.Revision, key.Table)
            && (slot.Key.Beyond, slot.Key.Behind, slot.Key.Total) == (key.Beyond, key.Behind, key.Total);
    }

    public void Set(in Key key, double sum) => _slots[SlotOf(key)] = (key, sum);

    private static int SlotOf(in Key key) =>
        (int)((RuntimeHelpers.GetHashCode(key.Node) + (key.Table * 37)) & (Slots - 1));

    /// <summary>All that a node's sum depends on.</summary>
    internal readonly record struct Key(
        Node Node, long Revision, long Table, double Beyond, double Behind, double Total);
}
