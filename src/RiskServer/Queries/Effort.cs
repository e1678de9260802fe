using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>What some reading of subjects may take, by their sizes.</summary>
/// <param name="NeedsPass">
/// It passes over each subject. A <see cref="Query"/> or <see cref="Each"/> knows better.
/// </param>
/// <param name="IsLong">It is slow even on small ones.</param>
internal readonly record struct Effort(bool NeedsPass, bool IsLong)
{
    // The samples' columns, and a few numbers worked out for each.
    private const int PassBytes = 64;

    public static Effort Quick => default;

    public static Effort Pass => new(NeedsPass: true, IsLong: false);

    /// <summary>The query that is answered, if that is all.</summary>
    public PreparedQuery? Query { get; private init; }

    /// <summary>The work on one subject.</summary>
    public Func<DataSize, Work>? Each { get; init; }

    /// <summary>Work on data of its own, whose memory it has seen to.</summary>
    public double OwnNanoseconds { get; init; }

    /// <summary>It is one scan that needs no memory, so a copy would only add to it.</summary>
    public bool NeverCopies { get; init; }

    /// <summary>Once it is slow at all, nothing bounds how slow, so it must not run under any lock.</summary>
    public bool IsUnbounded => IsLong || Query?.HasComparisons == true;

    public static Effort Of(PreparedQuery query) => new(query.NeedsPass, query.IsLong) { Query = query };

    public Work WorkOn(DataSize size) =>
        Each?.Invoke(size) ?? Query?.WorkOnEach(size)
        ?? (NeedsPass ? new Work(size.Sort.Nanoseconds, PassBytes * size.Samples) : default);

    /// <summary>For about how long it holds a subject's lock, in the log's unit.</summary>
    public long LockedWork(SubjectSize size) =>
        LongWork.ValuesIn(Query is { SearchedLong: true } ? double.MaxValue : WorkOn(size.Data).Nanoseconds);
}
