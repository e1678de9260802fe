using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// ρ_g(X) = ∫ x dg(P(X ≥ x)) for an increasing g from g(0) = 0 to g(1) = 1. It is coherent when g is concave.
/// </summary>
internal abstract class Distortion : Functional
{
    public abstract bool IsConcave { get; }

    /// <summary>Whether g(t) = t, so that the measure is the mean.</summary>
    public virtual bool IsIdentity => false;

    /// <summary>Whether g has no jump.</summary>
    public virtual bool IsContinuous => true;

    public sealed override double? UpperRangeRatio => IsConcave ? 1 - SlopeAtOne : null;

    /// <summary>g′(1−).</summary>
    protected abstract double SlopeAtOne { get; }

    /// <summary>
    /// Whether (g(t) − t)/√(t(1−t)) never increases (Hürlimann, §5). The ratio is 0 at both ends unless g leaves 0 as
    /// steeply as √t, so among gentler curves only the identity passes.
    /// </summary>
    protected virtual bool IsTailFree => IsIdentity;

    /// <summary>g(t).</summary>
    public abstract double At(double t);

    /// <summary>Notes a level of this distortion that lies beyond the sample's reach.</summary>
    public virtual void CheckReach(Distribution x, ref Evaluation evaluation)
    {
    }

    /// <summary>Replaces each t with g(t).</summary>
    public virtual void Apply(Span<double> points)
    {
        foreach (ref double t in points)
        {
            t = At(t);
        }
    }

    /// <summary>The quantile inf{x : g(S(x)) ≤ share}, for 0 &lt; share &lt; 1.</summary>
    public virtual Distortion QuantileAt(double share) =>
        new Quantile(Level.OfTail(Math.BitDecrement(Bisection.First(0, 1, t => At(t) > share))));

    /// <summary>ρ_g((X − threshold)₊), the integral of g(S) from the threshold up.</summary>
    public abstract double Excess(Distribution x, double threshold);

    /// <summary>min over c of ‖g′ − c‖_q, for a concave g and 1 &lt; q ≤ ∞.</summary>
    public abstract double SlopeSpread(double q);

    /// <summary>Adds the influence function of the distorted mean of max(X, floor).</summary>
    public abstract void AddInfluence(Influence influence, double floor, double scale);

    public sealed override void Differentiate(Sensitivity sensitivity, double scale) =>
        sensitivity.Distorted(this, double.NegativeInfinity, scale);

    /// <summary>For each of these samples' losses, its distorted mass over its probability.</summary>
    public virtual Func<double, double> DensityOn(Distribution x) => loss => MeanSlopeAt(x, loss);

    /// <summary>A loss of these samples below which none has distorted mass.</summary>
    public virtual double LeastCounted(Distribution x) => double.NegativeInfinity;

    /// <summary>Each sample's distorted mass. Tied losses share theirs by their own weights.</summary>
    public double[] Shares(SortedSample sample, CancellationToken cancellation)
    {
        double[] distorted = sample.Tails(), shares = new double[sample.Count];
        foreach (Range block in new Blocks(distorted.Length, cancellation))
        {
            Apply(distorted.AsSpan(block));
        }

        (distorted[0], distorted[^1]) = (1, 0);
        for (int start = 0, end; start < shares.Length; start = end)
        {
            end = sample.EndOfTie(start);
            double mass = Math.Max(0, distorted[start] - distorted[end]);
            double weight = TensorPrimitives.Sum<double>(sample.Weights.AsSpan(start..end));
            for (int k = start; k < end; k++)
            {
                shares[k] = mass * (sample.Weights[k] / weight);
            }
        }

        return shares;
    }

    /// <summary>The density of a distortion that puts all its mass on one loss of the samples.</summary>
    protected static Func<double, double> AllAt(Distribution x, double point)
    {
        // Summed, since a difference of tail probabilities would lose a light sample.
        var samples = (SampleDistribution)x;
        double density = samples.TotalWeight
            / samples.SamplesFrom(point).Where(sample => sample.Loss == point).Sum(sample => sample.Weight);
        return loss => loss == point ? density : 0;
    }

    /// <summary>The mean slope of g over the tail probabilities that this loss of the samples covers.</summary>
    protected double MeanSlopeAt(Distribution x, double loss)
    {
        double from = x.UpperMoment(loss, 0), to = loss == x.Min ? 1 : x.UpperMoment(Math.BitDecrement(loss), 0);
        return to > from ? Math.Max(At(to) - At(from), 0) / (to - from) : 0;
    }

    protected override MeasureProperties DeriveProperties() =>
        MeasureProperties.MonetaryAndHomogeneous("it is a mean of quantiles with weights that are not negative") with
        {
            RewardsMixing = Claim.When(IsConcave, "its distortion is concave", "its distortion is not concave"),
            ComonotoneAdditive = Claim.Yes("quantiles add up over losses that rise together"),
            TailFreeOnTwoPoints = Claim.When(
                IsTailFree, "(g(t) − t)/√(t(1−t)) never increases", "(g(t) − t)/√(t(1−t)) increases somewhere"),
            Respects = IsIdentity ? OrderClaims.All(Claim.Yes("every order bounds the mean"))
                : IsConcave ? OrderClaims.UpTo(
                    2, "its distortion is concave", "of the continuous distortions, only the mean goes past degree 2")
                : OrderClaims.UpTo(1, "it rises with every quantile", "its distortion is not concave"),
        };
}
