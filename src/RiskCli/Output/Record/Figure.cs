using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>What a figure is about.</summary>
/// <param name="Kind">One of samples, measure, comparison, limit and threshold.</param>
/// <param name="Subject">The feed, node or definition, or the two of a comparison.</param>
/// <param name="Measure">The measure as it was asked, or a comparison's order.</param>
/// <param name="Limit">The limit's name.</param>
internal sealed record FigureId(string Kind, string Subject, string Measure = "", string Limit = "")
{
    public const string Samples = "samples";
    public const string Estimate = "measure";
    public const string Comparison = "comparison";
    public const string LimitValue = "limit";
    public const string Threshold = "threshold";

    /// <summary>The same however the measure or the order is spelt. Two snapshots' figures are paired by it.</summary>
    public FigureId Canonical() => this with
    {
        Measure = Kind == Comparison && Core.Order.TryParse(Measure, out var order)
            ? $"{order.Kind} {order.Degree}"
            : Measure.Length > 0 ? Core.CanonicalText.Of(Measure) : "",
    };
}

/// <summary>One number or verdict of a snapshot.</summary>
/// <param name="Id">What it is about.</param>
/// <param name="Value">Null where it is undefined, and for a verdict.</param>
/// <param name="Status">A limit's status, or a comparison's verdict.</param>
/// <param name="Note">The server's note.</param>
internal sealed record Figure(FigureId Id, double? Value, string Status = "", string Note = "")
{
    /// <summary>A snapshot's figures: its feeds', then its comparisons', then its limits'.</summary>
    public static IEnumerable<Figure> Of(Snapshot snapshot) => snapshot.Report.Feeds.SelectMany(OfFeed)
        .Concat(snapshot.Report.Dominance.Select(OfComparison))
        .Concat(snapshot.Limits.SelectMany(OfLimit))
        .DistinctBy(figure => figure.Id);

    private static IEnumerable<Figure> OfFeed(FeedReport feed) => feed.Estimates
        .Select(estimate => new Figure(
            new(FigureId.Estimate, feed.Feed, estimate.Measure),
            estimate.HasValue ? estimate.Value : null,
            Note: estimate.Note))
        .Prepend(new(new(FigureId.Samples, feed.Feed), feed.Count));

    private static Figure OfComparison(Dominance dominance)
    {
        var pair = dominance.Comparison;
        var id = new FigureId(FigureId.Comparison, $"{pair.First} against {pair.Second}", pair.Order);
        return new(id, null, ReportPage.Verdict(dominance).Text, dominance.Note);
    }

    private static IEnumerable<Figure> OfLimit(LimitStatus status)
    {
        var id = new FigureId(FigureId.LimitValue, status.Feed, status.Limit.Measure, status.Limit.Name);
        var state = status.Breached ? "breached" : status.Unknown ? "unknown" : "held";
        yield return new(id, status.HasValue ? status.Value : null, state, status.Note);
        yield return new(id with { Kind = FigureId.Threshold }, status.Limit.Threshold);
    }
}
