namespace RiskGrpc.Core;

/// <summary>
/// Sample quantiles 2 to 9 of Hyndman and Fan, "Sample Quantiles in Statistical Packages": the order statistic at the
/// rank np + m, counted from 1, or a blend of its two neighbours. Definition 7 is Excel's PERCENTILE.INC.
/// </summary>
internal sealed class InterpolatedQuantile(Level level, int definition) : Functional
{
    public const string NeedsEqualWeights =
        "this convention ranks single samples, so it needs equal weights and no significant_digits";

    private readonly Quantile _lower = new(level), _upper = new(level, upper: true);

    /// <summary>The conventions that <c>var</c> takes as its second argument.</summary>
    public static IReadOnlyList<string> Methods { get; } =
        ["lower", "upper", "linear", .. Enumerable.Range(1, 9).Select(n => $"hf{n}")];

    public override bool HasInfluenceDeviation => true;

    // Definitions 5 to 9 all give the usual median.
    private bool IsMidpoint => definition == 2 || (definition >= 5 && level.P == 0.5);

    public static Functional Of(Level level, string? method) => method switch
    {
        null or "lower" or "hf1" => new Quantile(level),
        "upper" => new Quantile(level, upper: true),
        "linear" => new InterpolatedQuantile(level, 7),
        _ => new InterpolatedQuantile(level, method[^1] - '0'),
    };

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        double quantile = _lower.Value(x, ref evaluation);
        if (definition == 2 || x is not SampleDistribution samples)
        {
            return definition == 2 ? (quantile + _upper.Value(x, ref evaluation)) / 2 : quantile;
        }

        if (!samples.HasEqualWeights)
        {
            return evaluation.Undefined(NeedsEqualWeights);
        }

        (long rank, double fraction) = Locate(samples.Count);
        double below = samples.ValueAtRank(rank);
        return fraction == 0 ? below : below + (fraction * (samples.ValueAtRank(rank + 1) - below));
    }

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        if (sensitivity is not Gradient { Law: SampleDistribution { Count: var n } })
        {
            _lower.Differentiate(sensitivity, scale);
        }
        else if (definition == 2)
        {
            _lower.Differentiate(sensitivity, scale / 2);
            _upper.Differentiate(sensitivity, scale / 2);
        }
        else
        {
            (long rank, double fraction) = Locate(n);
            new Quantile(Level.OfTail((n - rank - 0.5) / n)).Differentiate(sensitivity, scale * (1 - fraction));
            new Quantile(Level.OfTail((n - rank - 1.5) / n)).Differentiate(sensitivity, scale * fraction);
        }
    }

    public override double InfluenceDeviation(Distribution x) => _lower.InfluenceDeviation(x);

    public override (double Lower, double Upper)? OwnInterval(Distribution x, double confidence) =>
        _lower.OwnInterval(x, confidence);

    /// <summary>
    /// The quantile lies this fraction of the way from the sample at this rank, counted from 0, to the next.
    /// </summary>
    public (long Rank, double Fraction) Locate(long n)
    {
        double p = level.P;
        double position = (n * p) + definition switch
        {
            3 => -0.5,
            4 => 0,
            5 => 0.5,
            6 => p,
            7 => level.Tail,
            8 => (p + 1) / 3,
            _ => (p / 4) + 0.375,
        };

        // The level is a decimal, so a position that misses a whole number only by rounding is that number.
        double whole = Math.Round(position);
        position = Math.Abs(position - whole) <= 1e-15 * (n + 1) ? whole : position;
        if (definition == 3)
        {
            position = position % 2 == 0 ? position : Math.Floor(position) + 1;
        }

        position = Math.Clamp(position, 1, n);
        return ((long)position - 1, position % 1);
    }

    protected override MeasureProperties DeriveProperties() => _lower.Properties with
    {
        RewardsMixing = Claim.No("like any quantile, it ignores the losses beyond it"),
        TailFreeOnTwoPoints = Claim.Unknown,
        Respects = IsMidpoint
            ? OrderClaims.UpTo(1, "it is the midpoint of two quantiles", "it ignores the losses beyond it")
            : OrderClaims.All(Claim.No("it depends on the number of samples as well as their law")),
    };
}
