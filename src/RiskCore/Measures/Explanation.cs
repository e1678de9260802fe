namespace RiskGrpc.Core;

/// <summary>A sample with its dual weight.</summary>
/// <param name="Index">The sample's index in its window.</param>
/// <param name="Loss">Its loss.</param>
/// <param name="Weight">The probability that the measure gives it. A mean-deviation measure's may be negative.</param>
/// <param name="SampleWeight">Its own weight in the window.</param>
/// <param name="TimeUnixNanos">Its time, if it has one.</param>
/// <param name="State">Its state, or "".</param>
/// <param name="Background">Its background loss, if it has one.</param>
public readonly record struct WeightedScenario(
    long Index, double Loss, double Weight, double SampleWeight, long? TimeUnixNanos, string State, double? Background);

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
