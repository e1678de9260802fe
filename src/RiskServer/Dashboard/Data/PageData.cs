using Grpc.Core;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Data;

/// <summary>
/// Answers one request of the page's, which says in a query what it is about. Everything is read through the engine, so
/// a key sees here what it sees in the API. Page/server/chart-data.ts has the same types.
/// </summary>
internal sealed class PageData(RiskEngine engine, Caller caller, Query asked, CancellationToken cancellation)
{
    private const int EventsShown = 5;

    private string OneFeed => asked.Feeds is [var feed] ? feed : throw RejectedException.Invalid("name one feed");

    public static Suggestion[] Suggestions() =>
        [.. Catalogue.Entries.Select(entry => new Suggestion(entry.Example, entry.Summary))];

    /// <summary>A slip in typing is no failure of the request, so the browser's console stays clean.</summary>
    public MeasureCheck Check()
    {
        try
        {
            string text = asked.Measures.FirstOrDefault("");
            foreach (string feed in Expressions.ParseMeasure(text, "", engine.Quotas).References)
            {
                caller.RequireFeed(feed);
            }

            return new MeasureCheck(null);
        }
        catch (RejectedException refusal)
        {
            return new MeasureCheck(refusal.Message);
        }
    }

    public async ValueTask<FeedStatus[]> StatusAsync()
    {
        caller.Prepare(new Query { Feeds = { asked.Feeds } }, engine.Quotas);
        return await Task.WhenAll(asked.Feeds.Select(StatusAsync));
    }

    /// <summary>The latest few, oldest first.</summary>
    public async ValueTask<LimitEvent[]> LimitEventsAsync()
    {
        BreachCursor now = (await engine.Limits.ListLimitsAsync(caller, new() { Feed = OneFeed }, cancellation)).Cursor;

        // Events are read forwards only, and a limit that flaps has millions: look back in growing steps.
        for (ulong reach = 16; ; reach *= 16)
        {
            var after = new BreachCursor(now) { Revision = now.Revision - Math.Min(reach, now.Revision) };
            LimitEvent[] events = await engine
                .Limits.WatchBreaches(caller, new() { Feed = OneFeed, After = after, HistoryOnly = true }, cancellation)
                .SelectMany(response => response.Events)
                .TakeLast(EventsShown)
                .ToArrayAsync(cancellation);
            if (events.Length == EventsShown || after.Revision == 0)
            {
                return events;
            }
        }
    }

    public ValueTask<Histogram> HistogramAsync() => MeasureAsync(Effort.Of, (query, views) =>
    {
        IEnumerable<Mark> marks =
            from estimate in query.Build(views, 1, cancellation).Feeds[0].Estimates
            where estimate.HasValue && double.IsFinite(estimate.Value)
            select new Mark(estimate.Measure, estimate.Value);
        return Histogram.Of(views[0].Law, [.. marks]);
    });

    public ValueTask<StateValues> StatesAsync() =>
        MeasureAsync(Effort.Of, (query, views) => StateValues.Of(query, views, cancellation));

    public ValueTask<RollingHistory> HistoryAsync(int window) => MeasureAsync(
        _ => new Effort(NeedsPass: true, IsLong: true),
        (query, views) => RollingHistory.Of(query, views[0].Law!.Samples(), window, cancellation));

    /// <summary>The curves of the first comparison, and the verdicts of all.</summary>
    public ValueTask<StopLossCurves> StopLossAsync()
    {
        Comparison drawn = asked.Comparisons.FirstOrDefault() ?? throw RejectedException.Invalid("name a comparison");
        int degree = Expressions.ParseOrder(drawn.Order, "the order", engine.Quotas).Degree;
        PreparedQuery query = caller.Prepare(new Query { Comparisons = { asked.Comparisons } }, engine.Quotas);
        return engine.Reports.ReadAsync(caller, query.Feeds, Effort.Of(query), Draw, cancellation);

        StopLossCurves Draw(FeedView[] views) => StopLossCurves.Of(
            views.First(view => view.Name == drawn.First).Law,
            views.First(view => view.Name == drawn.Second).Law,
            degree,
            query.Build(views, 0, cancellation).Dominance);
    }

    private async Task<FeedStatus> StatusAsync(string name)
    {
        try
        {
            GetFeedResponse found = await engine.Feeds.GetFeedAsync(caller, new() { Name = name }, cancellation);
            ListLimitsResponse listed =
                await engine.Limits.ListLimitsAsync(caller, new() { Feed = name }, cancellation);
            return new FeedStatus(found.Feed, listed.Limits);
        }
        catch (RejectedException refusal) when (refusal.Code == StatusCode.NotFound)
        {
            return new FeedStatus(null, []);
        }
    }

    /// <summary>Reads the one feed, and after it those that the measures name.</summary>
    private ValueTask<T> MeasureAsync<T>(Func<PreparedQuery, Effort> effort, Func<PreparedQuery, FeedView[], T> read)
    {
        string feed = OneFeed;
        PreparedQuery query = caller.Prepare(new Query { Measures = { asked.Measures } }, engine.Quotas);
        return engine.Reports.ReadAsync(
            caller,
            [.. query.Feeds.Prepend(feed).Distinct()],
            effort(query),
            views => views[0].Exists ? read(query, views) : throw RejectedException.MissingFeed(feed),
            cancellation);
    }
}

/// <summary>A measure to offer as the user types.</summary>
internal sealed record Suggestion(string Measure, string Summary);

/// <summary>What is wrong with a measure, if anything.</summary>
internal sealed record MeasureCheck(string? Objection);

/// <summary>A feed and its limits. There is no feed while it does not exist.</summary>
internal sealed record FeedStatus(Feed? Feed, IReadOnlyList<LimitStatus> Limits);
