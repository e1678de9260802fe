using System.Globalization;
using System.Numerics;

namespace RiskGrpc.Core.Tests.Books;

/// <summary>Sums in whole multiples of the least double, rounded once by the runtime's parser.</summary>
internal static class Exact
{
    public static double Sum(IEnumerable<double> terms)
    {
        (long Mantissa, int Exponent)[] parts = [.. terms.Where(term => term != 0).Select(Split)];
        int least = parts.Select(part => part.Exponent).Append(0).Min();
        BigInteger sum = parts.Aggregate(
            BigInteger.Zero, (total, part) => total + (new BigInteger(part.Mantissa) << (part.Exponent - least)));

        // n · 2⁻ᵏ = n · 5ᵏ · 10⁻ᵏ.
        return double.Parse($"{sum * BigInteger.Pow(5, -least)}e{least}", CultureInfo.InvariantCulture);
    }

    /// <summary>Losses of every size, with the ties and the cancellations that upset a running sum.</summary>
    public static double HardLoss(this Random random) => (random.Next(2) * 2 - 1) * random.Next(20) switch
    {
        0 => 1e18,
        1 => random.NextDouble() * 1e-17,
        2 => Math.ScaleB(1, random.Next(-120, 120)),
        3 or 4 or 5 => random.Next(3),
        _ => random.NextDouble() * 1e4,
    };

    private static (long, int) Split(double value)
    {
        int exponent = Math.Max(Math.ILogB(value) - 52, -1074);
        return ((long)Math.ScaleB(value, -exponent), exponent);
    }
}
