namespace RiskGrpc.Core;

/// <summary>A sample with its dual weight.</summary>
public readonly record struct WeightedScenario
{
    internal WeightedScenario(
        long index, double loss, double weight, double sampleWeight, long? timeUnixNanos, string state,
        double? background) =>
        (Index, Loss, Weight, SampleWeight, TimeUnixNanos, State, Background) =
            (index, loss, weight, sampleWeight, timeUnixNanos, state, background);

    /// <summary>The sample's index in its window.</summary>
    public long Index { get; }

    /// <summary>Its loss.</summary>
    public double Loss { get; }

    /// <summary>The probability that the measure gives it. A mean-deviation measure's may be negative.</summary>
    public double Weight { get; internal init; }

    /// <summary>Its own weight in the window.</summary>
    public double SampleWeight { get; }

    /// <summary>Its time, if it has one.</summary>
    public long? TimeUnixNanos { get; }

    /// <summary>Its state, or "".</summary>
    public string State { get; }

    /// <summary>Its background loss, if it has one.</summary>
    public double? Background { get; }
}

/// <summary>The weights that attain a measure: over all scenarios, Σ weight · loss − penalty is its value.</summary>
public sealed class Explanation
{
    internal Explanation(double? value, double penalty, WeightedScenario[] scenarios, string? note) =>
        (Value, Penalty, Scenarios, Note, ScenarioCount) = (value, penalty, scenarios, note, scenarios.Length);

    /// <summary>The measure's value; null when it cannot be explained, and the note says why.</summary>
    public double? Value { get; }

    /// <summary>Zero for a measure that scales with the losses.</summary>
    public double Penalty { get; }

    /// <summary>The samples whose dual weight is not zero, by weight and then loss, largest first.</summary>
    public IReadOnlyList<WeightedScenario> Scenarios { get; }

    /// <summary>How many scenarios there are, of which <see cref="Scenarios"/> may be only the first.</summary>
    public long ScenarioCount { get; internal init; }

    /// <summary>The estimate's note, or why there is no explanation.</summary>
    public string? Note { get; }

    internal static Explanation None(string? why) => new(null, 0, [], why);
}
