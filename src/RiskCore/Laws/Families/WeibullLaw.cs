using MathNet.Numerics;

namespace RiskGrpc.Core;

/// <summary>The law with P(X > x) = exp(−x^shape). At shape 1 it is the exponential law.</summary>
internal sealed class WeibullLaw(double shape) : QuantileLaw
{
    // Below this logit the hazard −ln(1 − p) equals e^z to the last digit.
    private const double SmallLogit = -40;

    internal static WeibullLaw Exponential { get; } = new(1);

    internal override double Min => 0;

    internal override double Max => double.PositiveInfinity;

    internal override double Mean => shape == 1 ? 1 : SpecialFunctions.Gamma(1 + 1 / shape);

    internal override double StandardDeviation => shape == 1 ? 1 : base.StandardDeviation;

    internal override TailDecay UpperDecay =>
        shape < 1 ? TailDecay.Subexponential : shape == 1 ? TailDecay.Exponential(1) : TailDecay.Light;

    internal override TailDecay LowerDecay => TailDecay.Light;

    internal override double QuantileAt(double z) =>
        z < SmallLogit ? Math.Exp(z / shape) : Math.Pow(-Logit.LogTail(z), 1 / shape);

    internal override double LogSlopeAt(double z)
    {
        double logHazard = z < SmallLogit ? z : Math.Log(-Logit.LogTail(z));
        return logHazard / shape + (Logit.LogHead(z) - logHazard) - Math.Log(shape);
    }

    internal override double LogitAt(double loss)
    {
        double logHazard = shape * Math.Log(loss);
        return logHazard < SmallLogit ? logHazard : Logit.OfLogTail(-Math.Pow(loss, shape));
    }

    internal override double LogMgf(double theta) =>
        shape == 1 && UpperDecay.HasExponentialMoment(theta) ? -NearZero.LogP1(-theta) : base.LogMgf(theta);
}
