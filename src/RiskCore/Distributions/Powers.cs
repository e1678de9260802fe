using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>Vector kernels for powers of losses, scaled so that they neither overflow nor vanish.</summary>
internal static class Powers
{
    /// <summary>Writes (y/unit)ⁿ for n > 0, where y is each loss's distance from the pivot on one side, or 0.</summary>
    public static void OfHinge(
        ReadOnlySpan<double> losses, Pivot pivot, Side side, double n, double unit, Span<double> powers)
    {
        pivot.DistancesTo(losses, powers);
        TensorPrimitives.Divide(powers, (int)side * unit, powers);
        TensorPrimitives.Max(powers, 0, powers);
        if (n == 2)
        {
            TensorPrimitives.Multiply(powers, powers, powers);
        }
        else if (n != 1)
        {
            Raise(powers, n);
        }
    }

    /// <summary>√(Σ w x²/Σ w).</summary>
    public static double RootMeanSquare(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        var terms = new double[values.Length];
        TensorPrimitives.Divide(weights, TensorPrimitives.Sum(weights), terms);
        TensorPrimitives.Sqrt(terms, terms);
        TensorPrimitives.Multiply(terms, values, terms);
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(terms));
        TensorPrimitives.Divide(terms, largest, terms);
        return largest == 0 ? 0 : largest * TensorPrimitives.Norm<double>(terms);
    }

    /// <summary>Raises values that are not negative to a positive power.</summary>
    public static void Raise(Span<double> values, double n)
    {
        TensorPrimitives.Log(values, values);
        TensorPrimitives.Multiply(values, n, values);
        TensorPrimitives.Exp(values, values);
    }
}
