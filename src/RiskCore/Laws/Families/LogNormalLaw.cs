namespace RiskGrpc.Core;

/// <summary>The law of e^(σN) for a standard normal N.</summary>
internal sealed class LogNormalLaw(double sigma) : QuantileLaw
{
    internal override double Min => 0;

    internal override double Max => double.PositiveInfinity;

    internal override double Mean => Math.Exp(sigma * sigma / 2);

    internal override double StandardDeviation =>
        Math.Exp(sigma * sigma) * Math.Sqrt(-NearZero.ExpM1(-sigma * sigma));

    internal override TailDecay UpperDecay => TailDecay.Subexponential;

    internal override TailDecay LowerDecay => TailDecay.Light;

    internal override double QuantileAt(double z) => Math.Exp(sigma * NormalLaw.Standard.QuantileAt(z));

    internal override double LogSlopeAt(double z)
    {
        double normal = NormalLaw.Standard.QuantileAt(z);
        return Math.Log(sigma) + sigma * normal + NormalLaw.LogSlopeAt(z, normal);
    }

    internal override double LogitAt(double loss) => NormalLaw.Standard.LogitAt(Math.Log(loss) / sigma);
}
