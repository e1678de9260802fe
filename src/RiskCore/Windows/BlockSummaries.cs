using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// Summaries of a window in arrival order, with no sorting and no subtraction. Each is a segment tree over blocks of
/// the queue's slots. Adding a sample costs it nothing: a read brings it up to date, in O(log n) a changed block.
/// </summary>
internal sealed class BlockSummaries(WindowContents contents)
{
    /// <summary>How many are kept. One more takes the place of the one that was read longest ago, by a pass.</summary>
    public const int Most = 8;

    private const int Block = 128;

    private readonly int _layout = contents.Queue.Layout;

    // The latest read comes first.
    private readonly List<SegmentTree> _trees = [];

    /// <summary>Whether the samples have moved to other slots since the summaries were made.</summary>
    public bool IsObsolete => _layout != contents.Queue.Layout;

    /// <summary>Two nodes a block, each with its flag: one <see cref="Spread"/>, and the others of 32 bytes.</summary>
    public static long MostBytes(long slots) =>
        (2 * ((slots / Block) + 1) * (Unsafe.SizeOf<Spread>() + 1 + ((Most - 1) * 33))) + (Most * 256);

    public TSummary Summarise<TRule, TSummary>(TRule rule)
        where TRule : struct, ISummariser<TSummary>, IEquatable<TRule>
        where TSummary : struct
    {
        int at = 0;
        while (at < _trees.Count && !(_trees[at] is SegmentTree<TRule, TSummary> kept && kept.Rule.Equals(rule)))
        {
            at++;
        }

        if (at == _trees.Count)
        {
            WorkBudget.SpendOnSorting(new Work(10.0 * contents.Queue.Length, contents.Queue.Capacity));
            at = Math.Min(at, Most - 1);
            _trees.RemoveRange(at, _trees.Count - at);
            _trees.Add(new SegmentTree<TRule, TSummary>(contents, rule));
        }

        var tree = (SegmentTree<TRule, TSummary>)_trees[at];
        for (; at > 0; at--)
        {
            (_trees[at], _trees[at - 1]) = (_trees[at - 1], tree);
        }

        return tree.Read();
    }

    /// <summary>Marks a sample that changed in its place.</summary>
    public void Invalidate(int position)
    {
        for (int k = 0; k < _trees.Count && !IsObsolete; k++)
        {
            _trees[k].Invalidate(contents.Queue.Slot(position) / Block);
        }
    }

    public void InvalidateAll() => _trees.ForEach(tree => tree.InvalidateAll());

    /// <summary>Node i has the children 2i and 2i + 1, and the blocks are the last half of the nodes.</summary>
    private abstract class SegmentTree(int slots)
    {
        protected int BlockCount { get; } = (slots + Block - 1) / Block;

        // A node is fresh only if all beneath it are.
        protected bool[] Fresh { get; } = new bool[2 * ((slots + Block - 1) / Block)];

        /// <summary>Counts the times that a fresh block went stale.</summary>
        protected long Changes { get; private set; }

        public void Invalidate(int block)
        {
            for (int node = BlockCount + block; node > 0 && Fresh[node]; node /= 2)
            {
                (Fresh[node], Changes) = (false, Changes + 1);
            }
        }

        public void InvalidateAll()
        {
            Array.Clear(Fresh);
            Changes++;
        }
    }

    private sealed class SegmentTree<TRule, TSummary>(WindowContents contents, TRule rule)
        : SegmentTree(contents.Queue.Capacity)
        where TRule : struct, ISummariser<TSummary>
        where TSummary : struct
    {
        private readonly TSummary[] _nodes = new TSummary[2 * ((contents.Queue.Capacity + Block - 1) / Block)];
        private long _appended = contents.Queue.Appended, _version = -1;

        // The whole blocks between the two ends stay the same for a block's worth of ticks.
        private (int From, int Length, long Changes) _middleOf = (0, -1, 0);
        private TSummary _middle, _all;

        public TRule Rule => rule;

        public TSummary Read()
        {
            if (_version == contents.Version)
            {
                return _all;
            }

            SampleQueue queue = contents.Queue;
            CatchUp(queue);
            int first = contents.FirstWithWeight, length = queue.Length - first, start = queue.Slot(first);
            int head = Math.Min(Math.Min(-start & (Block - 1), queue.Capacity - start), length);
            int tail = Math.Min(queue.Slot(queue.Length) % Block, length - head);
            (int, int, long) middle = (queue.Slot(first + head), length - head - tail, Changes);
            if (middle != _middleOf)
            {
                (_middleOf, _middle) = (middle, OfSlots(middle.Item1, middle.Item2));
            }

            _version = contents.Version;
            return _all = rule.Join(rule.Join(OfRun(first, head), _middle), OfRun(queue.Length - tail, tail));
        }

        private void CatchUp(SampleQueue queue)
        {
            int position = queue.Length - (int)Math.Min(queue.Appended - _appended, queue.Length);
            while (position < queue.Length)
            {
                int slot = queue.Slot(position);
                Invalidate(slot / Block);
                position += Math.Min(Block - (slot % Block), queue.Capacity - slot);
            }

            _appended = queue.Appended;
        }

        private TSummary OfSlots(int from, int length)
        {
            int beforeWrap = Math.Min(length, contents.Queue.Capacity - from);
            return length == 0 ? default : rule.Join(
                OfBlocks(from / Block, (from + beforeWrap + Block - 1) / Block),
                OfBlocks(0, (length - beforeWrap) / Block));
        }

        private TSummary OfBlocks(int from, int to)
        {
            TSummary earlier = default, later = default;
            for (from += BlockCount, to += BlockCount; from < to; from /= 2, to /= 2)
            {
                earlier = from % 2 == 1 ? rule.Join(earlier, OfNode(from++)) : earlier;
                later = to % 2 == 1 ? rule.Join(OfNode(--to), later) : later;
            }

            return rule.Join(earlier, later);
        }

        private TSummary OfNode(int node)
        {
            if (!Fresh[node])
            {
                _nodes[node] = node < BlockCount
                    ? rule.Join(OfNode(2 * node), OfNode((2 * node) + 1))
                    : OfBlock(node - BlockCount);
                Fresh[node] = true;
            }

            return _nodes[node];
        }

        private TSummary OfBlock(int block)
        {
            SampleQueue queue = contents.Queue;
            int slot = block * Block, position = slot - queue.Slot(0);
            return OfRun(position < 0 ? position + queue.Capacity : position, Math.Min(Block, queue.Capacity - slot));
        }

        [SkipLocalsInit]
        private TSummary OfRun(int position, int length)
        {
            Span<double> losses = stackalloc double[Block], weights = stackalloc double[Block];
            int used = contents.Queue.CopyWeighted(position, length, contents.Decay, losses, weights, []);
            return used == 0 ? default : rule.Of(losses[..used], weights[..used]);
        }
    }
}
