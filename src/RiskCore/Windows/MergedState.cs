namespace RiskGrpc.Core;

/// <summary>All that a window of merged samples holds: one entry for each rounded loss in each state.</summary>
/// <param name="Losses">The rounded losses.</param>
/// <param name="Weights">Σw over each entry's samples.</param>
/// <param name="SquaredWeights">Σw² over each entry's samples.</param>
/// <param name="States">Each entry's state.</param>
/// <param name="Total">The number of samples merged.</param>
internal sealed record MergedState(
    double[] Losses, double[] Weights, double[] SquaredWeights, string[] States, long Total);
