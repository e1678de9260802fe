using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// W₂, the L² distance between the quantile functions of this law and a named one (Qian and Yang, (14)).
/// </summary>
internal sealed class Wasserstein(string other) : Statistic("a distance between laws")
{
    public override Cost Cost => Cost.Pass;

    public static double Between(Distribution x, Distribution y, CancellationToken cancellation) => (x, y) switch
    {
        _ when ReferenceEquals(x, y) => 0,
        (SampleDistribution a, SampleDistribution b) => Merge(a.Atoms(), b.Atoms(), cancellation),
        (SampleDistribution a, QuantileLaw b) => ToLaw(SortedSample.OfAtoms(a), b, cancellation),
        (QuantileLaw, SampleDistribution) => Between(y, x, cancellation),
        _ => OfLaws((QuantileLaw)x, (QuantileLaw)y, cancellation),
    };

    public override Work WorkOn(DataSize size, Func<string, DataSize> sizeOf)
    {
        DataSize named = sizeOf(other);
        var both = new DataSize(size.Samples + named.Samples, Integrals: Math.Max(size.Integrals, named.Integrals));
        return (2 * both.Pass).Holding(both.Pass);
    }

    public override double Value(Distribution x, ref Evaluation evaluation) =>
        evaluation.Context.Resolve?.Invoke(other) switch
        {
            null => evaluation.Undefined($"there is no feed or definition \"{other}\" to measure the distance to"),
            { IsEmpty: true } => evaluation.Undefined($"\"{other}\" has no sample with weight yet"),
            var y => Between(x, y, evaluation.Context.Cancellation),
        };

    protected override MeasureProperties DeriveProperties() => new()
    {
        Monotone = Claim.No("it falls as a smaller loss rises toward the other law"),
        CashAdditive = Claim.No("it falls as a smaller loss rises toward the other law"),
    };

    // Both quantile functions are steps. Each side's weights are scaled by the other's total, which keeps whole weights
    // exact, so that steps that end together leave no sliver.
    private static double Merge(SortedAtoms a, SortedAtoms b, CancellationToken cancellation)
    {
        double[] left = Normalised(a.Weights, b.Weights), right = Normalised(b.Weights, a.Weights);
        double[] gaps = new double[left.Length + right.Length], widths = new double[gaps.Length];
        double restLeft = left[0], restRight = right[0];
        for (int i = 0, j = 0, k = 0; i < left.Length && j < right.Length; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            double width = Math.Min(restLeft, restRight);
            (gaps[k], widths[k]) = (a.Values[i] - b.Values[j], width);
            restLeft = restLeft - width > 1e-13 * left[i] ? restLeft - width : ++i < left.Length ? left[i] : 0;
            restRight = restRight - width > 1e-13 * right[j] ? restRight - width : ++j < right.Length ? right[j] : 0;
        }

        return Powers.RootMeanSquare(gaps, widths);
    }

    private static double[] Normalised(ReadOnlySpan<double> weights, ReadOnlySpan<double> others)
    {
        double own = TensorPrimitives.Sum(weights);
        double total = TensorPrimitives.Sum(others);
        (int ownPower, double factor) = (Math.ILogB(own), Math.ScaleB(total, -Math.ILogB(total)));
        return Array.ConvertAll(weights.ToArray(), weight => Math.ScaleB(weight, -ownPower) * factor);
    }

    private static double ToLaw(SortedSample sample, QuantileLaw law, CancellationToken cancellation)
    {
        if (!HasVariance(law))
        {
            return double.PositiveInfinity;
        }

        double[] tails = sample.Tails();
        double total = LogSpace.Zero;
        for (int start = 0, end; start < sample.Count; start = end)
        {
            cancellation.ThrowIfCancellationRequested();
            end = sample.EndOfTie(start);
            double loss = sample.Losses[start], from = Logit.OfTail(tails[start]), to = Logit.OfTail(tails[end]);
            double LogSquare(double z) => (2 * law.LogDistanceAt(z, loss)) + Logit.LogDensity(z);
            total = LogSpace.Add(total, LogQuadrature.Upward(LogSquare, Math.Max(from, 0), to, law.Breaks, total));
            total = LogSpace.Add(
                total, LogQuadrature.Upward(z => LogSquare(-z), Math.Max(-to, 0), -from, law.Mirror.Breaks, total));
        }

        return Math.Exp(total / 2);
    }

    private static double OfLaws(QuantileLaw x, QuantileLaw y, CancellationToken cancellation)
    {
        if (!HasVariance(x) || !HasVariance(y))
        {
            // Tails that are equally heavy may cancel, as between a law and its own shift, or may not.
            static bool Differ(TailDecay a, TailDecay b) => a.Index != b.Index && !(a.HasMoment(2) && b.HasMoment(2));
            return Differ(x.UpperDecay, y.UpperDecay) || Differ(x.LowerDecay, y.LowerDecay)
                ? double.PositiveInfinity
                : double.NaN;
        }

        // A difference of quantiles is only known to their last digit, and the quadrature must not chase that noise.
        double logNoise = 2 * Math.Log(1e-4 * (Math.Abs(x.Mean) + x.StandardDeviation));
        double Side(QuantileLaw a, QuantileLaw b) => LogQuadrature.Upward(
            z =>
            {
                cancellation.ThrowIfCancellationRequested();
                return (2 * LogGap(a, b, z)) + Logit.LogDensity(z);
            },
            0, double.PositiveInfinity, [.. a.Breaks.Union(b.Breaks).Order()], logNoise);
        return Math.Exp(LogSpace.Add(Side(x, y), Side(x.Mirror, y.Mirror)) / 2);
    }

    // ln |Q_a(z) − Q_b(z)| above the median, also where the quantiles overflow.
    private static double LogGap(QuantileLaw a, QuantileLaw b, double z)
    {
        double gap = Math.Abs(a.QuantileAt(z) - b.QuantileAt(z));
        if (double.IsFinite(gap))
        {
            return Math.Log(gap);
        }

        double first = a.LogDistanceAt(z, 0), second = b.LogDistanceAt(z, 0);
        return LogSpace.Subtract(Math.Max(first, second), Math.Min(first, second));
    }

    private static bool HasVariance(QuantileLaw law) => law.UpperDecay.HasMoment(2) && law.LowerDecay.HasMoment(2);
}
