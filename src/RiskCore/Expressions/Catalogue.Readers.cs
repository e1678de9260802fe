namespace RiskGrpc.Core;

// The measures whose arguments must be checked against each other.
internal static partial class Catalogue
{
    private static ParameterRange Unit => ParameterRange.Closed(0, 1);

    private static Functional ReadValueAtRisk(Arguments arguments) =>
        arguments.Word(1, [.. InterpolatedQuantile.Methods, "gaussian", "modified"]) switch
        {
            "gaussian" => new MomentApproximation(arguments.Level(0), shortfall: false, modified: false),
            "modified" => new MomentApproximation(arguments.Level(0), shortfall: false, modified: true),
            var method => InterpolatedQuantile.Of(arguments.Level(0), method),
        };

    private static Functional ReadShortfall(Arguments arguments) =>
        (arguments.Level(0), arguments.Word(1, "strict_tail", "gaussian", "modified")) switch
        {
            (var level, null) => PiecewiseDistortion.Shortfall(level),
            (var level, "strict_tail") => new StrictTailMean(level),
            ({ P: 0 }, "modified") => throw arguments[0].Error("the modified es needs 0 < p < 1"),
            var (level, method) => new MomentApproximation(level, shortfall: true, modified: method == "modified"),
        };

    /// <summary>The mean of the quantiles between two levels.</summary>
    private static PiecewiseDistortion ReadRange(Arguments arguments)
    {
        (Level low, Level high) = (arguments.Level(0), arguments.Level(1));
        return high.Tail < low.Tail
            ? new([(high.Tail, 0), (low.Tail, 1)], high.Tail > 0 ? high.Tail : low.Tail)
            : throw arguments[1].Error("q must be greater than p");
    }

    /// <summary>A mixture of expected shortfalls.</summary>
    private static PiecewiseDistortion ReadMixture(Arguments arguments)
    {
        (double Tail, double Weight)[] parts = [.. arguments.Pairs(0).Select(pair => (
            ParameterRange.LevelOrZero.Read(pair.Key, "p").Complement, Unit.Read(pair.Value, "w").Value))];
        double total = parts.Sum(part => part.Weight);
        if (Math.Abs(total - 1) > 1e-9)
        {
            throw arguments.Call.Error(FormattableString.Invariant($"the weights sum to {total:G12}, not 1"));
        }

        double[] tails = [.. parts.Where(part => part.Weight > 0).Select(part => part.Tail).Distinct().Order()];
        return new(
            tails.Select(t => (t, parts.Sum(part => part.Weight * Math.Min(t / part.Tail, 1)) / total)), tails[0]);
    }

    /// <summary>The user's own points.</summary>
    private static PiecewiseDistortion ReadPoints(Arguments arguments)
    {
        List<(double T, double G)> points = arguments.RisingPoints("t", Unit, Unit);
        return points[^1] is (1, < 1) ? throw arguments.Call.Arguments[^1].Error("g(1) must be 1") : new(points);
    }

    private static bool IsCompounded(Arguments arguments, int index) => arguments.Word(index, "compounded") is not null;

    private static Drawdown ReadDrawdown(Arguments arguments)
    {
        Functional measure = arguments.Measure(0);
        return measure.NeedsStates || measure.NeedsSamples
            ? throw arguments[0].Error("drawdowns have no states, background or order of their own for m to read")
            : new Drawdown(measure, IsCompounded(arguments, 1));
    }

    /// <summary>The least cost, or that of the capital in a fourth argument.</summary>
    private static Functional ReadCost(Arguments arguments) => arguments.Call.Arguments.Count > 3
        ? new CostOfGivenCapital(ReadCapital(arguments), arguments.Number(3))
        : new CostOfCapital(ReadCapital(arguments));

    private static CapitalProblem ReadCapital(Arguments arguments)
    {
        Distortion g = arguments.Distortion(0);
        double r = arguments.Number(1), share = (arguments.Number(2) - r) / (1 + r);
        return share is > 0 and < 1
            ? new CapitalProblem(g, r, share)
            : throw arguments[2].Error("the rates need 0 < (i−r)/(1+r) < 1, so borrowing must cost more than r");
    }

    private static EnvironmentMeasure ReadEnvironment(Arguments arguments)
    {
        (Functional inner, Distortion outer) = (arguments.Measure(0), arguments.Distortion(1));
        var byState = new Dictionary<string, Functional>();
        foreach (PairSyntax pair in arguments.Pairs(2))
        {
            string state = pair.Key switch
            {
                QuotedSyntax quoted => quoted.Value,
                CallSyntax { Arguments.Count: > 0 } => throw pair.Key.Error(
                    "a state that is not a plain word needs quotes", Notation.Quote(pair.Key.Text)),
                _ => pair.Key.Text,
            };
            if (!byState.TryAdd(state, arguments.Measure(pair.Value)))
            {
                throw pair.Key.Error("this state already has a measure");
            }
        }

        return new EnvironmentMeasure(inner, outer, byState);
    }

    /// <summary>Reads a mean-deviation measure, or a coherent measure m as E X + (m − E X).</summary>
    private static MeanDeviation ReadMeanDeviation(Arguments arguments) => arguments.Measure(0) switch
    {
        MeanDeviation measure => measure,
        { UpperRangeRatio: not null } measure => new MeanDeviation(new Excess(measure), PiecewiseWeighting.Linear(1)),
        _ => throw arguments[0].Error(
            "m must be a mean-deviation measure, or a coherent one such as a concave distortion or extropy"),
    };

    /// <summary>
    /// The supremum over all laws with this mean and p-th central absolute moment is again a mean-deviation measure, of
    /// the worst deviation (Han, Wang and Wu, Proposition 4).
    /// </summary>
    private static MeanDeviation ReadWorstMoments(Arguments arguments)
    {
        var measure = ReadMeanDeviation(arguments);
        Deviation deviation = measure.Deviation;
        double p = arguments.Number(1);
        return deviation.IsDistortion || (deviation.HasVarianceBound && p == 2)
            ? new MeanDeviation(new WorstDeviation(deviation, p), measure.Weighting, measure)
            : throw (deviation.HasVarianceBound
                ? arguments[1].Error("the worst case of this measure is known only for p = 2", "2")
                : arguments[0].Error(
                    "m must be a concave distortion, extropy, expectile(p) with p ≥ ½, or a mean-deviation measure " +
                    "of gini, inter_es, stdev, mad, semideviation or the excess of one of those three"));
    }

    private static Functional ReadWorstWasserstein(Arguments arguments)
    {
        var measure = ReadMeanDeviation(arguments);
        double radius = arguments.Number(1);
        bool isExtropy = measure is { Deviation: Excess { Measure: Extropy }, Weighting.IsLinear: true };

        // Stretching the losses about their mean attains the same bound for the standard deviation, with norm 1.
        return measure.Deviation is not ({ IsDistortion: true } or StandardDeviation) && !isExtropy
            ? throw arguments[0].Error(
                "m must be a concave distortion, extropy, or a mean-deviation measure of stdev, gini, inter_es or " +
                "the excess of a concave distortion")
            : radius == 0 ? measure : new WorstCaseWasserstein(measure, radius);
    }
}
