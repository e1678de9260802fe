using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>How large a book is as of its last change, from which the cost of work on it is judged.</summary>
/// <param name="Data">The most that any node has.</param>
/// <param name="Positions">Its positions.</param>
/// <param name="Root">The root's counts.</param>
/// <param name="Scenarios">Its current set; null for a timeline.</param>
/// <param name="CheckNanoseconds">About the most that checking one node's limits takes.</param>
internal sealed record BookSize(
    DataSize Data, long Positions, NodeCounts Root, BookScenarios? Scenarios, double CheckNanoseconds)
{
    /// <summary>Finding or visiting a node costs about as much as passing over so many values.</summary>
    public const long ValuesPerNode = 32;

    private const int UsualDepth = 4;

    public long Samples => (long)Data.Samples;

    public bool IsTimeline => Scenarios is null;

    /// <summary>In a scenario set, an update changes every sample of the nodes above it.</summary>
    public long WorkPerEntry =>
        LongWork.ValuesIn(UsualDepth * (CheckNanoseconds + (IsTimeline ? 0 : Data.Pass.Nanoseconds)));

    public static BookSize Of(LossBook book, BookMetadata metadata, BookSize? sameLimits)
    {
        NodeCounts root = book.CountsOf(book.Nodes.Root);
        BookScenarios? set = (book as ScenarioBook)?.Scenarios;
        DataSize data = new(root.Count + root.Pending, set?.StateCount ?? 1)
        {
            KeepsSummaries = true,
            HasEqualWeights = set?.Weights.IsEmpty != false,
        };
        if (sameLimits?.Data == data)
        {
            return new(data, book.PositionCount, root, set, sameLimits.CheckNanoseconds);
        }

        // Weighted samples are sorted whole, and in a scenario set that is anew after each change.
        double sorting = metadata.LimitCount == 0 || set is null ? 0
            : data.HasEqualWeights
                && metadata.Measures.Values.All(used => used.Measure.ReadsOnlyQuantiles) ? data.Pass.Nanoseconds
            : data.Sort.Nanoseconds;
        return new(data, book.PositionCount, root, set, sorting + metadata.NanosecondsOn(data));
    }
}
