using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// The greatest value of a deviation over all laws with the same p-th central absolute moment vᵖ: v times a constant
/// (Han, Wang and Wu, Proposition 4 and Remark 1).
/// </summary>
internal sealed class WorstDeviation(Deviation deviation, double p) : Deviation
{
    // A smooth curve's bound takes a quadrature, which parsing should not wait for.
    private readonly Lazy<double> _bound =
        new(() => deviation.MomentBound(p == 1 ? double.PositiveInfinity : p / (p - 1)));

    public override Cost Cost => p == 2 ? Cost.Logarithmic : Cost.Pass;

    public override double? RangeRatio =>
        deviation.RangeRatio == 0 ? 0 : p == 1 ? 2 * _bound.Value : double.PositiveInfinity;

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        Distribution x = sensitivity.Law.Centred();
        double v = Norm(x, sensitivity.Context.Cancellation);
        if (v == 0 || scale == 0 || RangeRatio == 0)
        {
            return;
        }

        if (p == 1)
        {
            new MeanAbsoluteDeviation().Differentiate(sensitivity, scale * _bound.Value);
            return;
        }

        // The linear term is the effect of moving the mean.
        var mean = Pivot.InCentred(sensitivity.Law, x.Mean);
        double Moment(Side side) => SideMoment(x, side, p - 1, v, sensitivity.Context.Cancellation);
        sensitivity.Hinge(mean, Side.Above, p, v, scale * _bound.Value);
        sensitivity.Hinge(mean, Side.Below, p, v, scale * _bound.Value);
        sensitivity.Linear(p == 2 ? 0 : -scale * _bound.Value * (Moment(Side.Above) - Moment(Side.Below)));
    }

    protected override double Spread(Distribution x, ref Evaluation evaluation)
    {
        double v = Norm(x.Centred(), evaluation.Context.Cancellation);
        return v == 0 ? 0 : v * _bound.Value;
    }

    protected override Work OwnWork(DataSize size) => (3 * size.Lookup) + (p == 2 ? default : 4 * size.Pass);

    protected override MeasureProperties DeriveProperties()
    {
        MeasureProperties general = base.DeriveProperties();
        if (RangeRatio == 0)
        {
            return general;
        }

        Claim higher = p == 2 ? Claim.Yes("the order requires equal variances") : Claim.Unknown;
        return general with
        {
            ComonotoneAdditive = double.IsInfinity(_bound.Value) ? Claim.Unknown : general.ComonotoneAdditive,
            Respects = general.Respects with { Cx3 = higher, Cx4 = higher },
        };
    }

    // E (y/unit)ⁿ, where y is the distance from the mean on one side.
    private static double SideMoment(Distribution x, Side side, double n, double unit, CancellationToken cancellation)
    {
        double mean = x.Mean;
        if (x is ContinuousLaw law)
        {
            // The logit is kink + s², which smooths the root that a small power has at the mean.
            (ContinuousLaw upper, double centre) = side == Side.Above ? (law, mean) : (law.Mirror, -mean);
            double kink = upper.LogitOf(centre);
            double LogTerm(double z) => (n * (upper.LogDistanceAt(z, centre) - Math.Log(unit))) + Logit.LogDensity(z);
            double[] breaks = [.. upper.Breaks.Where(z => z > kink).Select(z => Math.Sqrt(z - kink))];
            return 2 * Math.Exp(
                LogQuadrature.Upward(s => LogTerm(kink + (s * s)) + Math.Log(s), 0, double.PositiveInfinity, breaks));
        }

        SortedAtoms atoms = ((SampleDistribution)x).Atoms();
        Span<double> buffer = stackalloc double[Blocks.Size];
        double sum = 0;
        foreach (Range block in new Blocks(atoms.Values.Length, cancellation))
        {
            Span<double> powers = buffer[..atoms.Values[block].Length];
            Powers.OfHinge(atoms.Values[block], new Pivot(mean), side, n, unit, powers);
            sum += TensorPrimitives.Dot(powers, atoms.Weights[block]);
        }

        return sum / TensorPrimitives.Sum(atoms.Weights);
    }

    // v = ‖X − E X‖ₚ.
    private double Norm(Distribution x, CancellationToken cancellation)
    {
        double mean = x.Mean;
        if (p == 2 || x.Min == x.Max || !double.IsFinite(mean))
        {
            return x.StandardDeviation;
        }

        if (x is ContinuousLaw law)
        {
            return law.AbsoluteNorm(mean, p);
        }

        double unit = Math.Max(x.Max - mean, mean - x.Min);
        double moment =
            SideMoment(x, Side.Above, p, unit, cancellation) + SideMoment(x, Side.Below, p, unit, cancellation);
        return unit * Math.Pow(moment, 1 / p);
    }
}
