using MathNet.Numerics;

namespace RiskGrpc.Core;

/// <summary>The standard normal law.</summary>
internal sealed class NormalLaw : QuantileLaw
{
    // From here up the error function nears underflow, and Mills's ratio converges in a few terms.
    private const double Far = 25;
    private const double FarLogit = 320;

    private NormalLaw()
    {
    }

    internal static NormalLaw Standard { get; } = new();

    internal override double Min => double.NegativeInfinity;

    internal override double Max => double.PositiveInfinity;

    internal override double Mean => 0;

    internal override double StandardDeviation => 1;

    internal override TailDecay UpperDecay => TailDecay.Light;

    internal override TailDecay LowerDecay => TailDecay.Light;

    internal override double QuantileAt(double z)
    {
        double depth = Math.Abs(z);
        if (depth < 1)
        {
            return Constants.Sqrt2 * SpecialFunctions.ErfInv(Math.Tanh(z / 2));
        }

        if (depth < FarLogit)
        {
            return Math.CopySign(Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * Logit.Tail(depth)), z);
        }

        // Solves depth = x²/2 + ln √(2π) − ln Mills(x); each round gains a factor of x².
        double x = Constants.Sqrt2 * Math.Sqrt(depth);
        for (int round = 0; round < 6; round++)
        {
            x = Constants.Sqrt2 * Math.Sqrt(depth - Constants.LogSqrt2Pi + LogMillsRatio(x));
        }

        return Math.CopySign(x, z);
    }

    internal override double LogSlopeAt(double z) => LogSlopeAt(z, QuantileAt(z));

    /// <summary>The same, for a caller that already has the quantile.</summary>
    internal static double LogSlopeAt(double z, double quantile) => Math.Abs(quantile) < Far
        ? Logit.LogDensity(z) + quantile * quantile / 2 + Constants.LogSqrt2Pi
        : LogMillsRatio(Math.Abs(quantile));

    internal override double LogitAt(double loss)
    {
        double x = Math.Abs(loss);
        double z = x < 0.5 ? 2 * Math.Atanh(SpecialFunctions.Erf(x / Constants.Sqrt2))
            : x < Far ? Logit.OfTail(SpecialFunctions.Erfc(x / Constants.Sqrt2) / 2)
            : x * x / 2 + Constants.LogSqrt2Pi - LogMillsRatio(x);
        return Math.CopySign(z, loss);
    }

    internal override double LogMgf(double theta) => theta * theta / 2;

    private protected override QuantileLaw CreateMirror() => this;

    // ln(P(X > x) / φ(x)) by Laplace's continued fraction.
    private static double LogMillsRatio(double x)
    {
        double denominator = x;
        for (int k = 8; k > 0; k--)
        {
            denominator = x + k / denominator;
        }

        return -Math.Log(denominator);
    }
}
