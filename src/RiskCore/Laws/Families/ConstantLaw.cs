namespace RiskGrpc.Core;

/// <summary>A sure loss, which is what a normal distribution without spread comes to.</summary>
internal sealed class ConstantLaw(double value) : QuantileLaw
{
    internal override double Min => value;

    internal override double Max => value;

    internal override TailDecay UpperDecay => TailDecay.Light;

    internal override TailDecay LowerDecay => TailDecay.Light;

    internal override double QuantileAt(double z) => value;

    internal override double LogSlopeAt(double z) => LogSpace.Zero;

    internal override double LogitAt(double loss) => 0;
}
