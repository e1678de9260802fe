using System.Numerics;
using System.Runtime.CompilerServices;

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
        Span<double> rounded = Rounded, errors = Errors;
        int at = 0, width = Vector<double>.Count;
        for (; at <= rounded.Length - width; at += width)
        {
            Vector<double> change = TwoSum(Load(added, at), -Load(removed, at), out Vector<double> changeError);
            Vector<double> high = TwoSum(new(rounded[at..]), change, out Vector<double> carry);
            Vector<double> low = TwoSum(new(errors[at..]), carry, out Vector<double> lost);
            low = TwoSum(low, changeError, out Vector<double> alsoLost);
            if ((lost | alsoLost) == Vector<double>.Zero && (_rests is null || !HasRest(at, width)))
            {
                TwoSum(high, low, out low).CopyTo(rounded[at..]);
                low.CopyTo(errors[at..]);
            }
            else
            {
                ReplaceSingly(removed, added, at, at + width);
            }
        }

        ReplaceSingly(removed, added, at, rounded.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ReadOnlySpan<double> values, int at) =>
        values.IsEmpty ? Vector<double>.Zero : new(values[at..]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> TwoSum(Vector<double> a, Vector<double> b, out Vector<double> error)
    {
        Vector<double> sum = a + b, fromB = sum - a;
        error = a - (sum - fromB) + (b - fromB);
        return sum;
    }

    private bool HasRest(int from, int length) => Array.FindIndex(_rests!, from, length, rest => rest is not null) >= 0;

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
