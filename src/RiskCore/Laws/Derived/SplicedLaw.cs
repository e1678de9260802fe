namespace RiskGrpc.Core;

/// <summary>
/// Equally likely samples up to a threshold u, and above it a generalised Pareto tail, in which
/// P(X > u + y | X > u) = (1 + ξy/β)^(−1/ξ).
/// </summary>
internal sealed class SplicedLaw : QuantileLaw
{
    private readonly double _threshold, _shape, _scale;

    // The level at which the tail starts, and the logarithm of its probability.
    private readonly double _start, _logShare;

    private SplicedLaw(Jump[] jumps, double threshold, double shape, double scale)
    {
        (Jumps, Breaks) = (jumps, Array.ConvertAll(jumps, jump => jump.Logit));
        (_threshold, _shape, _scale) = (threshold, shape, scale);
        _start = jumps is [.., var last] ? last.Logit : double.NegativeInfinity;
        _logShare = Logit.LogTail(_start);
    }

    internal override double Min => Jumps is [var first, ..] ? first.Low : _threshold;

    internal override double Max => _shape < 0 ? _threshold - (_scale / _shape) : double.PositiveInfinity;

    internal override TailDecay UpperDecay =>
        _shape > 0 ? TailDecay.Power(1 / _shape) : _shape == 0 ? TailDecay.Exponential(1 / _scale) : TailDecay.Light;

    internal override TailDecay LowerDecay => TailDecay.Light;

    internal override double[] Breaks { get; }

    internal override Jump[] Jumps { get; }

    /// <param name="body">The samples up to the threshold, ascending.</param>
    /// <param name="excesses">How many samples lay above it, at least 1.</param>
    /// <param name="threshold">u.</param>
    /// <param name="shape">ξ.</param>
    /// <param name="scale">β.</param>
    internal static SplicedLaw Of(ReadOnlySpan<double> body, int excesses, double threshold, double shape, double scale)
    {
        List<Jump> jumps = [];
        for (int count = 1; count <= body.Length; count++)
        {
            if (count == body.Length || body[count] > body[count - 1])
            {
                double logit = Math.Log((double)count / (body.Length - count + excesses));
                jumps.Add(new(logit, body[count - 1], count < body.Length ? body[count] : threshold));
            }
        }

        return new([.. jumps], threshold, shape, scale);
    }

    internal override Distribution Centred() => _threshold == 0 ? this : CentredLaw;

    internal override double QuantileAt(double z)
    {
        if (z <= _start)
        {
            return Jumps[LogQuadrature.FirstAbove(Breaks, Math.BitDecrement(z))].Low;
        }

        double depth = DepthAt(z);
        return Math.Min(_threshold + (_scale * (_shape == 0 ? depth : NearZero.ExpM1(_shape * depth) / _shape)), Max);
    }

    internal override double LogSlopeAt(double z) => z <= _start ? LogSpace.Zero : LogScaleAt(z) + Logit.LogHead(z);

    internal override double LogitAt(double loss)
    {
        if (loss < _threshold)
        {
            return LogitOf(Math.Max(loss, Min));
        }

        double y = (loss - _threshold) / _scale;
        double depth = _shape == 0 ? y : NearZero.LogP1(Math.Max(_shape * y, -1)) / _shape;
        return loss >= Max ? double.PositiveInfinity : Math.Max(Logit.OfLogTail(_logShare - depth), _start);
    }

    // The excess over any point of the tail is generalised Pareto too, with the moments n! βⁿ / ((1 − ξ)…(1 − nξ)).
    internal override double LogMomentAt(double z, int degree)
    {
        if (z <= _start || !UpperDecay.HasMoment(degree))
        {
            return base.LogMomentAt(z, degree);
        }

        double log = Logit.LogTail(z) + (degree * LogScaleAt(z));
        for (int k = 1; k <= degree; k++)
        {
            log += Math.Log(k / (1 - (k * _shape)));
        }

        return log;
    }

    private SplicedLaw CentredLaw => field ??= new(
        Array.ConvertAll(Jumps, jump => new Jump(jump.Logit, jump.Low - _threshold, jump.High - _threshold)),
        0, _shape, _scale);

    // −ln P(X > Q(z) | X > u).
    private double DepthAt(double z) => Math.Max(_logShare - Logit.LogTail(z), 0);

    private double LogScaleAt(double z) => Math.Log(_scale) + (_shape * DepthAt(z));
}
