namespace RiskGrpc.Core;

/// <summary>
/// The Hardy–Littlewood transform of samples that are not all equal. While the samples' quantile is x, the expected
/// shortfall at level p is x + E(X − x)₊ / (1 − p). The greatest sample keeps its probability as an atom.
/// </summary>
internal sealed class SampleShortfallLaw : QuantileLaw
{
    // Piece k spans the levels at which the quantile is _values[k], and ends at the logit Breaks[k].
    private readonly double[] _values;
    private readonly double[] _logExcesses;
    private readonly double[] _starts;
    private readonly CancellationToken _cancellation;

    private SampleShortfallLaw(
        double[] values, double[] logExcesses, double[] breaks, double size, CancellationToken cancellation)
    {
        (_values, _logExcesses, _cancellation) = (values, logExcesses, cancellation);
        (Breaks, SampleSize) = (breaks, size);
        _starts = new double[breaks.Length];
        for (int k = 0; k < breaks.Length; k++)
        {
            _starts[k] = values[k] + Math.Exp(logExcesses[k] - Logit.LogTail(StartOf(k)));
        }
    }

    internal override double Min => _starts[0];

    internal override double Max => _values[^1];

    internal override double SampleSize { get; }

    internal override TailDecay UpperDecay => TailDecay.Light;

    internal override TailDecay LowerDecay => TailDecay.Light;

    internal override double[] Breaks { get; }

    /// <summary>
    /// The transform of the samples as they are now, in O(n). Constant samples are their own transform.
    /// </summary>
    internal static Distribution Of(SampleDistribution samples, CancellationToken cancellation)
    {
        if (samples.Min == samples.Max)
        {
            return EmpiricalDistribution.Of([samples.Max]);
        }

        (List<double> values, List<double> weights) = Distinct(samples.Atoms());
        double[] logExcesses = new double[values.Count - 1], breaks = new double[values.Count - 1];
        double total = 0;
        for (int k = 0; k < breaks.Length; k++)
        {
            breaks[k] = Math.Log(total += weights[k]);
        }

        double logTotal = Math.Log(total + weights[^1]), above = 0, logExcess = LogSpace.Zero;
        for (int k = breaks.Length - 1; k >= 0; k--)
        {
            double logAbove = Math.Log(above += weights[k + 1]);
            breaks[k] -= logAbove;
            logExcesses[k] = logExcess =
                LogSpace.Add(logExcess, logAbove - logTotal + Math.Log(values[k + 1] - values[k]));
        }

        return new SampleShortfallLaw([.. values], logExcesses, breaks, samples.SampleSize, cancellation);
    }

    internal override Distribution Centred()
    {
        double centre = Min;
        return centre == 0
            ? this
            : new SampleShortfallLaw(
                [.. _values.Select(x => x - centre)], _logExcesses, Breaks, SampleSize, _cancellation);
    }

    internal override double QuantileAt(double z) =>
        PieceAt(z) is var k && k < Breaks.Length ? Math.Min(OnPiece(k, z), Max) : Max;

    internal override double LogSlopeAt(double z) =>
        PieceAt(z) is var k && k < Breaks.Length ? _logExcesses[k] + z : LogSpace.Zero;

    internal override double LogitAt(double loss)
    {
        int k = Math.Max(LogQuadrature.FirstAbove(_starts, loss) - 1, 0);
        double z = LogSpace.Add(StartOf(k), Math.Log(Math.Max(loss - _starts[k], 0)) - _logExcesses[k]);
        return loss >= Max ? Breaks[^1] : Math.Clamp(z, StartOf(k), Breaks[k]);
    }

    private static (List<double> Values, List<double> Weights) Distinct(SortedAtoms atoms)
    {
        List<double> values = [], weights = [];
        for (int i = 0; i < atoms.Values.Length; i++)
        {
            if (i > 0 && atoms.Values[i] == values[^1])
            {
                weights[^1] += atoms.Weights[i];
            }
            else
            {
                values.Add(atoms.Values[i]);
                weights.Add(atoms.Weights[i]);
            }
        }

        return (values, weights);
    }

    private int PieceAt(double z)
    {
        _cancellation.ThrowIfCancellationRequested();
        return LogQuadrature.FirstAbove(Breaks, z);
    }

    private double StartOf(int k) => k == 0 ? double.NegativeInfinity : Breaks[k - 1];

    // 1 / (1 − p) is 1 + e^z.
    private double OnPiece(int k, double z) =>
        _starts[k] + (Math.Exp(_logExcesses[k] + z) - Math.Exp(_logExcesses[k] + StartOf(k)));
}
