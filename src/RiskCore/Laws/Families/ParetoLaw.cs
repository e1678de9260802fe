namespace RiskGrpc.Core;

/// <summary>The law with P(X > x) = (1 + x)^−shape: Pareto's second kind, or Lomax's.</summary>
internal sealed class ParetoLaw(double shape) : QuantileLaw
{
    internal override double Min => 0;

    internal override double Max => double.PositiveInfinity;

    internal override double Mean => UpperDecay.HasMoment(1) ? 1 / (shape - 1) : double.PositiveInfinity;

    internal override double StandardDeviation =>
        UpperDecay.HasMoment(2) ? Mean * Math.Sqrt(shape / (shape - 2)) : double.PositiveInfinity;

    internal override TailDecay UpperDecay => TailDecay.Power(shape);

    internal override TailDecay LowerDecay => TailDecay.Light;

    internal override double QuantileAt(double z) => NearZero.ExpM1(-Logit.LogTail(z) / shape);

    internal override double LogSlopeAt(double z) => Logit.LogHead(z) - Logit.LogTail(z) / shape - Math.Log(shape);

    internal override double LogitAt(double loss) => Logit.OfLogTail(-shape * LogSpace.Add(0, Math.Log(loss)));
}
