namespace RiskGrpc.Files.Samples;

/// <summary>One row's samples: a loss for each chosen column, NaN where it has none, and what they share.</summary>
internal sealed record Observation(
    long Line, double[] Losses, long? Time, double Weight, string State, double? Background);
