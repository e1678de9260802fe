namespace RiskGrpc.Core;

/// <summary>θ ln E e^(X/θ), the certainty equivalent of exponential utility with risk tolerance θ.</summary>
internal sealed class Entropic(double theta) : Functional
{
    public override bool ReadsSummary => true;

    public static OrderClaims Orders { get; } =
        OrderClaims.All(Claim.Yes("every derivative of the exponential is positive"));

    public override double Value(Distribution x, ref Evaluation evaluation) =>
        IsMean(x) ? x.Mean : Solve(x, evaluation.Context.Cancellation).Value;

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        if (IsMean(sensitivity.Law))
        {
            sensitivity.Linear(scale);
            return;
        }

        sensitivity.Exponential(Solve(sensitivity.Law, sensitivity.Context.Cancellation), theta, scale);
    }

    protected override Work OwnWork(DataSize size) => size.KeepsSummaries ? 6 * size.Lookup : size.Pass;

    protected override MeasureProperties DeriveProperties() => new()
    {
        Monotone = Claim.Yes("the exponential is increasing"),
        CashAdditive = Claim.Yes("a sure loss adds its amount"),
        Homogeneous = Claim.No("doubling a risky position more than doubles it"),
        RewardsMixing = Claim.Yes("the logarithm of a mean of exponentials is convex"),
        PenalisesSize = Claim.Yes("it is convex, and zero for no loss"),
        ComonotoneAdditive = Claim.No("doubling a risky position more than doubles it"),
        Respects = Orders,
    };

    // It exceeds the mean by at most range²/8θ, which is then below the last digit of the range.
    private bool IsMean(Distribution x) => (x.Max - x.Min) / theta < 1e-17;

    private Pivot Solve(Distribution x, CancellationToken cancellation)
    {
        if (x is not SampleDistribution samples)
        {
            return new Pivot(theta * ((QuantileLaw)x).LogMgf(1 / theta));
        }

        cancellation.ThrowIfCancellationRequested();
        if (x.TrySummarise(new EntropicSummariser(theta), out ExponentialSums sums))
        {
            return new Pivot(x.Max, theta * sums.LogMean);
        }

        double s = Math.Min((x.Max - x.Min) / theta, 1e300);
        return new Pivot(x.Max, theta * ExponentialTilt.Of(samples.Atoms(), s, cancellation).LogMean);
    }
}
