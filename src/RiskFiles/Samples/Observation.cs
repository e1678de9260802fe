namespace RiskGrpc.Files.Samples;

/// <summary>One row's samples: a loss for each chosen column, NaN where it has none, and what they share.</summary>
/// <remarks>In a long file, <c>Group</c> numbers the row's desk or position, in order of first appearance.</remarks>
internal sealed record Observation(
    long Line, double[] Losses, long? Time, double Weight, string State, double? Background, int Group = 0)
{
    /// <summary>A number for each of the forecast columns, NaN where it has none.</summary>
    public double[] Forecasts { get; init; } = [];
}
