namespace RiskGrpc.Core;

/// <summary>Arithmetic on non-negative numbers that are held as their logarithms.</summary>
internal static class LogSpace
{
    /// <summary>ln 0.</summary>
    public const double Zero = double.NegativeInfinity;

    /// <summary>ln(eᵃ + eᵇ).</summary>
    public static double Add(double a, double b)
    {
        double larger = Math.Max(a, b);
        return double.IsFinite(larger) ? larger + NearZero.LogP1(Math.Exp(-Math.Abs(a - b))) : larger;
    }

    /// <summary>ln(eᵃ − eᵇ), where a difference that rounding made negative is zero.</summary>
    public static double Subtract(double a, double b) => a <= b ? Zero : a + Math.Log(-NearZero.ExpM1(b - a));
}
