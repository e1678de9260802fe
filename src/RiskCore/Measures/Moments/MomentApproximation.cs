using MathNet.Numerics.Distributions;

namespace RiskGrpc.Core;

/// <summary>
/// VaR or ES from the first moments alone: E X + hσ. Gaussian, h is that of a normal loss. Modified, it is corrected
/// for skewness and kurtosis by the Cornish–Fisher expansion, and ES follows PerformanceAnalytics.
/// </summary>
internal sealed class MomentApproximation(Level level, bool shortfall, bool modified)
    : Statistic(modified ? "a Cornish–Fisher estimate" : "a Gaussian estimate")
{
    private readonly double _z = level.P > 0.5 ? -Normal.InvCDF(0, 1, level.Tail) : Normal.InvCDF(0, 1, level.P);

    public override Cost Cost => modified ? Cost.Pass : Cost.Logarithmic;

    /// <summary>Why no normal distribution is fitted to this one; null if one is.</summary>
    public static string? WhyNoNormalFit(Distribution x) => x switch
    {
        SampleDistribution { HasEqualWeights: false } => "a normal fit needs equal weights and no significant_digits",
        SampleDistribution { Count: 1 } => "a normal fit needs more than one sample",
        { StandardDeviation: double.PositiveInfinity } => "a normal fit needs a finite standard deviation",
        _ => null,
    };

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if (!modified)
        {
            return WhyNoNormalFit(x) is { } why
                ? evaluation.Undefined(why)
                : x.Mean + (x.StandardDeviation * (shortfall ? Normal.PDF(0, 1, _z) / level.Tail : _z));
        }

        if (x.Min == x.Max)
        {
            return x.Max;
        }

        double s = StandardisedMoment.Skewness.Value(x, ref evaluation);
        double k = StandardisedMoment.Kurtosis.Value(x, ref evaluation) - 3, z = _z;
        double h = z + (((z * z) - 1) * s / 6) + (((z * z) - 3) * z * k / 24) - (((2 * z * z) - 5) * z * s * s / 36);
        if (!double.IsFinite(h))
        {
            return evaluation.Undefined("the Cornish–Fisher expansion needs a finite kurtosis");
        }

        if (!IsIncreasing(s, k))
        {
            evaluation.Remark(FormattableString.Invariant(
                $"the Cornish–Fisher expansion is not increasing at skewness {s:G3} and excess kurtosis {k:G3}"));
        }

        return x.Mean + (x.StandardDeviation * (shortfall ? Shortfall(h, s, k) : h));
    }

    protected override Work OwnWork(DataSize size) => modified ? 8 * size.Pass : 3 * size.Lookup;

    protected override MeasureProperties DeriveProperties() => new()
    {
        CashAdditive = Claim.Yes("a sure loss moves the mean alone"),
        Homogeneous = Claim.Yes("it scales with the losses"),
    };

    // dh/dz is a quadratic in z, which must be nowhere negative.
    private static bool IsIncreasing(double s, double k)
    {
        const double Rounding = 1e-9;
        double a = (k / 8) - (s * s / 6) + Rounding, b = s / 3, c = 1 - (k / 8) + (5 * s * s / 36);
        return a >= 0 && c >= 0 && b * b <= 4 * a * c;
    }

    private double Shortfall(double h, double s, double k)
    {
        double density = Normal.PDF(0, 1, h), h2 = h * h;
        double correction = 1 + (h2 * h * s / 6) + ((((((h2 - 9) * h2) + 9) * h2) + 3) * s * s / 72)
            + ((((h2 - 2) * h2) - 1) * k / 24);
        return Math.Max(h, density == 0 ? 0 : density * correction / level.Tail);
    }
}
