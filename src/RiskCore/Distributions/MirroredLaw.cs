namespace RiskGrpc.Core;

/// <summary>The law of −X.</summary>
internal sealed class MirroredLaw(QuantileLaw law) : QuantileLaw
{
    internal override double Min => -law.Max;

    internal override double Max => 0 - law.Min;

    internal override double Mean => 0 - law.Mean;

    internal override double StandardDeviation => law.StandardDeviation;

    internal override double SampleSize => law.SampleSize;

    internal override TailDecay UpperDecay => law.LowerDecay;

    internal override TailDecay LowerDecay => law.UpperDecay;

    internal override double[] Breaks { get; } = [.. law.Breaks.Select(z => -z).Reverse()];

    internal override Jump[] Jumps { get; } =
        [.. law.Jumps.Select(jump => new Jump(-jump.Logit, -jump.High, -jump.Low)).Reverse()];

    internal override Distribution Centred() => ((QuantileLaw)law.Centred()).Mirror;

    internal override double QuantileAt(double z) => -law.QuantileAt(-z);

    internal override double LogSlopeAt(double z) => law.LogSlopeAt(-z);

    internal override double LogitAt(double loss) => -law.LogitAt(-loss);

    private protected override QuantileLaw CreateMirror() => law;
}
