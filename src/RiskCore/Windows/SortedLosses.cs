using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// A window's losses in order, as far down as they are read. The tree holds those above a floor; those at the floor
/// are only counted, and the rest are in the queue alone. A read below the floor lowers it by a pass.
/// </summary>
/// <remarks>
/// A floor is set n/32 samples or more below the deepest read, so passes cost O(1) a sample on any stream. Only
/// <see cref="Whole"/> serves a window with weights other than 1 and 0.
/// </remarks>
internal sealed partial class SortedLosses(WindowContents contents)
{
    // With no tree the floor is +∞, and with a whole one −∞.
    private OrderTree? _tree;
    private double _floor = double.PositiveInfinity;
    private int _atFloor;

    // The latest ranks read, which hold until a loss at least as great as theirs comes or goes.
    private KnownRanks _known;
    private int _knownCount, _nextKnown;
    private double _highestChange = double.NegativeInfinity;

    public bool HasTree => _tree is not null;

    public long Bytes => _tree?.Bytes ?? 0;

    /// <summary>The tree of every sample that has weight.</summary>
    public OrderTree Whole()
    {
        _depth = int.MaxValue;
        if (_floor > double.NegativeInfinity)
        {
            LoadWhole();
        }

        return _tree!;
    }

    /// <summary>
    /// A tree that holds every loss above a point, and maybe others. A reader that has not come by a rank says how
    /// deep it went, through <see cref="NoteRead"/>.
    /// </summary>
    public OrderTree Above(double point)
    {
        if (point < _floor)
        {
            LoadAbove(point);
        }

        return _tree!;
    }

    /// <summary>The loss that has <paramref name="rank"/> others before it, counted from the greatest.</summary>
    public double FromTop(int rank) => Know(rank).Value;

    /// <summary>That loss, and the sum of the greater ones' distances from it.</summary>
    public (double Value, double Excess) FromTopWithExcess(int rank)
    {
        ref KnownRank known = ref Know(rank);
        if (double.IsNaN(known.Excess))
        {
            known.Excess = ExcessOver(known.Value);
        }

        return (known.Value, known.Excess);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Insert(double loss, double weight)
    {
        if (loss >= _floor)
        {
            Change(loss, weight, inserts: true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(double loss, double weight)
    {
        if (loss >= _floor)
        {
            Change(loss, weight, inserts: false);
        }
    }

    /// <summary>Takes in losses of weight 1, in place of as many others or of none.</summary>
    public void Exchange(ReadOnlySpan<double> leaving, ReadOnlySpan<double> entering)
    {
        // A few at a time, so that the tree keeps its size.
        for (int start = 0; start < entering.Length && _tree is not null; start += LossFilter.Width)
        {
            int length = Math.Min(LossFilter.Width, entering.Length - start);
            ChangeEach(leaving.IsEmpty ? [] : leaving.Slice(start, length), inserts: false);
            ChangeEach(entering.Slice(start, length), inserts: true);
        }
    }

    public void Reweigh(Func<double, double> image) => _tree?.Reweigh(image);

    public void Drop() => Become(null, double.PositiveInfinity, 0);

    public SortedLosses CloneFor(WindowContents copy) =>
        new(copy) { _tree = _tree?.Clone(), _floor = _floor, _atFloor = _atFloor, _depth = _depth };

    private void Become(OrderTree? tree, double floor, int atFloor) =>
        (_tree, _floor, _atFloor, _knownCount) = (tree, floor, atFloor, 0);

    private void ChangeEach(ReadOnlySpan<double> losses, bool inserts)
    {
        for (uint hits = LossFilter.AtLeast(losses, _floor); hits != 0; hits &= hits - 1)
        {
            Change(losses[BitOperations.TrailingZeroCount(hits)] + 0.0, 1, inserts);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Change(double loss, double weight, bool inserts)
    {
        _highestChange = double.MaxNative(_highestChange, loss);
        if (loss == _floor)
        {
            _atFloor += inserts ? 1 : -1;
        }
        else if (inserts)
        {
            _tree!.Insert(loss, weight);
        }
        else
        {
            _tree!.Remove(loss, weight);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref KnownRank Know(int rank)
    {
        NoteRead(rank + 1);
        if (_highestChange > double.NegativeInfinity)
        {
            ForgetChanged();
        }

        for (int k = 0; k < _knownCount; k++)
        {
            if (_known[k].Rank == rank)
            {
                return ref _known[k];
            }
        }

        return ref Find(rank);
    }

    private void ForgetChanged()
    {
        for (int k = _knownCount - 1; k >= 0; k--)
        {
            if (_known[k].Value <= _highestChange)
            {
                _known[k] = _known[--_knownCount];
            }
        }

        _highestChange = double.NegativeInfinity;
    }

    // The rare paths are kept out of line, or every tick would pay to clear their locals.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private double ExcessOver(double loss) => _tree!.Above(0, loss, Detail.Upward, out _).First;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref KnownRank Find(int rank)
    {
        if (_tree is null || rank >= _tree.Count + _atFloor)
        {
            Lower(rank + 1);
        }

        ref KnownRank known = ref _known[_knownCount < KnownRanks.Length ? _knownCount++ : _nextKnown];
        _nextKnown = (_nextKnown + 1) % KnownRanks.Length;
        known = new(rank, rank < _tree!.Count ? _tree.ValueAt(_tree.Count - 1 - rank) : _floor, double.NaN);
        return ref known;
    }

    private record struct KnownRank(int Rank, double Value, double Excess);

    [InlineArray(Length)]
    private struct KnownRanks
    {
        public const int Length = 4;

        private KnownRank _first;
    }
}
