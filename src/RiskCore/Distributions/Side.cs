namespace RiskGrpc.Core;

/// <summary>Which side of a threshold a term covers. The threshold itself is below.</summary>
internal enum Side
{
    Below = -1,
    Above = 1,
}
