namespace RiskGrpc.Core;

/// <summary>What one model fitted or chose.</summary>
/// <param name="Model">The model's name in the notation, such as <c>gpd_tail</c>.</param>
/// <param name="Values">Its parameters by name, such as <c>xi</c> and <c>beta</c>, in a fixed order.</param>
public sealed record ModelParameters(string Model, IReadOnlyList<KeyValuePair<string, double>> Values)
{
    /// <summary>For a stress period, the index of its first sample.</summary>
    public long? FirstIndex { get; init; }

    /// <summary>For a stress period, the index of its last sample.</summary>
    public long? LastIndex { get; init; }

    /// <summary>The time of that first sample, in nanoseconds since 1970-01-01 UTC, if it has one.</summary>
    public long? FirstTimeUnixNanos { get; init; }

    /// <summary>The time of that last sample, if it has one.</summary>
    public long? LastTimeUnixNanos { get; init; }

    /// <summary>The parameter with this name.</summary>
    /// <exception cref="KeyNotFoundException">The model has no such parameter.</exception>
    public double this[string name] => Values.FirstOrDefault(pair => pair.Key == name) is { Key: not null } found
        ? found.Value
        : throw new KeyNotFoundException($"{Model} has no parameter \"{name}\".");
}
