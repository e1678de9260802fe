using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Metrics;

/// <summary>A metric with series for each feed, which a key sees only within its prefix.</summary>
internal sealed record FeedMetric(
    string Name, bool IsCounter, string Description, Func<FeedStatistics, IEnumerable<Series>> Read)
{
    public static IReadOnlyList<FeedMetric> All { get; } =
    [
        OfFeed("feed.window_samples", false, "The samples in the feed's window.", feed => feed.Count),
        OfFeed("feed.samples", true, "The samples that the feed has accepted.", feed => feed.Total),
        OfFeed("feed.late_samples", true, "The samples that arrived outside the time window.", feed => feed.Late),
        OfFeed("feed.revisions", true, "The changes applied to the feed.", feed => feed.Revision),
        OfFeed("feed.breaches", true, "The times that one of the feed's limits was breached.", feed => feed.Breaches),
        OfFeed("feed.broken", false, "1 while the feed has failed in memory, else 0.", feed => Flag(feed.IsBroken)),
        OfFeed("book.positions", false, "The positions in the book.", feed => feed.Positions),
        OfFeed("book.pending_times", false, "The times of a timeline's node that are not complete.", f => f.Pending),
        OfLimit(
            "limit.breached",
            "1 while the limit is breached, else 0; absent if that is unknown.",
            limit => limit.Breached ? 1 : limit.IsUnknown ? null : 0),
        OfLimit("limit.unknown", "1 while the limit cannot be checked, else 0.", limit => limit.IsUnknown ? 1 : 0),
        OfLimit("limit.value", "The limit's measure.", limit => limit.Value),
        OfLimit(
            "limit.threshold",
            "The value above which the limit is breached.",
            limit => limit.IsPlaceholder ? null : limit.Limit.Threshold),
        OfLimit(
            "limit.event_revision",
            "The revision of the limit's latest breach or recovery, or 0.",
            limit => limit.IsPlaceholder ? null : limit.EventRevision),
    ];

    private static double? Flag(bool? isSet) => isSet is null ? null : isSet.Value ? 1 : 0;

    private static FeedMetric OfFeed(
        string name, bool isCounter, string description, Func<FeedStatistics, double?> read) => new(
        $"riskgrpc.{name}", isCounter, description, feed =>
            read(feed) is { } value ? [new(value, ("feed", feed.Name))] : []);

    private static FeedMetric OfLimit(string name, string description, Func<LimitState, double?> read) => new(
        $"riskgrpc.{name}",
        IsCounter: false,
        description,
        feed => from state in feed.Limits
                let value = read(state)
                where value.HasValue
                select new Series(
                    value.Value, ("feed", state.Subject), ("limit", state.Limit.Name),
                    ("measure", state.Limit.Measure)));
}
