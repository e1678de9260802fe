namespace RiskGrpc.Core;

/// <summary>Decides an order between two sets of samples: on the moments, among the samples, and below them.</summary>
internal readonly struct SampleDominance
{
    private readonly Order _order;
    private readonly OrderTree _lesser, _greater;

    // Both trees' values are multiplied by the scale, which is 1 unless their range is tiny.
    private readonly double _scale;
    private readonly double _least, _range;

    private SampleDominance(Order order, OrderTree lesser, OrderTree greater, double scale)
    {
        (_order, _lesser, _greater, _scale) = (order, lesser, greater, scale);
        _least = Math.Min(lesser.Min, greater.Min);
        _range = Math.Max(lesser.Max, greater.Max) - _least;
    }

    public static DominanceResult Compare(
        Order order, SampleDistribution first, SampleDistribution second, DominanceMemory? memory,
        WorkBudget? budget, CancellationToken cancellation)
    {
        double scale = OrderTree.Magnification(Math.Max(first.Max, second.Max) - Math.Min(first.Min, second.Min));
        OrderTree x = first.Tree.Magnified(scale), y = second.Tree.Magnified(scale);
        Witness? againstFirst =
            new SampleDominance(order, x, y, scale).Refute(memory?.AgainstFirst, budget, cancellation);
        Witness? againstSecond =
            new SampleDominance(order, y, x, scale).Refute(memory?.AgainstSecond, budget, cancellation);
        memory?.AgainstFirst = againstFirst?.Threshold;
        memory?.AgainstSecond = againstSecond?.Threshold;
        return DominanceResult.From(
            againstFirst, againstSecond is { } swapped
                ? swapped with { First = swapped.Second, Second = swapped.First }
                : null);
    }

    /// <summary>Where "the lesser is less risky" fails, if anywhere.</summary>
    private Witness? Refute(double? remembered, WorkBudget? budget, CancellationToken cancellation)
    {
        var search = new CrossingSearch(_lesser, _greater, _order.Degree, budget, cancellation);
        if (_order.Kind != OrderKind.Icx && BrokenMomentCondition(search.ProbeAt(_least)) is { } moment)
        {
            return moment;
        }

        if (remembered * _scale is double threshold && threshold >= _least
            && search.Test(search.ProbeAt(threshold)) is { } again)
        {
            return Unscaled(again);
        }

        Probe bottom = search.ProbeAt(_least);
        return search.Run(bottom) is { } crossing ? Unscaled(crossing) : BelowTheSamples(bottom);
    }

    private Witness? BrokenMomentCondition(in Probe bottom)
    {
        if (_order.Kind == OrderKind.Cx)
        {
            for (int k = 1; k <= _order.Degree; k++)
            {
                if (Difference(bottom, k) != 0)
                {
                    return MomentWitness(bottom, k);
                }
            }

            return null;
        }

        double first = _order.Degree > 1 ? Difference(bottom, 1) : 0;
        if (first < 0)
        {
            return MomentWitness(bottom, 1);
        }

        // The stop-loss order compares moments about 0: E Y² − E X² = d₂ + 2·least·d₁.
        double offset = 2 * _least * first;
        double tolerance = CrossingSearch.Tolerance * ((_range * _range) + Math.Abs(offset));
        return _order.Degree > 2 && Difference(bottom, 2) + offset < -tolerance ? MomentWitness(bottom, 2) : null;
    }

    /// <summary>
    /// At a distance s below the least sample, the difference of the two sides is Σ C(n, k) dₖ sⁿ⁻ᵏ. Far down, the
    /// first dₖ that is not zero rules it; for n = 3 it may also dip in between.
    /// </summary>
    private Witness? BelowTheSamples(in Probe bottom)
    {
        int leading = 1;
        while (leading <= _order.Degree && Difference(bottom, leading) == 0)
        {
            leading++;
        }

        if (leading <= _order.Degree && Difference(bottom, leading) < 0)
        {
            return MomentWitness(bottom, leading);
        }

        if (_order.Degree < 3 || leading > 1 || Difference(bottom, 2) >= 0)
        {
            return null;
        }

        double distance = -Difference(bottom, 2) / (2 * Difference(bottom, 1));
        double dip = Difference(bottom, 3) + (1.5 * Difference(bottom, 2) * distance);
        return dip < -CrossingSearch.Tolerance * _range * _range * _range
            ? Unscaled(
                new(_least - distance, null, Whole(bottom.Lesser).From(distance).Third,
                    Whole(bottom.Greater).From(distance).Third))
            : null;
    }

    /// <summary>
    /// dₖ = E (Y − least)ᵏ − E (X − least)ᵏ, or 0 where that is within rounding of the range's k-th power.
    /// </summary>
    private double Difference(in Probe bottom, int k)
    {
        double difference = bottom.Greater[k] - bottom.Lesser[k];
        return Math.Abs(difference) <= CrossingSearch.Tolerance * new Moments(1, 0, 0, 0).From(_range)[k]
            ? 0
            : difference;
    }

    private static Moments Whole(Moments aboveTheLeast) => aboveTheLeast with { Weight = 1 };

    private Witness MomentWitness(in Probe bottom, int k) =>
        new(null, k, Unscaled(Whole(bottom.Lesser).From(_least)[k], k),
            Unscaled(Whole(bottom.Greater).From(_least)[k], k));

    private Witness Unscaled(Witness witness) =>
        new(witness.Threshold / _scale, null, Unscaled(witness.First, _order.Degree),
            Unscaled(witness.Second, _order.Degree));

    private double Unscaled(double value, int degree) =>
        _scale == 1 ? value : Math.ScaleB(value, -degree * Math.ILogB(_scale));
}
