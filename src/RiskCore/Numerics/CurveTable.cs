using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// Vector kernel: a curve on (0, 1) as polynomials, on pieces that shrink towards both ends, where it may be singular.
/// A piece is fitted when it is first needed, and is used only if it agrees with the curve to about 1e-13 of its value.
/// </summary>
/// <remarks>Safe to share between threads: two that fit the same piece get the same one.</remarks>
internal sealed class CurveTable(Func<double, double> curve)
{
    private const int Terms = 14, Octaves = 52, PerSide = 2 * Octaves, MostPiecesAtOnce = 12;
    private const double Tolerance = 1e-13;

    // A piece is half an octave of the distance from the nearer end: an exponent and one bit of the mantissa.
    private const int PieceShift = 51;
    private const long FirstKey = (0x3FE0_0000_0000_0000 >> PieceShift) - PerSide;

    private static long _made;

    private readonly Piece?[] _pieces = new Piece?[2 * PerSide];

    /// <summary>Names the table without keeping it alive.</summary>
    public long Id { get; } = Interlocked.Increment(ref _made);

    /// <summary>How many points <see cref="TryDot"/> takes.</summary>
    public static int Width => 4 * Vector<double>.Count;

    /// <summary>
    /// Adds factorₖ · curve(pointₖ) to the lanes of a sum; false where the points lie far apart, or off the table.
    /// </summary>
    public bool TryDot(ReadOnlySpan<double> points, ReadOnlySpan<double> factors, ref Vector<double> sum)
    {
        int lanes = Vector<double>.Count;
        Vector<double> a = new(points), b = new(points[lanes..]), c = new(points[(2 * lanes)..]),
            d = new(points[(3 * lanes)..]);
        Vector<double> lows = Vector.MinNative(Vector.MinNative(a, b), Vector.MinNative(c, d));
        Vector<double> highs = Vector.MaxNative(Vector.MaxNative(a, b), Vector.MaxNative(c, d));
        double low = lows[0], high = highs[0];
        for (int lane = 1; lane < lanes; lane++)
        {
            (low, high) = (double.MinNative(low, lows[lane]), double.MaxNative(high, highs[lane]));
        }

        int first = IndexOf(low), last = IndexOf(high);
        if (first < 0 || last >= _pieces.Length || last - first >= MostPiecesAtOnce)
        {
            return false;
        }

        Vector<double> atA = default, atB = default, atC = default, atD = default;
        for (int index = first; index <= last; index++)
        {
            Piece piece = _pieces[index] ?? Fit(index);
            if (!piece.Fits)
            {
                return false;
            }

            // Four sums side by side, since each step of one waits for the step before.
            Vector<double> middle = new(piece.Middle), scale = new(piece.Scale), from = new(piece.From);
            Vector<double> xa = (a - middle) * scale, xb = (b - middle) * scale, xc = (c - middle) * scale,
                xd = (d - middle) * scale;
            Vector<double> pa = new(piece.Coefficients[Terms - 1]), pb = pa, pc = pa, pd = pa;
            for (int power = Terms - 2; power >= 0; power--)
            {
                Vector<double> term = new(piece.Coefficients[power]);
                pa = Vector.MultiplyAddEstimate(pa, xa, term);
                pb = Vector.MultiplyAddEstimate(pb, xb, term);
                pc = Vector.MultiplyAddEstimate(pc, xc, term);
                pd = Vector.MultiplyAddEstimate(pd, xd, term);
            }

            atA = Vector.ConditionalSelect(Vector.GreaterThanOrEqual(a, from), pa, atA);
            atB = Vector.ConditionalSelect(Vector.GreaterThanOrEqual(b, from), pb, atB);
            atC = Vector.ConditionalSelect(Vector.GreaterThanOrEqual(c, from), pc, atC);
            atD = Vector.ConditionalSelect(Vector.GreaterThanOrEqual(d, from), pd, atD);
        }

        sum += (atA * new Vector<double>(factors)) + (atB * new Vector<double>(factors[lanes..]))
            + ((atC * new Vector<double>(factors[(2 * lanes)..])) + (atD * new Vector<double>(factors[(3 * lanes)..])));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IndexOf(double point)
    {
        double distance = double.MinNative(point, 1 - point);
        int fromEnd = (int)((BitConverter.DoubleToInt64Bits(distance) >> PieceShift) - FirstKey);
        return point <= 0.5 ? fromEnd : (2 * PerSide) - 1 - fromEnd;
    }

    /// <summary>Where a piece begins.</summary>
    private static double Edge(int index) => index <= PerSide
        ? BitConverter.Int64BitsToDouble((FirstKey + index) << PieceShift)
        : 1 - Edge((2 * PerSide) - index);

    private Piece Fit(int index)
    {
        var piece = new Piece(Edge(index), Edge(index + 1));
        Span<double> nodes = stackalloc double[Terms], differences = stackalloc double[Terms];
        for (int k = 0; k < Terms; k++)
        {
            // A Chebyshev point, as it is after rounding to a share.
            double point = piece.Middle + (Math.Cos(Math.PI * (k + 0.5) / Terms) / piece.Scale);
            (nodes[k], differences[k]) = ((point - piece.Middle) * piece.Scale, curve(point));
        }

        // Newton's divided differences, then multiplied out.
        for (int order = 1; order < Terms; order++)
        {
            for (int k = Terms - 1; k >= order; k--)
            {
                differences[k] = (differences[k] - differences[k - 1]) / (nodes[k] - nodes[k - order]);
            }
        }

        for (int order = Terms - 2; order >= 0; order--)
        {
            for (int k = order; k < Terms - 1; k++)
            {
                differences[k] -= nodes[order] * differences[k + 1];
            }
        }

        differences.CopyTo(piece.Coefficients);
        piece.Fits =
            Agrees(piece, -1) && Agrees(piece, -Math.Cos(Math.PI / Terms)) && Agrees(piece, 0) && Agrees(piece, 1);
        Volatile.Write(ref _pieces[index], piece);
        return piece;
    }

    private bool Agrees(Piece piece, double x)
    {
        double point = piece.Middle + (x / piece.Scale), exact = curve(point), fitted = 0;
        for (int power = Terms - 1; power >= 0; power--)
        {
            fitted = (fitted * ((point - piece.Middle) * piece.Scale)) + piece.Coefficients[power];
        }

        return Math.Abs(fitted - exact) <= Tolerance * exact;
    }

    /// <summary>A polynomial in (point − middle) · scale, which runs from −1 to 1.</summary>
    private sealed class Piece(double from, double to)
    {
        public readonly double From = from, Middle = (from + to) / 2, Scale = 2 / (to - from);
        public Polynomial Coefficients;
        public bool Fits;
    }

    [InlineArray(Terms)]
    private struct Polynomial
    {
        private double _first;
    }
}
