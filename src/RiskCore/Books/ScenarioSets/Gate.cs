using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>A limit's measure on one side of an update.</summary>
/// <param name="Value">Null where it is undefined.</param>
/// <param name="LargestLoss">The node's largest absolute loss.</param>
/// <param name="HasPositions">Whether any position is at or beneath the node.</param>
internal readonly record struct GateReading(double? Value, double LargestLoss, bool HasPositions)
{
    public static GateReading Of(BookNode? node, double? value) => new(
        value,
        ((ScenarioNode?)node)?.Current.Losses is { } losses ? Math.Abs(TensorPrimitives.MaxMagnitude<double>(losses))
            : 0,
        node?.PositionCount > 0);
}

/// <summary>The check before a trade.</summary>
internal static class Gate
{
    private const double Rounding = 1e-9;

    /// <summary>
    /// Whether a limit refuses an update: it does if the value ends above the threshold, and has risen by more than
    /// rounding. So a trade that reduces a breach passes, and so does a transfer between two nodes beneath the limit.
    /// </summary>
    public static bool Blocks(GateReading before, GateReading after, double threshold)
    {
        if (after.Value is not { } value)
        {
            return after.HasPositions;
        }

        // The smaller scale, or a trade could widen its own allowance with one enormous profit.
        double allowance = Rounding * Math.Min(before.LargestLoss, after.LargestLoss);
        return value > threshold && (before.Value is not { } old || value > old + allowance);
    }
}
