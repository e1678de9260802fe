namespace RiskGrpc.Core;

/// <summary>
/// A law's first three moments. They are compared about the mean, where a large offset costs no digits.
/// </summary>
internal sealed class LawMoments(Distribution law)
{
    private const double Rounding = 4e-16;

    private readonly Lazy<double> _mean = new(() => law.Mean);
    private readonly Lazy<double> _deviation = new(() => law.StandardDeviation);
    private readonly Lazy<double> _third = new(() => law.Centred().CentralMoment(3, unit: 1));
    private readonly double _spread = law.TailQuantile(0.05) - law.TailQuantile(0.95);

    private double Mean => _mean.Value;

    private double Variance => _deviation.Value * _deviation.Value;

    /// <summary>
    /// The sign of E Xᵏ − E Yᵏ, or null where it is undefined. At k = 3 the lower moments must be equal.
    /// </summary>
    public static int? Compare(LawMoments x, LawMoments y, int k)
    {
        double rough = x.Raw(k) - y.Raw(k);
        if (!double.IsFinite(rough))
        {
            return double.IsNaN(rough) ? null : Math.Sign(rough);
        }

        double spread = Math.Max(x._spread, y._spread), size = Math.Abs(x.Mean) + Math.Abs(y.Mean);
        double shift = x.Mean - y.Mean;
        shift = Math.Abs(shift) <= NumericalDominance.Tolerance * spread + Rounding * size ? 0 : shift;
        (double difference, double scale) = k switch
        {
            1 => (shift, 0),
            2 => (x.Variance - y.Variance + shift * (x.Mean + y.Mean), x.Variance + y.Variance),
            _ => (x._third.Value - y._third.Value, Math.Abs(x._third.Value) + Math.Pow(x._deviation.Value, 3)),
        };
        return Math.Abs(difference) <= NumericalDominance.Tolerance * scale ? 0 : Math.Sign(difference);
    }

    /// <summary>E Xᵏ for k = 1…3.</summary>
    public double Raw(int k) => k switch
    {
        1 => Mean,
        2 => double.IsFinite(Variance) ? Variance + Mean * Mean : Variance,
        _ => double.IsFinite(_third.Value) ? _third.Value + Mean * (3 * Variance + Mean * Mean) : _third.Value,
    };
}
