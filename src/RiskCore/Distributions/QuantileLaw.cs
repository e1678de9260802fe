namespace RiskGrpc.Core;

/// <summary>
/// A distribution given by its quantile function Q, which is smooth between some breaks. It may be flat, where there is
/// an atom, and it may jump. A subclass gives Q, its slope and its inverse as functions of the level's
/// <see cref="Logit"/> z, and everything else follows by quadrature.
/// </summary>
/// <remarks>
/// Immutable and safe for concurrent use. Whatever concerns the lower tail is done on <see cref="Mirror"/>.
/// </remarks>
internal abstract partial class QuantileLaw : Distribution
{
    // Beyond this logit even the third power of the largest double cannot lift a probability above zero.
    private protected const double VanishingLogit = 1e4;

    // A difference of quantiles below this share of their size has lost too many digits.
    private const double CancellationRatio = 1e-5;
    private const double LeastFullPrecision = 1e-290;

    private MomentLadder? _ladder;
    private QuantileLaw? _mirror;

    internal abstract override TailDecay UpperDecay { get; }

    internal abstract override TailDecay LowerDecay { get; }

    internal override DataSize Size => DataSize.Parametric with { Samples = Breaks.Length };

    /// <summary>The logits at which Q has a kink or a jump, in ascending order.</summary>
    internal virtual double[] Breaks => [];

    /// <summary>The law of −X.</summary>
    internal QuantileLaw Mirror => _mirror ??= CreateMirror();

    /// <summary>Q at the level with logit <paramref name="z"/>, which is finite. The result may overflow.</summary>
    internal abstract double QuantileAt(double z);

    /// <summary>ln dQ/dz, which holds where Q itself overflows.</summary>
    internal abstract double LogSlopeAt(double z);

    /// <summary>
    /// The inverse of <see cref="QuantileAt"/> from Min to Max; at either end, its limit from within.
    /// </summary>
    internal abstract double LogitAt(double loss);

    /// <summary>The logit of P(X ≤ <paramref name="loss"/>), for any loss.</summary>
    internal double LogitOf(double loss) =>
        loss >= Max ? double.PositiveInfinity
        : loss < Min ? double.NegativeInfinity
        : JumpOver(loss)?.Logit ?? LogitAt(loss);

    internal sealed override double TailQuantile(double tail) =>
        tail <= 0 ? Max : tail >= 1 ? Min : JumpAtLevel(tail, last: false)?.Low ?? QuantileAt(Logit.OfTail(tail));

    internal sealed override double UpperTailQuantile(double tail) =>
        JumpAtLevel(tail, last: true)?.High ?? TailQuantile(tail);

    internal sealed override double UpperMoment(double threshold, int degree) =>
        degree == 0 ? Logit.Tail(LogitOf(threshold)) : Math.Exp(LogUpperMoment(threshold, degree));

    internal sealed override double LowerMoment(double threshold, int degree) => Mirror.UpperMoment(-threshold, degree);

    internal sealed override double UpperNorm(double threshold) => Math.Exp(LogUpperMoment(threshold, 2) / 2);

    /// <summary>ln E (X − threshold)₊ⁿ for n = 1…3.</summary>
    internal virtual double LogUpperMoment(double threshold, int degree)
    {
        if (!UpperDecay.HasMoment(degree))
        {
            return double.PositiveInfinity;
        }

        if (JumpOver(threshold) is { } jump && threshold < jump.High)
        {
            return LogMomentWithin(jump, threshold, degree);
        }

        double z = LogitOf(threshold);
        return z > VanishingLogit ? LogSpace.Zero
            : z >= MomentLadder.Bottom ? LogMomentAt(z, degree)
            : Ladder.LogMomentBelow(Math.Log(Math.Max(QuantileAt(MomentLadder.Bottom) - threshold, 0)), degree);
    }

    /// <summary>ln E (X − Q(z))₊ⁿ for n = 1…3.</summary>
    internal virtual double LogMomentAt(double z, int degree) =>
        UpperDecay.HasMoment(degree) ? Ladder.LogMomentAt(z, degree) : double.PositiveInfinity;

    /// <summary>ln(Q(to) − Q(from)), also where the difference would cancel or overflow.</summary>
    internal double LogRise(double from, double to) => LogRise(from, QuantileAt(from), to, beside: 0);

    /// <summary>
    /// The same, for a caller that already has Q(from), and needs digits only relative to <paramref name="beside"/>
    /// where the rise is smaller.
    /// </summary>
    internal virtual double LogRise(double from, double quantileAtFrom, double to, double beside)
    {
        double rise = QuantileAt(to) - quantileAtFrom;
        if (!double.IsFinite(rise))
        {
            // Starting at the end that overflows, the slope soon fades.
            double end = quantileAtFrom == double.NegativeInfinity ? from : to, inward = end == from ? 1 : -1;
            return LogQuadrature.Upward(step => LogSlopeAt(end + inward * step), 0, to - from, []);
        }

        return Math.Max(rise, beside) > CancellationRatio * Math.Abs(quantileAtFrom) + LeastFullPrecision
            ? Math.Log(Math.Max(rise, 0))
            : LogSpace.Add(
                LogQuadrature.Upward(LogSlopeAt, from, to, Breaks), LogSumOverJumpsAt(from, to, jump => jump.LogSize));
    }

    private MomentLadder Ladder => _ladder ??= new MomentLadder(this);

    private protected virtual QuantileLaw CreateMirror() => new MirroredLaw(this);
}
