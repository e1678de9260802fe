namespace RiskGrpc.Core;

/// <summary>
/// A level p as z = ln(p / (1 − p)). One double then reaches both tails, far past where p or 1 − p would underflow.
/// </summary>
internal static class Logit
{
    /// <summary>The logit of the level 1 − <paramref name="tail"/>.</summary>
    public static double OfTail(double tail) => Math.Log((1 - tail) / tail);

    /// <summary>The logit of the level whose tail probability is e^<paramref name="logTail"/>.</summary>
    public static double OfLogTail(double logTail) => Math.Log(-NearZero.ExpM1(logTail)) - logTail;

    /// <summary>1 − p.</summary>
    public static double Tail(double z) => 1 / (1 + Math.Exp(z));

    /// <summary>p.</summary>
    public static double Head(double z) => Tail(-z);

    /// <summary>ln(1 − p).</summary>
    public static double LogTail(double z) => -LogSpace.Add(0, z);

    /// <summary>ln p.</summary>
    public static double LogHead(double z) => LogTail(-z);

    /// <summary>ln dp/dz, which is ln p(1 − p).</summary>
    public static double LogDensity(double z) => -Math.Abs(z) + 2 * LogHead(Math.Abs(z));
}
