using System.Globalization;
using Microsoft.AspNetCore.Http;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Metrics;

/// <summary>What a scraper asks for, and how long it will wait.</summary>
internal sealed record ScrapeRequest(FeedSelection Feeds, string[] Measures, TimeSpan Timeout)
{
    private const string TimeoutHeader = "X-Prometheus-Scrape-Timeout-Seconds";

    // The first is Prometheus's own default.
    private const double UsualSeconds = 10, MostSeconds = 3600;

    private static readonly string[] Parameters = ["feed", "prefix", "measure", "others"];

    /// <exception cref="RejectedException">A parameter is wrong, or names a feed that the key may not see.</exception>
    public static ScrapeRequest Read(HttpRequest request, Caller caller, ServerLimits quotas)
    {
        // A scraper that chooses nothing may send parameters of its own, such as format=prometheus.
        if (!Parameters.Any(request.Query.ContainsKey))
        {
            return new(new FeedSelection(new HashSet<string>(), [], OtherFeeds.All), [], TimeoutOf(request));
        }

        var url = new UrlParameters(request, Parameters);
        (string[] feeds, string[] prefixes, string[] measures) = (All("feed"), All("prefix"), All("measure"));
        Array.ForEach(feeds, feed => caller.RequireNode(Role.Read, feed, quotas));
        if (prefixes.FirstOrDefault(prefix => caller.RequireListing(prefix, quotas) is null) is { } foreign)
        {
            caller.RequireFeed(foreign);
        }

        bool chooses = feeds.Length + prefixes.Length > 0;
        if (measures.Length > 0 && !chooses)
        {
            throw RejectedException.Invalid("measure needs a feed or a prefix, to say what is measured");
        }

        // Narrowing a scrape must not lose a limit unless it says so.
        OtherFeeds others = All("others") switch
        {
            [] => chooses ? OtherFeeds.Limits : OtherFeeds.All,
            ["all"] => OtherFeeds.All,
            ["limits"] => OtherFeeds.Limits,
            ["none"] => OtherFeeds.None,
            var given => throw RejectedException.Invalid(
                $"the parameter others takes one of all, limits and none, not \"{string.Join(", ", given)}\""),
        };
        return new(new FeedSelection(feeds.ToHashSet(), prefixes, others), measures, TimeoutOf(request));

        string[] All(string name) => [.. url.All(name).Distinct()];
    }

    private static TimeSpan TimeoutOf(HttpRequest request) => TimeSpan.FromSeconds(
        double.TryParse(request.Headers[TimeoutHeader], CultureInfo.InvariantCulture, out double seconds) && seconds > 0
            ? Math.Min(seconds, MostSeconds)
            : UsualSeconds);
}
