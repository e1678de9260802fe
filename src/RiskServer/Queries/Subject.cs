using RiskGrpc.Core;

namespace RiskGrpc.Server.Queries;

/// <summary>What a name in a query stands for at one instant: a feed or a definition.</summary>
/// <param name="Law">Its law; null where it has none.</param>
/// <param name="Note">Why there is no law, or a caution that goes with every value of it.</param>
/// <param name="IsConstant">Whether the law is the same at every instant, so that its values can be kept.</param>
internal readonly record struct Subject(Distribution? Law, string? Note, bool IsConstant = false)
{
    /// <summary>What a definition's models fitted or chose.</summary>
    public ModelParameters[]? Fits { get; init; }

    public static Subject Of(in FeedView feed) =>
        feed.Exists ? new(feed.Law, Notes.Caution(feed)) : new(null, Notes.MissingFeed(feed.Name));
}
