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
    private string OneFeed => asked.Feeds is [var feed] ? feed : throw RejectedException.Invalid("name one feed");

    public static Suggestion[] Suggestions() =>
        [.. Catalogue.Entries.Select(entry => new Suggestion(entry.Example, entry.Summary))];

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

    public ValueTask<RollingHistory> HistoryAsync(int window)
    {
        Measure[] measures = Measures();
        return MeasureAsync(
            _ => new Effort(NeedsPass: true, IsLong: true)
            {
                Each = size => RollingHistory.WorkOn(size, measures, window),
            },
            (_, views) => RollingHistory.Of(measures, views[0].Law!.Samples(), window, cancellation));
    }

    /// <summary>Every point of the rolling history, as the text of a CSV file.</summary>
    public async IAsyncEnumerable<string> RollingCsvAsync(int window)
    {
        string[] measures = [.. RollingHistory.OwnOf(Measures()).Select(measure => measure.Text)];
        var request = new RollingRequest { Feed = OneFeed, Window = (uint)window, Measures = { measures } };

        // The header waits for the first rows, so that a refusal can still be the response's status.
        string header = RollingCsv.Header(measures);
        await foreach (RollingResponse part in engine.Rolling.Run(caller, request, cancellation))
        {
            yield return header + RollingCsv.Lines(part);
            header = "";
        }
    }

    // The whole query is checked first, for its sizes and for the feeds that it names.
    private Measure[] Measures()
    {
        caller.PrepareWithNodes(new Query { Measures = { asked.Measures } }, engine.Quotas);
        return [.. asked.Measures.Select(text => Expressions.ParseMeasure(text, "", engine.Quotas))];
    }

    /// <summary>Reads the one feed, and after it those that the measures name.</summary>
    private ValueTask<T> MeasureAsync<T>(Func<PreparedQuery, Effort> effort, Func<PreparedQuery, FeedView[], T> read)
    {
        string feed = OneFeed;
        PreparedQuery query = caller.PrepareWithNodes(new Query { Measures = { asked.Measures } }, engine.Quotas);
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
