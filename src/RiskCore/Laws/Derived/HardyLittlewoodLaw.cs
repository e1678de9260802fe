using MathNet.Numerics.RootFinding;

namespace RiskGrpc.Core;

/// <summary>
/// The Hardy–Littlewood transform of a continuous law whose upper tail has a mean: its quantile at each level is that
/// law's expected shortfall (Hürlimann (3.1)).
/// </summary>
internal sealed class HardyLittlewoodLaw : QuantileLaw
{
    private const double FarLogit = 1e4;

    private readonly QuantileLaw _law;
    private readonly CancellationToken _cancellation;
    private readonly Lazy<double> _min;
    private readonly Func<double, double> _logAbove, _logBelow;

    private HardyLittlewoodLaw(QuantileLaw law, CancellationToken cancellation)
    {
        (_law, _cancellation) = (law, cancellation);
        _min = new(() => law.Mean, LazyThreadSafetyMode.PublicationOnly);
        _logAbove = Remembered(z => law.LogMomentAt(z, 1));
        _logBelow = Remembered(z => law.Mirror.LogMomentAt(-z, 1));
        LowerDecay = LowerDecayFrom(law);
    }

    internal override double Min => _min.Value;

    internal override double Max => _law.Max;

    internal override DataSize Size => _law.Size with { Integrals = _law.Size.Integrals + 1 };

    internal override double SampleSize => _law.SampleSize;

    internal override TailDecay UpperDecay => _law.UpperDecay;

    internal override TailDecay LowerDecay { get; }

    internal override double[] Breaks => _law.Breaks;

    /// <summary>The transform, whose work stops when <paramref name="cancellation"/> is signalled.</summary>
    internal static QuantileLaw Of(QuantileLaw law, CancellationToken cancellation) => law is AffineLaw affine
        ? AffineLaw.Of(new HardyLittlewoodLaw(affine.Standard, cancellation), affine.Scale, affine.Shift)
        : new HardyLittlewoodLaw(law, cancellation);

    internal override Distribution Centred() =>
        _law.Centred() is QuantileLaw centred && centred != _law ? Of(centred, _cancellation) : this;

    internal override double QuantileAt(double z)
    {
        _cancellation.ThrowIfCancellationRequested();
        if (z >= 0)
        {
            return _law.QuantileAt(z) + Math.Exp(_logAbove(z) - Logit.LogTail(z));
        }

        // At a low level that sum cancels, but ES − E X = (p (E X − Q) + E (Q − X)₊) / (1 − p) does not.
        return double.IsFinite(Min)
            ? Min + (Math.CopySign(Math.Exp(z + _law.LogDistanceAt(z, Min)), Min - _law.QuantileAt(z))
                + Math.Exp(_logBelow(z) - Logit.LogTail(z)))
            : _law.ShortfallAt(z);
    }

    // d ES/dz = p (ES − Q), and p / (1 − p) is e^z.
    internal override double LogSlopeAt(double z)
    {
        _cancellation.ThrowIfCancellationRequested();
        return z + _logAbove(z);
    }

    internal override double LogitAt(double loss)
    {
        if (loss <= Min || loss >= Max)
        {
            return loss <= Min ? double.NegativeInfinity : -_law.Mirror.LogitOf(-Max);
        }

        bool upward = QuantileAt(0) < loss;
        double near = 0, far = upward ? 1 : -1;
        while (QuantileAt(far) < loss == upward)
        {
            if (Math.Abs(far) > FarLogit)
            {
                return far * double.PositiveInfinity;
            }

            (near, far) = (far, 2 * far);
        }

        // Interpolation needs a bracket in which the slope changes little.
        while (Math.Abs(far - near) > 1)
        {
            double middle = (near + far) / 2;
            (near, far) = QuantileAt(middle) < loss == upward ? (middle, far) : (near, middle);
        }

        double slope = Math.Exp(LogSlopeAt((near + far) / 2)) + double.Epsilon;
        double Miss(double z) => Math.Clamp((QuantileAt(z) - loss) / slope, -1e100, 1e100);
        Brent.TryFindRoot(Miss, Math.Min(near, far), Math.Max(near, far), 1e-14, 100, out double root);
        return root;
    }

    private Func<double, double> Remembered(Func<double, double> function) =>
        Breaks.Length == 0 ? new LogitInterpolant(function).At : function;

    // Without a mean below, the shortfall falls like the integral of Q: one power of the level more slowly.
    private static TailDecay LowerDecayFrom(QuantileLaw law)
    {
        TailDecay decay = law.LowerDecay;
        return decay.HasMoment(1) ? TailDecay.Light
            : decay.IsBorder(1) ? TailDecay.Exponential(Math.Exp(100 - law.LogSlopeAt(-100)))
            : TailDecay.Power(decay.Index / (1 - decay.Index));
    }
}
