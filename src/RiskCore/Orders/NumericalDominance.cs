namespace RiskGrpc.Core;

/// <summary>Decides an order where at least one side is a continuous law, to a stated tolerance.</summary>
internal static class NumericalDominance
{
    /// <summary>A relative difference up to this counts as none.</summary>
    public const double Tolerance = 1e-8;

    private const string Numerical =
        "numerical: checked out to tail probabilities of 1e-300, to a relative tolerance of 1e-8";

    /// <summary>Compares two laws that are not empty.</summary>
    public static DominanceResult Compare(
        Order order, Distribution first, Distribution second, CancellationToken cancellation)
    {
        int degree = order.Degree;
        bool firstDiverges = !first.UpperDecay.HasMoment(degree), secondDiverges = !second.UpperDecay.HasMoment(degree);
        if (firstDiverges && secondDiverges)
        {
            return new(Verdict.None, null, null,
                $"no verdict: on both sides the partial moment of degree {degree} is infinite");
        }

        LawMoments firstMoments = new(first), secondMoments = new(second);
        int conditions = order.Kind switch { OrderKind.Cx => degree, OrderKind.StopLoss => degree - 1, _ => 0 };
        Witness? againstFirst = null, againstSecond = null;
        for (int k = 1; k <= conditions; k++)
        {
            int? sign = LawMoments.Compare(firstMoments, secondMoments, k);
            if (sign is null && (againstFirst is null || againstSecond is null))
            {
                return new(Verdict.None, null, null,
                    $"no verdict: the order needs moment {k}, which does not exist on both sides");
            }

            bool unequal = sign != 0 && order.Kind == OrderKind.Cx;
            againstFirst ??= sign > 0 || unequal ? MomentWitness(k) : null;
            againstSecond ??= sign < 0 || unequal ? MomentWitness(k) : null;
        }

        if (firstDiverges || secondDiverges)
        {
            Witness infinite = ThresholdWitness(first.TailQuantile(0.5));
            againstFirst ??= firstDiverges ? infinite : null;
            againstSecond ??= secondDiverges ? infinite : null;
        }
        else if (againstFirst is null || againstSecond is null)
        {
            var search = new ThresholdSearch(first, second, degree, cancellation);
            againstFirst ??= (search.WhereFirstExceeds() ?? WhereOutlasts(first, second)) is { } above
                ? ThresholdWitness(above)
                : FarBelow(1);
            againstSecond ??= (search.WhereSecondExceeds() ?? WhereOutlasts(second, first)) is { } below
                ? ThresholdWitness(below)
                : FarBelow(-1);
        }

        return Conclude(againstFirst, againstSecond);

        Witness MomentWitness(int k) => new(null, k, firstMoments.Raw(k), secondMoments.Raw(k));

        Witness ThresholdWitness(double t) => new(t, null, first.UpperMoment(t, degree), second.UpperMoment(t, degree));

        // As the threshold falls without bound, the first moment in which the laws differ decides.
        Witness? FarBelow(int failingSign)
        {
            for (int k = 1; k <= degree; k++)
            {
                if (LawMoments.Compare(firstMoments, secondMoments, k) is var sign and not 0)
                {
                    return sign == failingSign ? MomentWitness(k) : null;
                }
            }

            return null;
        }
    }

    // An endless tail exceeds a bounded one where that ends, though it may have faded there beyond any search.
    private static double? WhereOutlasts(Distribution side, Distribution other) =>
        double.IsPositiveInfinity(side.Max) && double.IsFinite(other.Max) ? other.Max : null;

    private static DominanceResult Conclude(Witness? againstFirst, Witness? againstSecond)
    {
        static bool IsFaint(Witness? witness) => witness is { } found && found.First == found.Second;
        return DominanceResult.From(againstFirst, againstSecond, IsFaint(againstFirst) || IsFaint(againstSecond)
            ? $"{Numerical}; a witness lies so far out that its two values round to the same number"
            : Numerical);
    }
}
