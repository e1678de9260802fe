using System.Globalization;

namespace RiskGrpc.Core;

/// <summary>E X + g(D(X)) for a deviation D and a weighting g (Han, Wang and Wu, Definition 3).</summary>
/// <param name="deviation">D.</param>
/// <param name="g">The weighting.</param>
/// <param name="bounded">
/// The measure whose worst case this is, if any. Only its own lack of monotonicity earns a note.
/// </param>
internal sealed class MeanDeviation(Deviation deviation, Weighting g, MeanDeviation? bounded = null)
    : Functional(deviation)
{
    public Deviation Deviation => deviation;

    public Weighting Weighting => g;

    public override double? UpperRangeRatio => g.IsLinear && IsMonotone ? Steepness : null;

    // K · Lip(g); a weighting that is zero tames even an infinite K.
    private double Steepness => g.Lipschitz == 0 ? 0 : deviation.RangeRatio!.Value * g.Lipschitz;

    private bool IsMonotone => Steepness <= 1 + 1e-12;

    private string WhyNotMonotone => field ??= double.IsInfinity(Steepness)
        ? "not monotone: the deviation can be any multiple of max − mean, so a larger gain can raise the value"
        : string.Create(
            CultureInfo.InvariantCulture,
            $"not monotone: the deviation reaches K = {deviation.RangeRatio:G6} times max − mean and the weighting's " +
            $"slope reaches {g.Lipschitz:G6}, so a larger gain can raise the value; their product must be at most 1");

    /// <summary>The least coherent measure above this one: E X + D · sup g(d)/d (Proposition 3).</summary>
    public MeanDeviation CoherentEnvelope() => new(deviation, PiecewiseWeighting.Linear(g.GreatestRatio));

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if ((bounded ?? this) is { IsMonotone: false } measure)
        {
            evaluation.Remark(measure.WhyNotMonotone);
        }

        double mean = x.Mean;
        return double.IsPositiveInfinity(mean) || g.Lipschitz == 0
            ? mean
            : mean + g.At(deviation.Value(x, ref evaluation));
    }

    public override void Differentiate(Sensitivity sensitivity, double scale) =>
        Differentiate(sensitivity, scale, deviation.Value(sensitivity.Law, sensitivity.Context));

    /// <summary>The derivative with g′ taken at <paramref name="d"/>.</summary>
    public void Differentiate(Sensitivity sensitivity, double scale, double d)
    {
        sensitivity.Linear(scale);
        if (g.Slope(d) is var slope and > 0)
        {
            deviation.Differentiate(sensitivity, scale * slope);
        }
    }

    // Theorems 1 and 3.
    protected override MeasureProperties DeriveProperties()
    {
        if (Steepness == 0)
        {
            return PiecewiseDistortion.Mean.Properties;
        }

        MeasureProperties d = deviation.Properties;
        Claim monotone = Claim.When(
            IsMonotone, "K · Lip(g) ≤ 1, where K is the greatest ratio of the deviation to max − mean", WhyNotMonotone);
        Claim linear = Claim.When(g.IsLinear, "its weighting is linear", "its weighting is not linear");
        return new()
        {
            Monotone = monotone,
            CashAdditive = Claim.Yes("a sure loss moves the mean and not the deviation"),
            Homogeneous = linear,
            RewardsMixing = Claim.When(g.IsConvex, "its weighting is convex", "its weighting is not convex"),
            PenalisesSize = Claim.When(g.IsStarShaped, "g(d)/d never falls", "g(d)/d falls somewhere"),
            ComonotoneAdditive = d.ComonotoneAdditive.And(linear),
            Respects = d.Respects.GivenMonotone(monotone),
        };
    }
}
