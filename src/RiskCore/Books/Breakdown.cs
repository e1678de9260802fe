namespace RiskGrpc.Core;

/// <summary>How the children Xᵢ of a node Z = Σ Xᵢ contribute to a measure m, over the node's own scenarios.</summary>
public sealed class Breakdown
{
    internal Breakdown()
    {
    }

    /// <summary>m(Z); null where it is undefined.</summary>
    public double? Value { get; internal init; }

    /// <summary>The children, by name.</summary>
    public IReadOnlyList<BreakdownPart> Parts { get; internal init; } = [];

    /// <summary>Σ m(Xᵢ) − m(Z); null where it is undefined.</summary>
    public double? Diversification { get; internal init; }

    /// <summary>The sum of the contributions, less the value. It is 0 for a coherent measure.</summary>
    public double Penalty { get; internal init; }

    /// <summary>For people: why something is absent, or a caution.</summary>
    public string? Note { get; internal init; }
}

/// <summary>One child's part in a node's measure. A figure is null where it is undefined.</summary>
public sealed class BreakdownPart
{
    internal BreakdownPart(string name) => Name = name;

    /// <summary>The last segment of the child's path.</summary>
    public string Name { get; }

    /// <summary>m(Xᵢ).</summary>
    public double? Standalone { get; internal init; }

    /// <summary>Σₛ qₛ Xᵢₛ for the dual weights q of m at Z: Euler's allocation.</summary>
    public double? Contribution { get; internal init; }

    /// <summary>m(Z) − m(Z − Xᵢ).</summary>
    public double? Incremental { get; internal init; }

    /// <summary>Whether the child is a position, and so has no children.</summary>
    public bool IsPosition { get; internal init; }

    /// <summary>The positions at or beneath the child.</summary>
    public int PositionCount { get; internal init; }
}
