namespace RiskGrpc.Core;

/// <summary>A sample with its dual weight.</summary>
internal readonly record struct Scenario(
    long Index, double Loss, double Weight, double SampleWeight, long? TimeUnixNanos, string State, double? Background);

/// <summary>The scenario weights that attain a measure: Σ weight · loss − penalty is its value.</summary>
/// <param name="Value">The measure's value; null when it cannot be explained, and the note says why.</param>
/// <param name="Penalty">Zero for a measure that scales with the losses.</param>
/// <param name="Scenarios">Every sample whose dual weight is not zero, by weight and then loss, largest first.</param>
/// <param name="Note">The estimate's note, or why there is no explanation.</param>
internal sealed record Explanation(double? Value, double Penalty, Scenario[] Scenarios, string? Note)
{
    public static Explanation None(string? why) => new(null, 0, [], why);

    public static Explanation Of(
        Functional measure, SampleDistribution x, Estimate estimate, EvaluationContext context)
    {
        if (estimate.Value is not { } value)
        {
            return None(estimate.Note);
        }

        if (double.IsInfinity(value))
        {
            return None("the value is infinite, so no weights attain it");
        }

        if (x.Samples() is not { } samples)
        {
            return None(x.WhyNoSamples);
        }

        var dual = new DualWeights(x, SortedSample.Of(samples), context);
        measure.Differentiate(dual, 1);
        if (dual.Refusal is not null)
        {
            return None(dual.Refusal);
        }

        Scenario[] scenarios = [.. ScenariosOf(dual, samples)];
        context.Cancellation.ThrowIfCancellationRequested();
        Rank(scenarios);

        double penalty = scenarios.Sum(s => s.Weight * s.Loss) - value;
        bool isRounding = Math.Abs(penalty) <= 1e-12 * scenarios.Sum(s => Math.Abs(s.Weight * s.Loss));
        return new Explanation(value, isRounding ? 0 : penalty, scenarios, estimate.Note);
    }

    /// <summary>
    /// Largest weight first, then worst loss. Weights that differ only by rounding, as those of an expected shortfall
    /// do, are made equal, or the rounding would decide which losses come first.
    /// </summary>
    private static void Rank(Span<Scenario> scenarios)
    {
        scenarios.Sort((a, b) => b.Weight.CompareTo(a.Weight));
        for (int start = 0, end; start < scenarios.Length; start = end)
        {
            double heaviest = scenarios[start].Weight, shortfall = 0;
            double rounding = Math.Min(1e-14, 1e-9 * Math.Abs(heaviest));
            for (end = start + 1; end < scenarios.Length && heaviest - scenarios[end].Weight <= rounding; end++)
            {
                shortfall += heaviest - scenarios[end].Weight;
            }

            Span<Scenario> equals = scenarios[start..end];
            foreach (ref Scenario scenario in equals)
            {
                scenario = scenario with { Weight = heaviest - (shortfall / equals.Length) };
            }

            equals.Sort((a, b) => (b.Loss, a.Index).CompareTo((a.Loss, b.Index)));
        }
    }

    private static IEnumerable<Scenario> ScenariosOf(DualWeights dual, SampleArrays samples)
    {
        for (int k = 0; k < dual.Values.Length; k++)
        {
            if (dual.Values[k] != 0)
            {
                int i = dual.Sample.Positions![k];
                long? time = samples.TimesUnixNanos?[i];
                yield return new Scenario(
                    samples.Indices[i],
                    samples.Losses[i],
                    dual.Values[k],
                    dual.Sample.Weights[k],
                    time == SampleArrays.NoTime ? null : time,
                    samples.States?[i] ?? "",
                    samples.Background?[i]);
            }
        }
    }
}
