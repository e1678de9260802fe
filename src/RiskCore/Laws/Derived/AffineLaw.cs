namespace RiskGrpc.Core;

/// <summary>
/// The law of aX + b. The integrals are taken on X and then scaled, so that neither a nor b costs any digits.
/// </summary>
internal sealed class AffineLaw : QuantileLaw
{
    private readonly double _logScale;

    private AffineLaw(QuantileLaw standard, double scale, double shift)
    {
        (Standard, Scale, Shift) = (standard, scale, shift);
        _logScale = Math.Log(scale);
    }

    /// <summary>X, which is not itself affine.</summary>
    internal QuantileLaw Standard { get; }

    /// <summary>a, which is positive: a negative factor mirrors <see cref="Standard"/>.</summary>
    internal double Scale { get; }

    /// <summary>b.</summary>
    internal double Shift { get; }

    internal override double Min => Scale * Standard.Min + Shift;

    internal override double Max => Scale * Standard.Max + Shift;

    internal override double Mean => Scale * Standard.Mean + Shift;

    internal override double StandardDeviation => Scale * Standard.StandardDeviation;

    internal override double Gini => Scale * Standard.Gini;

    internal override DataSize Size => Standard.Size;

    internal override double SampleSize => Standard.SampleSize;

    internal override TailDecay UpperDecay => Standard.UpperDecay with { Rate = Standard.UpperDecay.Rate / Scale };

    internal override TailDecay LowerDecay => Standard.LowerDecay with { Rate = Standard.LowerDecay.Rate / Scale };

    internal override double[] Breaks => Standard.Breaks;

    internal override Jump[] Jumps => field ??= Array.ConvertAll(
        Standard.Jumps, jump => new Jump(jump.Logit, Scale * jump.Low + Shift, Scale * jump.High + Shift));

    /// <summary>
    /// The law of <paramref name="factor"/> · X + <paramref name="shift"/>, for a factor other than 0.
    /// </summary>
    internal static AffineLaw Of(QuantileLaw law, double factor, double shift) => law is AffineLaw inner
        ? Of(inner.Standard, factor * inner.Scale, factor * inner.Shift + shift)
        : new AffineLaw(factor > 0 ? law : law.Mirror, Math.Abs(factor), shift);

    internal override Distribution Centred() => Of((QuantileLaw)Standard.Centred(), Scale, 0);

    internal override double QuantileAt(double z) => Scale * Standard.QuantileAt(z) + Shift;

    internal override double LogSlopeAt(double z) => _logScale + Standard.LogSlopeAt(z);

    internal override double LogitAt(double loss) =>
        Standard.LogitAt(Math.Clamp((loss - Shift) / Scale, Standard.Min, Standard.Max));

    internal override double LogUpperMoment(double threshold, int degree) =>
        degree * _logScale + Standard.LogUpperMoment((threshold - Shift) / Scale, degree);

    internal override double LogMomentAt(double z, int degree) => degree * _logScale + Standard.LogMomentAt(z, degree);

    internal override double LogRise(double from, double quantileAtFrom, double to, double beside) =>
        _logScale + Standard.LogRise(from, to);

    internal override double LogMgf(double theta) => Standard.LogMgf(theta * Scale) + theta * Shift;

    private protected override QuantileLaw CreateMirror() => new AffineLaw(Standard.Mirror, Scale, -Shift);
}
