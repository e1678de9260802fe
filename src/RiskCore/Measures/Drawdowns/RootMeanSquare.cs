namespace RiskGrpc.Core;

/// <summary>‖X₊‖₂. Of the drawdowns, which are never negative, it is Martin's ulcer index.</summary>
internal sealed class RootMeanSquare : Functional
{
    public override double Value(Distribution x, ref Evaluation evaluation) => x.UpperNorm(0);

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        if (sensitivity.Law.UpperNorm(0) is var norm and > 0)
        {
            sensitivity.Hinge(new Pivot(0), Side.Above, 2, norm, scale);
        }
    }

    protected override MeasureProperties DeriveProperties() =>
        new() { Monotone = Claim.Yes("it is the mean of an increasing function of the loss") };
}
