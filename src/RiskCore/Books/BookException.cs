namespace RiskGrpc.Core;

/// <summary>A book refused a change or a question. The book is as it was.</summary>
public sealed class BookException : ArgumentException
{
    internal BookException(BookFault fault, string message, string? path = null, int? index = null)
        : base(message) => (Fault, Path, Index) = (fault, path, index);

    /// <summary>The path at fault; null if the fault is not one path's.</summary>
    public string? Path { get; }

    /// <summary>The index of the value at fault among that position's; null if the fault is not one value's.</summary>
    public int? Index { get; }

    internal BookFault Fault { get; }

    internal static BookException OfPosition(BookFault fault, string path, string problem, int? index = null) =>
        new(fault, $"position \"{path}\": {problem}", path, index);
}

internal enum BookFault
{
    /// <summary>The request is wrong in itself.</summary>
    Invalid,

    /// <summary>It names a position or a node that is not there.</summary>
    NotFound,

    /// <summary>It does not fit the book as it is.</summary>
    Conflict,

    /// <summary>It passes a quota.</summary>
    TooLarge,
}

/// <summary>What a host allows one book.</summary>
internal sealed record BookQuotas
{
    public static BookQuotas None { get; } = new();

    /// <summary>So far below a sample's bound that no sum of positions can pass that. It can only be lowered.</summary>
    public double MaxMagnitude { get; init => field = Math.Min(field, value); } = 1e50;

    public int MaxPositions { get; init; } = int.MaxValue;

    public int MaxPathSegments { get; init; } = int.MaxValue;

    public int MaxPendingTimes { get; init; } = int.MaxValue;

    /// <summary>The latest time that a timeline takes.</summary>
    public long LatestTime { get; init; } = long.MaxValue - 1;
}
