using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// Tsanakas's Γ: the mean of E[X | Z] under the distorted law of the total Z = X + Y. On samples it is ρ_L of Gong, Hu
/// and Wei. The contributions of X and Y add up to ρ_g(Z).
/// </summary>
internal sealed class Contribution(Distortion g) : Functional(g)
{
    public override Cost Cost => Cost.Pass;

    public override bool NeedsSamples => true;

    public override string? WhyNoError => base.WhyNoError
        ?? (g.IsContinuous ? null : "the contribution to a quantile is a single sample's loss, however many there are");

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if (BackgroundRisk.Of(x, ref evaluation) is not { } risk)
        {
            return double.NaN;
        }

        g.CheckReach(x, ref evaluation);
        return TensorPrimitives.Dot<double>(g.Shares(risk.Totals, evaluation.Context.Cancellation), risk.Losses);
    }

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        var whole = (IScenarioSensitivity)sensitivity;
        var risk = new BackgroundRisk(whole.Sample.Losses, whole.Sample.Weights, whole.Sample.Background!);
        double[] shares = g.Shares(risk.Totals, sensitivity.Context.Cancellation);
        double[] terms = sensitivity is DualWeights ? shares : Influences(risk, shares, sensitivity.Law);
        for (int k = 0; k < terms.Length; k++)
        {
            whole.Values[risk.Totals.Positions![k]] += scale * terms[k];
        }
    }

    protected override Work OwnWork(DataSize size) => 2 * size.Sort;

    protected override MeasureProperties DeriveProperties() => g.IsIdentity ? g.Properties : new()
    {
        Monotone = Claim.No("raising a small loss can make its scenario outrank one with a larger loss"),
        CashAdditive = Claim.Yes("a sure loss adds its amount"),
        Respects = OrderClaims.All(Claim.No("it depends on the background as well as the law")),
    };

    // With φ(t) = E[X | Z at tail level t], a sample at level t has the influence g′(t)·x + ∫ₜ¹ φ dg′. Single samples
    // estimate φ badly where g′ jumps, so φ is averaged over the neighbouring ranks.
    private static double[] Influences(BackgroundRisk risk, double[] shares, Distribution x)
    {
        SortedSample totals = risk.Totals;
        double[] tails = totals.Tails(), sums = new double[tails.Length], influences = new double[shares.Length];
        double centre = x.TailQuantile(0.5), n = x.SampleSize;
        for (int k = shares.Length - 1; k >= 0; k--)
        {
            sums[k] = sums[k + 1] + (totals.Weights[k] / totals.TotalWeight * (risk.Losses[k] - centre));
        }

        double integral = 0, previous = 0;
        for (int k = 0, low = 0, high = 0; k < shares.Length; k++)
        {
            double width = SampleInfluence.Bandwidth(tails[k], n),
                slope = shares[k] / totals.Weights[k] * totals.TotalWeight;
            while (low < k - 1 && tails[low + 1] >= tails[k] + width)
            {
                low++;
            }

            while (high <= k || (high < shares.Length && tails[high] > tails[k] - width))
            {
                high++;
            }

            double mass = tails[low] - tails[high];
            integral += k > 0 && mass > 0 ? (previous - slope) * (sums[low] - sums[high]) / mass : 0;
            (influences[k], previous) = ((slope * (risk.Losses[k] - centre)) + integral, slope);
        }

        return influences;
    }
}

/// <summary>
/// ρ_R of Gong, Hu and Wei: φ₁ + Σ (φₖ₊₁ − φₖ) v(φₖ₊₁), over the sorted distinct values φₖ of E[X | Z], where v(x) is
/// the distorted mass of {φ > x}.
/// </summary>
internal sealed class LowerContribution(Distortion g) : Statistic("the lower contribution", g)
{
    public override Cost Cost => Cost.Pass;

    public override bool NeedsSamples => true;

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if (BackgroundRisk.Of(x, ref evaluation) is not { } risk)
        {
            return double.NaN;
        }

        g.CheckReach(x, ref evaluation);
        double[] masses = g.Shares(risk.Totals, evaluation.Context.Cancellation), means = risk.ConditionalMeans();
        CancellableSort.Sort<double>(means, masses);
        double sum = 0, above = 0, tied = 0;
        for (int k = means.Length - 1; k > 0; k--)
        {
            tied += masses[k];
            if (means[k - 1] < means[k])
            {
                sum += (means[k] - means[k - 1]) * above;
                (above, tied) = (above + tied, 0);
            }
        }

        return means[0] + sum;
    }

    protected override Work OwnWork(DataSize size) => 3 * size.Sort;

    protected override MeasureProperties DeriveProperties() =>
        new() { CashAdditive = Claim.Yes("a sure loss adds its amount") };
}
