namespace RiskGrpc.Server.Model;

/// <summary>Why a request is refused. The names and numbers are those of gRPC's status codes.</summary>
internal enum RefusalKind
{
    Cancelled = 1,
    InvalidArgument = 3,
    NotFound = 5,
    AlreadyExists = 6,
    PermissionDenied = 7,
    ResourceExhausted = 8,
    FailedPrecondition = 9,
    Aborted = 10,
    OutOfRange = 11,
    Internal = 13,
    Unavailable = 14,
    Unauthenticated = 16,
}

/// <summary>The cause and the place of a refusal.</summary>
internal sealed record Refusal(RefusalKind Kind, string Message)
{
    /// <summary>The feed or book at fault; empty if the fault is not one's.</summary>
    public string Subject { get; init; } = "";

    /// <summary>The position in its request of the part at fault.</summary>
    public int? Batch { get; init; }

    /// <summary>The position in that part of the value at fault.</summary>
    public int? Index { get; init; }

    /// <summary>The path of the position at fault, in a book; otherwise empty.</summary>
    public string Path { get; init; } = "";

    /// <summary>After a refusal by a book's gate: the first few limits that block the update.</summary>
    public IReadOnlyList<GateVerdict> Limits { get; init; } = [];

    /// <summary>After an unexpected offset: how many samples are stored from that producer.</summary>
    public long? ExpectedOffset { get; init; }

    /// <summary>Whether the request passes a quota by its own size, whatever the server holds.</summary>
    public bool IsTooLarge { get; init; }
}
