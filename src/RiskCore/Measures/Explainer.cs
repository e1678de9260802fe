namespace RiskGrpc.Core;

/// <summary>Finds the scenarios that make a measure, from its derivative.</summary>
internal static class Explainer
{
    /// <summary>The first <paramref name="top"/> scenarios, or all of them.</summary>
    public static Explanation Of(
        Functional measure, SampleDistribution x, Estimate estimate, int? top, EvaluationContext context)
    {
        if (estimate.Value is not { } value)
        {
            return Explanation.None(estimate.Note);
        }

        if (double.IsInfinity(value))
        {
            return Explanation.None("the value is infinite, so no weights attain it");
        }

        return x.WhyNoSamples is { } why ? Explanation.None(why)
            : top is { } count && IsStreamed(measure) ? Streamed(measure, x, value, estimate.Note, count, context)
            : Sorted(measure, x, value, estimate.Note, top ?? int.MaxValue, context);
    }

    /// <summary>The work of an explanation, beyond that of the value.</summary>
    public static Work WorkOf(Functional measure, DataSize size, int? top, Func<string, DataSize> sizeOf)
    {
        if (top is not { } count || !IsStreamed(measure))
        {
            return (4 * size.Sort).Holding(size.Sort).Holding(measure.DerivativeWorkOn(size, sizeOf));
        }

        // At worst each sample takes two descents, and displaces a scenario from the heap.
        var kept = new DataSize(Math.Min(count, size.Samples));
        return new Work(size.Samples * 2 * size.Lookup.Nanoseconds, 100_000 + (400 * kept.Samples))
            .Holding(2 * measure.WorkOn(size, sizeOf));
    }

    private static bool IsStreamed(Functional measure) => !measure.NeedsStates && !measure.NeedsSamples;

    // One pass over the samples in place, which keeps only the heaviest.
    private static Explanation Streamed(
        Functional measure, SampleDistribution x, double value, string? note, int top, EvaluationContext context)
    {
        var dual = new DualDensity(x, context);
        measure.Differentiate(dual, 1);
        if (dual.Refusal is not null)
        {
            return Explanation.None(dual.Refusal);
        }

        var heaviest = new PriorityQueue<WeightedScenario, (double Weight, double Loss, long Age)>();
        double[] losses = new double[Blocks.Size], density = new double[Blocks.Size];
        double total = x.TotalWeight, sum = 0, magnitude = 0;
        long count = 0;
        foreach (IndexedSample[] block in x.SamplesFrom(dual.Floor).Chunk(Blocks.Size))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            for (int k = 0; k < block.Length; k++)
            {
                losses[k] = block[k].Loss;
            }

            dual.At(losses.AsSpan(0, block.Length), density.AsSpan(0, block.Length));
            double part = 0;
            for (int k = 0; k < block.Length; k++)
            {
                if (density[k] * (block[k].Weight / total) is var weight and not 0)
                {
                    (part, magnitude) = (part + (weight * losses[k]), magnitude + Math.Abs(weight * losses[k]));
                    heaviest.Enqueue(ScenarioOf(block[k], weight), (weight, losses[k], -block[k].Index));
                    if (++count > top)
                    {
                        heaviest.Dequeue();
                    }
                }
            }

            sum += part;
        }

        var scenarios = new WeightedScenario[heaviest.Count];
        for (int k = scenarios.Length - 1; k >= 0; k--)
        {
            scenarios[k] = heaviest.Dequeue();
        }

        return new(value, PenaltyOf(sum - value, magnitude), scenarios, note) { ScenarioCount = count };
    }

    private static double PenaltyOf(double excess, double magnitude) =>
        Math.Abs(excess) <= 1e-12 * magnitude ? 0 : excess;

    private static Explanation Sorted(
        Functional measure, SampleDistribution x, double value, string? note, int top, EvaluationContext context)
    {
        SampleArrays samples = x.Samples()!;
        var dual = new DualWeights(x, SortedSample.Of(samples), context);
        measure.Differentiate(dual, 1);
        if (dual.Refusal is not null)
        {
            return Explanation.None(dual.Refusal);
        }

        WeightedScenario[] scenarios = [.. ScenariosOf(dual, samples)];
        context.Cancellation.ThrowIfCancellationRequested();
        Rank(scenarios);

        double penalty = PenaltyOf(
            scenarios.Sum(s => s.Weight * s.Loss) - value, scenarios.Sum(s => Math.Abs(s.Weight * s.Loss)));
        return new(value, penalty, top < scenarios.Length ? scenarios[..top] : scenarios, note)
        {
            ScenarioCount = scenarios.Length,
        };
    }

    /// <summary>
    /// Largest weight first, then worst loss. Weights that differ only by rounding, as those of an expected shortfall
    /// do, are made equal, or the rounding would decide which losses come first.
    /// </summary>
    private static void Rank(Span<WeightedScenario> scenarios)
    {
        var keys = new double[scenarios.Length];
        for (int k = 0; k < keys.Length; k++)
        {
            keys[k] = -scenarios[k].Weight;
        }

        CancellableSort.Sort(keys, scenarios);
        for (int start = 0, end; start < scenarios.Length; start = end)
        {
            double heaviest = scenarios[start].Weight, shortfall = 0;
            double rounding = Math.Min(1e-14, 1e-9 * Math.Abs(heaviest));
            for (end = start + 1; end < scenarios.Length && heaviest - scenarios[end].Weight <= rounding; end++)
            {
                shortfall += heaviest - scenarios[end].Weight;
            }

            Span<WeightedScenario> equals = scenarios[start..end];
            foreach (ref WeightedScenario scenario in equals)
            {
                scenario = scenario with { Weight = heaviest - (shortfall / equals.Length) };
            }

            equals.Sort((a, b) => (b.Loss, a.Index).CompareTo((a.Loss, b.Index)));
        }
    }

    private static IEnumerable<WeightedScenario> ScenariosOf(DualWeights dual, SampleArrays samples) =>
        Enumerable.Range(0, dual.Values.Length).Where(k => dual.Values[k] != 0)
            .Select(k => ScenarioOf(samples[dual.Sample.Positions![k]], dual.Values[k]));

    private static WeightedScenario ScenarioOf(in IndexedSample sample, double weight) => new(
        sample.Index,
        sample.Loss,
        weight,
        sample.Weight,
        sample.KnownTime,
        sample.State,
        sample.Background);
}
