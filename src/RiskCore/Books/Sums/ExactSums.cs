using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskGrpc.Core;

/// <summary>
/// One <see cref="ExactSum"/> for each scenario, in columns, so that a whole vector is added at once.
/// </summary>
internal sealed class ExactSums(int count)
{
    private double[]?[]? _rests;
    private int _restCount;
    private bool _isShared;

    public double[] Rounded { get; private init; } = new double[count];

    public double[] Errors { get; private init; } = new double[count];

    /// <summary>Promises that these sums never change again, so that another thread may read them.</summary>
    public ExactSums Share()
    {
        _isShared = true;
        return this;
    }

    /// <summary>These sums, or a copy if they are shared.</summary>
    public ExactSums Writable() => !_isShared ? this : new(0)
    {
        Rounded = [.. Rounded],
        Errors = [.. Errors],
        _rests = _rests is null ? null : [.. _rests],
        _restCount = _restCount,
    };

    /// <summary>Takes one vector out and puts another in. An empty one stands for zeros.</summary>
    public void Replace(ReadOnlySpan<double> removed, ReadOnlySpan<double> added)
    {
        int width = Vector<double>.Count, at = 0;
        while (at < Rounded.Length)
        {
            at = width * ReplaceBlocks(removed, added, at / width);
            ReplaceSingly(removed, added, at, Math.Min(at + width, Rounded.Length));
            at += width;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> TwoSum(Vector<double> a, Vector<double> b, out Vector<double> error)
    {
        Vector<double> sum = a + b, fromB = sum - a;
        error = a - (sum - fromB) + (b - fromB);
        return sum;
    }

    /// <summary>
    /// Works from one block of scenarios on, and gives the first whose sums need more than two doubles.
    /// </summary>
    private int ReplaceBlocks(ReadOnlySpan<double> removed, ReadOnlySpan<double> added, int block)
    {
        Span<Vector<double>> rounded = MemoryMarshal.Cast<double, Vector<double>>(Rounded.AsSpan());
        Span<Vector<double>> errors = MemoryMarshal.Cast<double, Vector<double>>(Errors.AsSpan());
        ReadOnlySpan<Vector<double>> minus = MemoryMarshal.Cast<double, Vector<double>>(removed);
        ReadOnlySpan<Vector<double>> plus = MemoryMarshal.Cast<double, Vector<double>>(added);
        int rest = _rests is null ? -1 : Array.FindIndex(_rests, block * Vector<double>.Count, r => r is not null);
        for (int end = rest < 0 ? rounded.Length : rest / Vector<double>.Count; block < end; block++)
        {
            Vector<double> change = TwoSum(
                block < plus.Length ? plus[block] : default,
                block < minus.Length ? -minus[block] : default,
                out Vector<double> changeError);
            Vector<double> high = TwoSum(rounded[block], change, out Vector<double> carry);
            Vector<double> low = TwoSum(errors[block], changeError, out Vector<double> lost);
            low = TwoSum(low, carry, out Vector<double> alsoLost);
            if ((lost | alsoLost) != Vector<double>.Zero)
            {
                break;
            }

            rounded[block] = TwoSum(high, low, out errors[block]);
        }

        return block;
    }

    private void ReplaceSingly(ReadOnlySpan<double> removed, ReadOnlySpan<double> added, int from, int to)
    {
        for (int at = from; at < to; at++)
        {
            double[]? rest = _rests?[at];
            ExactSum sum = new ExactSum(Rounded[at], Errors[at], rest)
                .Plus(removed.IsEmpty ? 0 : -removed[at]).Plus(added.IsEmpty ? 0 : added[at]);
            (Rounded[at], Errors[at]) = (sum.Rounded, sum.Error);
            if (rest != sum.Rest)
            {
                (_rests ??= new double[Rounded.Length][])[at] = sum.Rest;
                _restCount += (sum.Rest is null ? 0 : 1) - (rest is null ? 0 : 1);
                _rests = _restCount == 0 ? null : _rests;
            }
        }
    }
}
