namespace RiskGrpc.Core;

/// <summary>
/// A measure of spread, which ignores a sure loss and scales with the losses (Han, Wang and Wu, Definition 1).
/// </summary>
internal abstract class Deviation(params Functional[] parts) : Functional(parts)
{
    /// <summary>
    /// K = sup D/(max − mean), which may be infinite. It is null when this expression is not a convex, law-invariant
    /// deviation, so that no mean-deviation measure is built on it.
    /// </summary>
    public abstract double? RangeRatio { get; }

    /// <summary>Whether D is the distorted mean under a concave h with h(0) = h(1) = 0, their (17).</summary>
    public virtual bool IsDistortion => false;

    /// <summary>Whether <see cref="MomentBound"/> is known for p = 2, though D is no distortion.</summary>
    public virtual bool HasVarianceBound => false;

    public override (double Least, double Greatest) Bounds =>
        RangeRatio is null ? base.Bounds : (0, double.PositiveInfinity);

    /// <summary>The greatest n for which D respects cx(n); they all respect cx(2).</summary>
    protected virtual int OrderDegree => 2;

    /// <summary>
    /// The greatest D among laws whose p-th central absolute moment is 1: min over c of ‖h′ − c‖_q for a distortion,
    /// where 1/p + 1/q = 1.
    /// </summary>
    public virtual double MomentBound(double q) => 1;

    public sealed override double Value(Distribution x, ref Evaluation evaluation) =>
        RangeRatio == 0 ? 0 : Spread(x, ref evaluation);

    protected abstract double Spread(Distribution x, ref Evaluation evaluation);

    protected override MeasureProperties DeriveProperties()
    {
        Claim monotone = Claim.When(RangeRatio == 0, "it is always zero", "it is zero for a sure loss, however large");
        OrderClaims orders = RangeRatio == 0
            ? OrderClaims.All(monotone)
            : OrderClaims.UpTo(
                OrderDegree, "the order bounds this deviation", "the order does not bound this deviation");
        return new()
        {
            Monotone = monotone,
            CashAdditive = Claim.No("it ignores a sure loss"),
            Homogeneous = Claim.Yes("it scales with the losses"),
            ComonotoneAdditive = Claim.When(
                IsDistortion || RangeRatio == 0,
                "the deviation is a signed sum of quantiles",
                "the deviation is not a signed sum of quantiles"),
            Respects = orders.GivenMonotone(monotone),
        };
    }
}
