namespace RiskGrpc.Core;

/// <summary>E (X − d)₊ⁿ, the stop-loss transform of degree n; n = 0 is P(X > d) (Hürlimann, §2).</summary>
internal sealed class StopLoss(double deductible, int degree) : Functional
{
    public override bool HasFixedThreshold => true;

    public override string? WhyNoWeights => degree == 0 ? "a probability is not a weighted sum of the losses" : null;

    public override (double Least, double Greatest) Bounds => (0, degree == 0 ? 1 : double.PositiveInfinity);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        evaluation.CheckTail(x, deductible);
        return x.UpperMoment(deductible, degree);
    }

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        if (degree > 0)
        {
            sensitivity.Hinge(new Pivot(deductible), Side.Above, degree, 1, scale * degree);
        }
        else
        {
            ((Influence)sensitivity).Step(deductible, scale);
        }
    }

    protected override MeasureProperties DeriveProperties() => new()
    {
        Monotone = Claim.Yes("it is the mean of an increasing function of the loss"),
        CashAdditive = Claim.No("a sure loss that stays under the deductible adds nothing"),
        ComonotoneAdditive = Claim.No("the deductible applies once to a sum, and twice to its parts"),
        Respects = OrderClaims.UpTo(
            degree + 1, "the order bounds this partial moment", "the order bounds only higher partial moments"),
    };
}
