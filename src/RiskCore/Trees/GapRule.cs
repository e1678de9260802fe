using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskGrpc.Core;

/// <summary>
/// Vector kernel: a node's gaps between neighbouring values, condensed to a quadrature rule. With uₖ the share of the
/// node's weight above gap k, Σ gapₖ · f(uₖ) = Σ ruleⱼ · f(Shares[j]) for every polynomial f of degree below
/// <see cref="Points"/>.
/// </summary>
/// <remarks>
/// The shares are Chebyshev points. Where f is analytic out to one node's width on either side, the error falls by
/// 3 + √8 with each point, to about 1e-12 of the sum.
/// </remarks>
[InlineArray(Points)]
internal struct GapRule
{
    public const int Points = 16;

    private static readonly double[] Shares =
        [.. Enumerable.Range(0, Points).Select(j => (1 + Math.Cos(Angle(j))) / 2)];

    // Row i turns the i-th Chebyshev moment into its part of each point's coefficient.
    private static readonly double[] FromMoments =
    [
        .. from i in Enumerable.Range(0, Points)
           from j in Enumerable.Range(0, Points)
           select (i == 0 ? 1 : 2) * Math.Cos(i * Angle(j)) / Points,
    ];

    private double _first;

    /// <summary>
    /// Writes the rule as gaps, each at <paramref name="start"/> + its share · <paramref name="width"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Spread(Span<double> gaps, Span<double> positions, double start, double width)
    {
        ((ReadOnlySpan<double>)this).CopyTo(gaps);
        ReadOnlySpan<Vector<double>> shares = Vectors(Shares.AsSpan(0, Points));
        Span<Vector<double>> placed = Vectors(positions[..Points]);
        for (int j = 0; j < placed.Length; j++)
        {
            placed[j] = Vector.MultiplyAddEstimate(shares[j], new(width), new(start));
        }
    }

    /// <summary>
    /// Becomes the rule of the first <paramref name="length"/> gaps, each with a weight of <paramref name="above"/>
    /// over it, out of <paramref name="weight"/>. Both buffers are a whole number of vectors long, and are overwritten.
    /// </summary>
    [SkipLocalsInit]
    public void Condense(Span<double> gaps, Span<double> above, int length, double weight)
    {
        for (; length % Vector<double>.Count != 0; length++)
        {
            (gaps[length], above[length]) = (0, 0);
        }

        if (!double.IsNormal(weight))
        {
            // Its reciprocal would overflow.
            TensorPrimitives.Divide(above[..length], weight, above);
            weight = 1;
        }

        Span<double> moments = stackalloc double[Points];
        SumProducts(Vectors(gaps[..length]), Vectors(above[..length]), 2 / weight, moments);
        for (int a = 4; a < Points; a += 4)
        {
            for (int b = 1; b < 4; b++)
            {
                // T(a + b) = 2 T(a) T(b) − T(a − b).
                moments[a + b] = (2 * moments[a + b]) - moments[a - b];
            }
        }

        Span<Vector<double>> rule = Vectors(this);
        ReadOnlySpan<Vector<double>> rows = Vectors(FromMoments);
        for (int j = 0; j < rule.Length; j++)
        {
            Vector<double> sum = default;
            for (int i = 0; i < Points; i++)
            {
                sum += rows[(i * rule.Length) + j] * moments[i];
            }

            rule[j] = sum;
        }
    }

    private static double Angle(int j) => Math.PI * (j + 0.5) / Points;

    private static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    /// <summary>
    /// Puts Σ gap · T(a) · T(b) at a + b, for a = 0, 4, 8, 12 and b = 0…3. Unlike the usual recurrence, hardly any of
    /// these products waits for another.
    /// </summary>
    private static void SumProducts(
        ReadOnlySpan<Vector<double>> gaps, ReadOnlySpan<Vector<double>> above, double scale, Span<double> sums)
    {
        Vector<double> minusOne = new(-1.0);
        Row by0 = default, by4 = default, by8 = default, by12 = default;
        for (int k = 0; k < gaps.Length; k++)
        {
            Vector<double> t1 = Vector.MultiplyAddEstimate(above[k], new(scale), minusOne);
            Vector<double> t2 = Vector.MultiplyAddEstimate(t1 + t1, t1, minusOne);
            Vector<double> t3 = Vector.MultiplyAddEstimate(t1 + t1, t2, -t1);
            Vector<double> t4 = Vector.MultiplyAddEstimate(t2 + t2, t2, minusOne);
            Vector<double> g0 = gaps[k], g4 = g0 * t4, g8 = Vector.MultiplyAddEstimate(t4 + t4, g4, -g0);
            by0.Add(g0, t1, t2, t3);
            by4.Add(g4, t1, t2, t3);
            by8.Add(g8, t1, t2, t3);
            by12.Add(Vector.MultiplyAddEstimate(t4 + t4, g8, -g4), t1, t2, t3);
        }

        by0.CopyTo(sums);
        by4.CopyTo(sums[4..]);
        by8.CopyTo(sums[8..]);
        by12.CopyTo(sums[12..]);
    }

    private struct Row
    {
        private Vector<double> _by0, _by1, _by2, _by3;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<double> gap, Vector<double> t1, Vector<double> t2, Vector<double> t3)
        {
            _by0 += gap;
            _by1 = Vector.MultiplyAddEstimate(gap, t1, _by1);
            _by2 = Vector.MultiplyAddEstimate(gap, t2, _by2);
            _by3 = Vector.MultiplyAddEstimate(gap, t3, _by3);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void CopyTo(Span<double> sums) => (sums[0], sums[1], sums[2], sums[3]) =
            (Vector.Sum(_by0), Vector.Sum(_by1), Vector.Sum(_by2), Vector.Sum(_by3));
    }
}
