namespace RiskGrpc.Core;

/// <summary>
/// inf over θ > 0 of θ ln E e^(X/θ) − θ ln(1−p): the greatest mean over all reweightings whose relative entropy is at
/// most −ln(1−p).
/// </summary>
internal sealed class EntropicValueAtRisk(Level level) : Functional
{
    private readonly double _budget = level.P < 0.5 ? -NearZero.LogP1(-level.P) : -Math.Log(level.Tail);
    private readonly Reach _reach = new(level.Tail);

    public override Cost Cost => Cost.Pass;

    public override double? UpperRangeRatio => 1;

    // Below 1e-32 it exceeds the mean by less than the last digit of the range.
    public static Functional Of(Level level) =>
        level.P < 1e-32 ? PiecewiseDistortion.Mean : new EntropicValueAtRisk(level);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        evaluation.Check(_reach, x);
        (Pivot entropic, double theta) = Solve(x, evaluation.Context.Cancellation);
        return Math.Min(entropic.Origin + (entropic.Offset + (theta * _budget)), x.Max);
    }

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        (Pivot entropic, double theta) = Solve(sensitivity.Law, sensitivity.Context.Cancellation);
        if (theta == 0)
        {
            Maximum.Instance.Differentiate(sensitivity, scale);
            return;
        }

        sensitivity.Exponential(entropic, theta, scale);
    }

    // A pass for each step of the search.
    protected override Work OwnWork(DataSize size) => (size.IsSamples ? 8 : 60) * size.Pass;

    protected override MeasureProperties DeriveProperties() =>
        MeasureProperties.MonetaryAndHomogeneous("it is the greatest of a set of weighted means") with
        {
            RewardsMixing = Claim.Yes("it is the greatest of a set of weighted means"),
            ComonotoneAdditive = Claim.No("its dual weights depend on the sizes of the losses, not only their ranks"),
            Respects = Entropic.Orders,
        };

    // The best θ with the entropic measure there; θ = 0 stands for the maximum.
    private (Pivot Entropic, double Theta) Solve(Distribution x, CancellationToken cancellation) =>
        x.UpperTailQuantile(level.Tail) == x.Max ? (new Pivot(x.Max), 0)
        : x is SampleDistribution samples ? Iterate(samples, cancellation)
        : Search((QuantileLaw)x, cancellation);

    // Newton's method on ln s, for the tilt s = range/θ whose divergence is the budget, kept within a bracket.
    private (Pivot Entropic, double Theta) Iterate(SampleDistribution x, CancellationToken cancellation)
    {
        SortedAtoms atoms = x.Atoms();
        double range = x.Max - x.Min;

        // The divergence is at most s²/8, which gives the bracket's lower end.
        double low = Math.Log(8 * _budget) / 2, high = 690;
        double log = Math.Clamp(Math.Log(Math.Sqrt(2 * _budget) * (range / x.StandardDeviation)), low, high);
        for (int pass = 1; ; pass++)
        {
            var tilt = ExponentialTilt.Of(atoms, Math.Exp(log), cancellation);
            (low, high) = tilt.Divergence < _budget ? (log, high) : (low, log);
            double step = Math.Log(_budget / tilt.Divergence) * tilt.Divergence / tilt.Variance;
            if (Math.Abs(step) < 1e-13 || high - low < 1e-12 || pass == 200)
            {
                double theta = range / Math.Exp(log);
                return (new Pivot(x.Max, theta * tilt.LogMean), theta);
            }

            double next = log + step;
            log = pass < 30 && next > low && next < high ? next : Math.Min((low + high) / 2, low + pass);
        }
    }

    // A law gives only ln E eˢˣ, which may be infinite from some s on. The objective is convex in θ, so a
    // golden-section search on ln θ finds it.
    private (Pivot Entropic, double Theta) Search(QuantileLaw x, CancellationToken cancellation)
    {
        double Objective(double logTheta)
        {
            cancellation.ThrowIfCancellationRequested();
            return Math.Exp(logTheta) * (x.LogMgf(Math.Exp(-logTheta)) + _budget);
        }

        const double golden = 0.6180339887498949;
        double spread = x.TailQuantile(0.1) - x.TailQuantile(0.9);

        // An atom may hold the whole body, as under a layer of reinsurance.
        spread = spread > 0 ? spread : Math.Min(x.StandardDeviation, 1e60);
        double logSpread = Math.Log(Math.Max(spread, 1e-290));
        double low = logSpread - 35, high = logSpread + 45;
        double left = high - (golden * (high - low)), right = low + (golden * (high - low));
        double atLeft = Objective(left), atRight = Objective(right);
        while (high - low > 1e-9)
        {
            if (atLeft < atRight)
            {
                (high, right, atRight) = (right, left, atLeft);
                atLeft = Objective(left = high - (golden * (high - low)));
            }
            else
            {
                (low, left, atLeft) = (left, right, atRight);
                atRight = Objective(right = low + (golden * (high - low)));
            }
        }

        double theta = Math.Exp(right);
        return (new Pivot(atRight - (theta * _budget)), theta);
    }
}
