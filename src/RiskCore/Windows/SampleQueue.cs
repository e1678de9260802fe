using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>One sample as a window holds it.</summary>
internal readonly record struct HeldSample(double Loss, double Weight, long Time, int State, double Background);

/// <summary>
/// A window's samples in arrival order: a ring of columns, each of which exists only once a sample needs it. A sample
/// that leaves out of turn is struck out, and swept up later.
/// </summary>
internal sealed class SampleQueue
{
    private const int LeastCapacity = 8;

    private double[] _losses = [];
    private double[]? _weights, _background;
    private long[]? _times;
    private int[]? _states;

    // Null while the indices run on from the first without a hole.
    private long[]? _indices;
    private long _firstIndex;
    private int _head, _struck;

    /// <summary>The most samples that it will hold at once.</summary>
    public long Most { get; private set; } = long.MaxValue;

    public int Capacity => _losses.Length;

    /// <summary>Changes when the samples move to other slots.</summary>
    public int Layout { get; private set; }

    /// <summary>All samples ever put at the end.</summary>
    public long Appended { get; private set; }

    /// <summary>The positions in use, struck ones included. The first is never struck.</summary>
    public int Length { get; private set; }

    public int Count => Length - _struck;

    public bool HasWeights => _weights is not null;

    public bool HasTimes => _times is not null;

    public bool HasBackground => _background is not null;

    public OptionalColumns Columns =>
        (HasWeights ? OptionalColumns.Weights : 0) | (HasTimes ? OptionalColumns.Times : 0)
        | (HasBackground ? OptionalColumns.Background : 0) | (_states is null ? 0 : OptionalColumns.States)
        | (_indices is null ? 0 : OptionalColumns.Indices);

    /// <summary>Whether it holds nothing but losses, with consecutive indices.</summary>
    public bool IsBare =>
        _weights is null && _background is null && _times is null && _states is null && _indices is null
        && _struck == 0;

    public HeldSample this[int position]
    {
        get
        {
            int at = Slot(position);
            return new(_losses[at], _weights?[at] ?? 1, _times?[at] ?? SampleArrays.NoTime, _states?[at] ?? 0,
                _background?[at] ?? 0);
        }
    }

    /// <summary>The most slots that a queue grows to, to hold so many samples.</summary>
    public static long MostCapacity(long count, long most, bool hasStruck) =>
        Math.Min(Math.Max((count * 3 / 2) + 1, LeastCapacity), hasStruck ? long.MaxValue : most);

    /// <summary>Where a position is in the ring.</summary>
    public int Slot(int position) =>
        _head + position < _losses.Length ? _head + position : _head + position - _losses.Length;

    public long TimeAt(int position) => _times?[Slot(position)] ?? SampleArrays.NoTime;

    public long IndexAt(int position) => _indices?[Slot(position)] ?? _firstIndex + position;

    public bool IsStruck(int position) => _struck > 0 && double.IsNaN(_losses[Slot(position)]);

    /// <summary>The first position whose index is at least <paramref name="index"/>.</summary>
    public int PositionFrom(long index)
    {
        int low = 0, high = Length;
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = IndexAt(middle) < index ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>The position of a sample; −1 if it is not here.</summary>
    public int Find(long index)
    {
        int position = PositionFrom(index);
        return position < Length && IndexAt(position) == index && !IsStruck(position) ? position : -1;
    }

    public void Enqueue(long index, in HeldSample sample, bool hasBackground)
    {
        if (Length == _losses.Length)
        {
            Repack((int)MostCapacity(Count, Most, hasStruck: _struck > 0));
        }

        if (Length == 0)
        {
            _firstIndex = index;
        }
        else if (_indices is null && index != _firstIndex + Length)
        {
            NumberExplicitly();
        }

        if (hasBackground)
        {
            _background ??= new double[_losses.Length];
        }

        _indices?[Slot(Length)] = index;
        Set(Length++, sample);
        Appended++;
    }

    /// <summary>To a bare queue, adds losses whose indices run on from those that it has.</summary>
    public void Enqueue(long firstIndex, ReadOnlySpan<double> losses)
    {
        if (Length + losses.Length > _losses.Length)
        {
            Repack((int)Math.Max(MostCapacity(Count, Most, hasStruck: false), Length + losses.Length));
        }

        _firstIndex = firstIndex - Length;
        int tail = Slot(Length), beforeWrap = Math.Min(losses.Length, _losses.Length - tail);
        Store(losses[..beforeWrap], tail);
        Store(losses[beforeWrap..], 0);
        (Length, Appended) = (Length + losses.Length, Appended + losses.Length);
    }

    /// <summary>In a bare queue, takes out the oldest loss and gives it, and adds one with the next index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Rotate(double loss)
    {
        double oldest = _losses[_head];
        _losses[Slot(Length)] = loss;
        (_head, _firstIndex, Appended) = (Slot(1), _firstIndex + 1, Appended + 1);
        return oldest;
    }

    /// <summary>The same for at most as many losses as <see cref="Oldest"/> has.</summary>
    public void Rotate(ReadOnlySpan<double> losses)
    {
        long next = _firstIndex + Length;
        (_head, Length) = (Slot(losses.Length), Length - losses.Length);
        Enqueue(next, losses);
    }

    /// <summary>The oldest losses, up to the end of the ring.</summary>
    public ReadOnlySpan<double> Oldest() => _losses.AsSpan(_head, Math.Min(Length, _losses.Length - _head));

    /// <summary>
    /// Copies, from a run of positions, the samples that have weight, and gives their number. An empty column is not
    /// written.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int CopyWeighted(
        int from, int length, Decay decay, Span<double> losses, Span<double> weights, Span<int> states)
    {
        if (_weights is null && _struck == 0 && decay.HalfLife == 0 && states.IsEmpty)
        {
            int start = Slot(from), beforeWrap = Math.Min(length, _losses.Length - start);
            _losses.AsSpan(start, beforeWrap).CopyTo(losses);
            _losses.AsSpan(0, length - beforeWrap).CopyTo(losses[beforeWrap..]);
            weights[..Math.Min(length, weights.Length)].Fill(1);
            return length;
        }

        int used = 0;
        for (int position = from; position < from + length; position++)
        {
            int at = Slot(position);
            double weight = decay.Apply(_weights?[at] ?? 1, IndexAt(position));
            if (weight > 0 && !double.IsNaN(_losses[at]))
            {
                losses[used] = _losses[at];
                if (!weights.IsEmpty)
                {
                    weights[used] = weight;
                }

                if (!states.IsEmpty)
                {
                    states[used] = _states?[at] ?? 0;
                }

                used++;
            }
        }

        return used;
    }

    /// <summary>Sets <see cref="Most"/>, which must not be below the count, and gives up the room beyond it.</summary>
    public void Limit(long most)
    {
        Most = most;
        if (_losses.Length > most)
        {
            Repack((int)most);
        }
    }

    public void Set(int position, in HeldSample sample)
    {
        int at = Slot(position);
        _losses[at] = sample.Loss;
        _background?[at] = sample.Background;
        if (_weights is not null || sample.Weight != 1)
        {
            (_weights ??= Filled(1.0))[at] = sample.Weight;
        }

        if (_times is not null || sample.Time != SampleArrays.NoTime)
        {
            (_times ??= Filled(SampleArrays.NoTime))[at] = sample.Time;
        }

        if (_states is not null || sample.State != 0)
        {
            (_states ??= Filled(0))[at] = sample.State;
        }
    }

    /// <summary>Takes out the first sample. Positions change.</summary>
    public void Dequeue()
    {
        Advance();
        Tidy();
    }

    /// <summary>Takes out any sample. Positions stay until <see cref="Tidy"/>, which must follow.</summary>
    public void Strike(int position)
    {
        _losses[Slot(position)] = double.NaN;
        _struck++;
    }

    public void Tidy()
    {
        for (; Length > 0 && IsStruck(0); _struck--)
        {
            Advance();
        }

        if (Count < _losses.Length / 4 && _losses.Length > 8 * LeastCapacity)
        {
            Repack(Math.Max(2 * Count, LeastCapacity));
        }
    }

    public SampleQueue Clone()
    {
        var copy = (SampleQueue)MemberwiseClone();
        copy.Repack(Count);
        return copy;
    }

    private void Advance() => (_head, _firstIndex, Length) = (Slot(1), _firstIndex + 1, Length - 1);

    // Adding 0 turns −0 into 0, so that equal losses are one value.
    private void Store(ReadOnlySpan<double> losses, int slot) =>
        TensorPrimitives.Add(losses, 0.0, _losses.AsSpan(slot, losses.Length));

    private T[] Filled<T>(T value)
    {
        T[] column = new T[_losses.Length];
        Array.Fill(column, value);
        return column;
    }

    private void NumberExplicitly()
    {
        long[] column = new long[_losses.Length];
        for (int position = 0; position < Length; position++)
        {
            column[Slot(position)] = IndexAt(position);
        }

        _indices = column;
    }

    /// <summary>Moves the samples to new columns, leaving out the struck ones.</summary>
    private void Repack(int capacity)
    {
        if (_struck > 0 && _indices is null)
        {
            NumberExplicitly();
        }

        (_weights, _background) = (Packed(_weights, capacity), Packed(_background, capacity));
        (_times, _states, _indices) = (Packed(_times, capacity), Packed(_states, capacity), Packed(_indices, capacity));
        _losses = Packed(_losses, capacity)!;
        (_head, Length, _struck, Layout) = (0, Count, 0, Layout + 1);
    }

    private T[]? Packed<T>(T[]? column, int capacity)
    {
        if (column is null)
        {
            return null;
        }

        T[] packed = new T[capacity];
        if (_struck == 0)
        {
            int beforeWrap = Math.Min(Length, column.Length - _head);
            column.AsSpan(_head, beforeWrap).CopyTo(packed);
            column.AsSpan(0, Length - beforeWrap).CopyTo(packed.AsSpan(beforeWrap));
            return packed;
        }

        for (int position = 0, kept = 0; position < Length; position++)
        {
            if (!IsStruck(position))
            {
                packed[kept++] = column[Slot(position)];
            }
        }

        return packed;
    }
}
