namespace RiskGrpc.Core;

/// <summary>
/// A sum of doubles with no rounding error, so that subtracting a term undoes adding it and the order of the terms
/// does not matter. It is an expansion in the sense of Shewchuk, "Adaptive Precision Floating-Point Arithmetic and Fast
/// Robust Geometric Predicates".
/// </summary>
/// <param name="Rounded">The double nearest to the sum.</param>
/// <param name="Error">The double nearest to what that leaves.</param>
/// <param name="Rest">What those two leave, largest first; null unless the terms span more than 106 bits.</param>
internal readonly record struct ExactSum(double Rounded, double Error = 0, double[]? Rest = null)
{
    // The range of doubles holds 40 parts of 53 bits, and taking one out adds at most one more.
    private const int MostParts = 88;

    public ExactSum Plus(double term)
    {
        (double high, double carry) = TwoSum(Rounded, term);
        (double low, double lost) = TwoSum(Error, carry);
        if (lost != 0 || Rest is not null)
        {
            return Of([high, low, lost, .. Rest ?? []]);
        }

        (high, low) = TwoSum(high, low);
        return new(high, low);
    }

    /// <summary>The rounded sum, and the error of that rounding.</summary>
    private static (double Sum, double Error) TwoSum(double a, double b)
    {
        double sum = a + b, fromB = sum - a;
        return (sum, a - (sum - fromB) + (b - fromB));
    }

    private static ExactSum Of(ReadOnlySpan<double> terms)
    {
        Span<double> parts = stackalloc double[MostParts], rounded = stackalloc double[MostParts];
        int count = 0, taken = 0;
        foreach (double term in terms)
        {
            count = Grow(parts, count, term);
        }

        while (count > 0)
        {
            rounded[taken] = Round(parts[..count]);
            count = Grow(parts, count, -rounded[taken++]);
        }

        return new(taken > 0 ? rounded[0] : 0, taken > 1 ? rounded[1] : 0, taken > 2 ? [.. rounded[2..taken]] : null);
    }

    /// <summary>Adds a term to parts that rise in magnitude and share no bits. Gives their new number.</summary>
    private static int Grow(Span<double> parts, int count, double term)
    {
        int kept = 0;
        for (int k = 0; k < count; k++)
        {
            (term, parts[kept]) = TwoSum(term, parts[k]);
            kept += parts[kept] == 0 ? 0 : 1;
        }

        parts[kept] = term;
        return term == 0 ? kept : kept + 1;
    }

    private static double Round(ReadOnlySpan<double> parts)
    {
        int next = parts.Length - 1;
        double sum = parts[next], error = 0;
        while (next > 0 && error == 0)
        {
            (sum, error) = TwoSum(sum, parts[--next]);
        }

        // The sum so far may lie half-way between two doubles. Then the smaller parts decide.
        double neighbour = sum + (2 * error);
        bool tips = next > 0 && Math.Sign(parts[next - 1]) == Math.Sign(error) && neighbour - sum == 2 * error;
        return tips ? neighbour : sum;
    }
}
