namespace RiskGrpc.Server.Model;

/// <summary>A request was refused, and nothing of it was stored.</summary>
internal class RejectedException(Refusal refusal) : Exception(refusal.Message)
{
    public RejectedException(RefusalKind kind, string message)
        : this(new Refusal(kind, message))
    {
    }

    public Refusal Refusal => refusal;

    /// <summary>What the audit record is to say, for a refusal that it keeps.</summary>
    public AuditEntry? Audit { get; init; }

    public RefusalKind Kind => refusal.Kind;

    public static RejectedException Invalid(string message) => new(RefusalKind.InvalidArgument, message);

    public static RejectedException Stopping() => new(RefusalKind.Unavailable, "the server is stopping");

    /// <summary>For the end of a call, where UNAVAILABLE leaves open whether a write was stored.</summary>
    public static RejectedException OutOfMemory() =>
        new(RefusalKind.Unavailable, "the server ran out of memory; try again");

    public static RejectedException StorageFailed(string cause, bool isWrite = false) => new(
        RefusalKind.Unavailable,
        $"storage failed: {cause}; {(isWrite ? "nothing was stored, so " : "")}try again later");

    /// <summary>Reads "the server would have 9 feeds; the limit is 8".</summary>
    public static RejectedException OverQuota(string subject, long actual, string unit, long quota) =>
        new(RefusalKind.ResourceExhausted, $"{subject} {actual:N0} {unit}; the limit is {quota:N0}");

    /// <summary>The same for a quota on one request, under which waiting for room does not help.</summary>
    public static RejectedException TooLarge(string subject, long actual, string unit, long quota) =>
        new(OverQuota(subject, actual, unit, quota).Refusal with { IsTooLarge = true });

    public static RejectedException OfFeed(RefusalKind kind, string feed, string problem) =>
        new(new Refusal(kind, $"feed \"{feed}\": {problem}") { Subject = feed });

    public static RejectedException MissingFeed(string feed) =>
        new(new Refusal(RefusalKind.NotFound, $"feed \"{feed}\" does not exist") { Subject = feed });

    public static RejectedException OfBook(RefusalKind kind, string book, string problem) =>
        new(new Refusal(kind, $"book \"{book}\": {problem}") { Subject = book });

    public static RejectedException MissingNode(string node) =>
        new(new Refusal(RefusalKind.NotFound, $"no book has a node \"{node}\"") { Subject = node });

    /// <summary>
    /// Refuses an update of a book, perhaps for one of its positions and one of that position's values.
    /// </summary>
    public static RejectedException OfUpdate(
        RefusalKind kind, string book, string problem, string? path = null, int? index = null) =>
        new(OfBook(kind, book, $"{problem}; nothing was stored").Refusal with { Path = path ?? "", Index = index });

    /// <summary>Blames one batch of a request, and perhaps one of its samples.</summary>
    public static RejectedException OfBatch(
        RefusalKind kind, string feed, int batch, string problem, int? index = null) =>
        new(OfFeed(kind, feed, $"{problem}; nothing was stored").Refusal with { Batch = batch, Index = index });
}
