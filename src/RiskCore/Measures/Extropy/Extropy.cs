namespace RiskGrpc.Core;

/// <summary>
/// The greatest mean over all reweightings whose relative extropy is at most c (Qian and Yang, Definition 3).
/// </summary>
internal sealed class Extropy(double c) : Functional
{
    public override double? UpperRangeRatio => 1;

    public override double? StandardisedBound => Math.Sqrt(c);

    public static Functional Of(double c) => c == 0 ? PiecewiseDistortion.Mean : new Extropy(c);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        var solution = ExtropySolution.Of(x, c);
        if (!solution.IsMaximum)
        {
            evaluation.CheckTail(x, solution.Threshold);
        }

        return solution.Value;
    }

    // The dual density is (X − η*)₊/E(X − η*)₊, their (6).
    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        var solution = ExtropySolution.Of(sensitivity.Law.Centred(), c);
        if (solution.IsMaximum)
        {
            Maximum.Instance.Differentiate(sensitivity, scale);
            return;
        }

        sensitivity.Hinge(Pivot.InCentred(sensitivity.Law, solution.Threshold), Side.Above, 2, solution.Excess, scale);
    }

    protected override Work OwnWork(DataSize size) => 8 * size.Lookup;

    protected override MeasureProperties DeriveProperties() =>
        MeasureProperties.MonetaryAndHomogeneous("it is the greatest of a set of weighted means") with
        {
            RewardsMixing = Claim.Yes("it is the greatest of a set of weighted means"),
            ComonotoneAdditive = Claim.No("its dual weights depend on the sizes of the losses, not only their ranks"),
            Respects = OrderClaims.UpTo(
                3, "it rises with every ‖(X − η)₊‖₂ (Qian and Yang, §4.2)",
                "the order bounds only third partial moments"),
        };
}

/// <summary>The minimiser η*, which may lie below every sample.</summary>
internal sealed class ExtropyThreshold(double c) : Functional
{
    public const string NoMinimiser = "the extropy is infinite, so nothing minimises it";

    public override string WhyNoWeights => "the threshold is a by-product of extropy(c); explain that instead";

    /// <summary>Adds the derivative of η*, by differentiating (1+c) E²(X − η)₊ = E(X − η)₊² implicitly.</summary>
    public static void Differentiate(Sensitivity sensitivity, double c, ExtropySolution centred, double scale)
    {
        double slack = ((1 + c) * centred.Probability) - 1;
        if (centred.IsMaximum || slack <= 0)
        {
            sensitivity.Refuse(Maximum.Instance.WhyNoError);
            return;
        }

        var pivot = Pivot.InCentred(sensitivity.Law, centred.Threshold);
        sensitivity.Hinge(pivot, Side.Above, 1, 1, scale * (1 + c) / slack);
        sensitivity.Hinge(pivot, Side.Above, 2, centred.Excess, -scale / slack);
    }

    public override double Value(Distribution x, ref Evaluation evaluation) =>
        ExtropySolution.Of(x, c) is { Threshold: not double.NaN } solution
            ? solution.Threshold
            : evaluation.Undefined(NoMinimiser);

    public override void Differentiate(Sensitivity sensitivity, double scale) =>
        Differentiate(sensitivity, c, ExtropySolution.Of(sensitivity.Law.Centred(), c), scale);

    protected override Work OwnWork(DataSize size) => 8 * size.Lookup;

    protected override MeasureProperties DeriveProperties() => c == 0 ? new() : new()
    {
        Monotone = Claim.No("raising the largest loss spreads the tail, which can lower the threshold"),
        CashAdditive = Claim.Yes("a sure loss adds its amount"),
        Homogeneous = Claim.Yes("it scales with the losses"),
    };
}

/// <summary>d extropy/dc = ‖(X − η*)₊‖₂/(2√(1+c)), their (12), which is ½ E(X − η*)₊ at the minimiser.</summary>
internal sealed class ExtropySlope(double c) : Functional
{
    public override string WhyNoWeights => "the slope is a by-product of extropy(c); explain that instead";

    public override (double Least, double Greatest) Bounds => (0, double.PositiveInfinity);

    public override double Value(Distribution x, ref Evaluation evaluation) =>
        ExtropySolution.Of(x.Centred(), c).Excess / 2;

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        var solution = ExtropySolution.Of(sensitivity.Law.Centred(), c);
        sensitivity.Hinge(Pivot.InCentred(sensitivity.Law, solution.Threshold), Side.Above, 1, 1, scale / 2);
        ExtropyThreshold.Differentiate(sensitivity, c, solution, -scale * solution.Probability / 2);
    }

    protected override Work OwnWork(DataSize size) => 8 * size.Lookup;

    protected override MeasureProperties DeriveProperties() => new()
    {
        Monotone = Claim.No("it is zero for a sure loss, however large"),
        CashAdditive = Claim.No("it ignores a sure loss"),
    };
}
