namespace RiskGrpc.Core;

/// <summary>What one model fitted or chose.</summary>
public sealed record ModelParameters
{
    internal ModelParameters(string model, IReadOnlyList<KeyValuePair<string, double>> values) =>
        (Model, Values) = (model, values);

    /// <summary>The model's name in the notation, such as <c>gpd_tail</c>.</summary>
    public string Model { get; }

    /// <summary>Its parameters by name, such as <c>xi</c> and <c>beta</c>, in a fixed order.</summary>
    public IReadOnlyList<KeyValuePair<string, double>> Values { get; }

    /// <summary>For a stress period, the index of its first sample.</summary>
    public long? FirstIndex { get; internal init; }

    /// <summary>For a stress period, the index of its last sample.</summary>
    public long? LastIndex { get; internal init; }

    /// <summary>The time of that first sample, in nanoseconds since 1970-01-01 UTC, if it has one.</summary>
    public long? FirstTimeUnixNanos { get; internal init; }

    /// <summary>The time of that last sample, if it has one.</summary>
    public long? LastTimeUnixNanos { get; internal init; }

    /// <summary>The parameter with this name.</summary>
    /// <exception cref="KeyNotFoundException">The model has no such parameter.</exception>
    public double this[string name] => Values.FirstOrDefault(pair => pair.Key == name) is { Key: not null } found
        ? found.Value
        : throw new KeyNotFoundException($"{Model} has no parameter \"{name}\".");
}
