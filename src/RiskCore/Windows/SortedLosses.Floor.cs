using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskGrpc.Core;

// Where the floor stands. It falls when a read needs it to, and rises when a turnover of the window has shown that
// no read does.
internal sealed partial class SortedLosses
{
    private const int LeastSlack = 64, Chunk = 1024;

    // How many of the greatest losses were read in this period, and in the last.
    private int _depth, _earlierDepth;
    private long _untilReview;
    private int _largest;

    // A stream that keeps running the tail short gets more slack.
    private int _shortages;

    /// <summary>The tree if it is whole, for a read that could do without it and so does not keep it so.</summary>
    public OrderTree? WholeIfKept => _floor == double.NegativeInfinity ? _tree : null;

    private int Slack => Math.Max(contents.CountWithWeight / 32, LeastSlack) << Math.Min(_shortages, 2);

    /// <summary>After so many samples with no read of it, a tree goes.</summary>
    public static long Period(int held) => Math.Max(held, 4096);

    /// <summary>Records that a read went through so many of the greatest losses.</summary>
    public void NoteRead(int depth) => _depth = Math.Max(_depth, depth);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Age(int samples)
    {
        if (_tree is not null && ((_untilReview -= samples) <= 0 || _tree.Count > _largest))
        {
            Review();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Review()
    {
        if (_untilReview <= 0)
        {
            (_earlierDepth, _depth, _shortages) = (_depth, 0, Math.Min(_shortages / 2, 2));
            _untilReview = Period(contents.Queue.Count);
        }

        long depth = Math.Max(_depth, _earlierDepth), wanted = depth + Slack;
        _largest = (int)Math.Min(2 * wanted, int.MaxValue);
        if (depth == 0)
        {
            Drop();
        }
        else if (_tree!.Count > _largest)
        {
            double floor = _tree.ValueAt(_tree.Count - (int)wanted);
            _tree.Above(0, floor, Detail.None, out int above);
            _tree.Above(0, Math.BitDecrement(floor), Detail.None, out int atLeast);
            _tree.KeepGreatest(above);
            Become(_tree, floor, atLeast - above);
        }
    }

    /// <summary>Lowers the floor until the tail has so many losses, and some slack.</summary>
    private void Lower(int depth)
    {
        WorkBudget.SpendOnSorting(
            new Work(8.0 * contents.Queue.Length, 4.0 * contents.Queue.Length), contents.Law, () => Lower(depth));
        _shortages += _tree is null ? 0 : 1;
        depth = Math.Max(depth, Math.Max(_depth, _earlierDepth));
        long count = contents.CountWithWeight, wanted = (long)depth + Slack;
        for (double[]? probes = null; wanted <= count / 2; wanted += wanted / 2)
        {
            probes ??= Probe();
            int above = (int)(wanted * probes.Length / count) + 1;
            if (above < probes.Length && TryLoad(probes[^(above + 1)], depth + (Slack / 2), (int)wanted))
            {
                return;
            }
        }

        LoadWhole();
    }

    private void LoadAbove(double point)
    {
        int above = 0;
        Span<double> losses = stackalloc double[Chunk];
        for (int from = 0; from < contents.Queue.Length; from += Chunk)
        {
            foreach (double loss in Read(from, losses))
            {
                above += loss > point ? 1 : 0;
            }
        }

        Lower(above + 1);
    }

    /// <summary>A few losses from all over the queue, in order. They choose a floor, and never a result.</summary>
    private double[] Probe()
    {
        const double Golden = 0.6180339887498949;
        SampleQueue queue = contents.Queue;
        double[] probes = new double[Math.Clamp(queue.Length / 64, 64, 2048)];
        int used = 0;
        for (int k = 0; k < probes.Length; k++)
        {
            double turns = (k + 0.5) * Golden;
            int position = (int)((turns - Math.Floor(turns)) * queue.Length);
            used += queue.CopyWeighted(position, 1, default, probes.AsSpan(used), [], []);
        }

        Array.Sort(probes, 0, used);
        return probes[..used];
    }

    private Span<double> Read(int from, Span<double> buffer) => buffer[..contents.Queue.CopyWeighted(
        from, Math.Min(buffer.Length, contents.Queue.Length - from), default, buffer, [], [])];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryLoad(double floor, int least, int expected)
    {
        List<double> above = new(expected + (expected / 4));
        int atFloor = 0;
        Span<double> buffer = stackalloc double[Chunk];
        for (int from = 0; from < contents.Queue.Length; from += Chunk)
        {
            Span<double> losses = Read(from, buffer);
            for (int start = 0; start < losses.Length; start += LossFilter.Width)
            {
                Span<double> some = losses.Slice(start, Math.Min(LossFilter.Width, losses.Length - start));
                for (uint hits = LossFilter.AtLeast(some, floor); hits != 0; hits &= hits - 1)
                {
                    double loss = some[BitOperations.TrailingZeroCount(hits)];
                    if (loss > floor)
                    {
                        above.Add(loss);
                    }
                    else
                    {
                        atFloor++;
                    }
                }
            }
        }

        if (above.Count + atFloor < least)
        {
            return false;
        }

        Load(CollectionsMarshal.AsSpan(above), [], floor, atFloor);
        return true;
    }

    private void LoadWhole()
    {
        int from = contents.FirstWithWeight, length = contents.Queue.Length - from;
        WorkBudget.SpendOnSorting(new Work(120.0 * length, 32.0 * length), contents.Law, LoadWhole);
        double[] losses = GC.AllocateUninitializedArray<double>(length);
        double[] weights = GC.AllocateUninitializedArray<double>(contents.HasUnitWeights ? 0 : length);
        int used = contents.Queue.CopyWeighted(from, length, contents.Decay, losses, weights, []);
        Load(losses.AsSpan(0, used), weights.AsSpan(0, Math.Min(used, weights.Length)), double.NegativeInfinity, 0);
    }

    private void Load(Span<double> losses, Span<double> weights, double floor, int atFloor)
    {
        var tree = new OrderTree();
        tree.Load(losses, weights);
        _untilReview = _tree is null ? Period(contents.Queue.Count) : _untilReview;
        _largest = 0;
        Become(tree, floor, atFloor);
    }
}
