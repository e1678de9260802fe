using System.Collections.Concurrent;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Metrics;

/// <summary>
/// The measures of one scrape. Each feed is read by itself, so that none is locked while another is awaited, and one
/// that is missing, broken or slow costs only its own values.
/// </summary>
internal sealed class ScrapedMeasures
{
    private const int ReadsAtOnce = 4;

    private readonly RiskEngine _engine;
    private readonly Caller _caller;
    private readonly ScrapeRequest _asked;
    private readonly ConcurrentDictionary<(string Feed, string Measure), double> _values = [];
    private string[] _feeds = [];

    /// <exception cref="RejectedException">A measure is malformed, or a quota or the key forbids it.</exception>
    public ScrapedMeasures(RiskEngine engine, Caller caller, ScrapeRequest asked)
    {
        (_engine, _caller, _asked) = (engine, caller, asked);
        caller.PrepareWithNodes(
            new Query { Feeds = { asked.Feeds.Names }, Measures = { asked.Measures } }, engine.Quotas);
    }

    public IEnumerable<Series> Values => Read(value => value);

    public IEnumerable<Series> Undefined => Read(value => value is null ? 1 : 0);

    /// <summary>Measures the named feeds, and the chosen ones among those found, until a deadline.</summary>
    public async Task EvaluateAsync(IEnumerable<FeedStatistics> found, CancellationToken deadline)
    {
        if (_asked.Measures.Length == 0)
        {
            return;
        }

        _feeds =
        [
            .. _asked.Feeds.Names.Union(
                found.Select(feed => feed.Name).Where(name => name.Length > 0 && _asked.Feeds.Chooses(name))),
        ];

        // Feeds that appear under a prefix must not fail the scrape, so those past the quota only go without values.
        await Parallel.ForEachAsync(
            from measures in Groups()
            from feed in _feeds.Take(_engine.Quotas.MaxQueryFeeds)
            where !deadline.IsCancellationRequested
            select new EvaluateRequest { Query = new() { Feeds = { feed }, Measures = { measures } } },
            new ParallelOptions { MaxDegreeOfParallelism = ReadsAtOnce },
            (request, _) => EvaluateAsync(request, deadline));
    }

    // The quick measures together and first; then by itself each that is slow or depends on another feed.
    private IEnumerable<string[]> Groups()
    {
        ILookup<bool, string> isQuick = _asked.Measures.ToLookup(measure =>
            PreparedQuery.Prepare(new Query { Measures = { measure } }, _engine.Quotas)
                is { NeedsPass: false, Feeds: [] });
        return isQuick[true].Chunk(_asked.Measures.Length).Concat(isQuick[false].Chunk(1));
    }

    private async ValueTask EvaluateAsync(EvaluateRequest request, CancellationToken deadline)
    {
        if (await Deadline.TryAsync(_engine.Reports.EvaluateAsync(_caller, request, deadline), deadline) is { } answer)
        {
            FeedReport report = answer.Report.Feeds[0];
            foreach (Estimate estimate in report.Estimates.Where(estimate => estimate.HasValue))
            {
                _values[(report.Feed, estimate.Measure)] = estimate.Value;
            }
        }
    }

    private IEnumerable<Series> Read(Func<double?, double?> read) =>
        from feed in _feeds
        from measure in _asked.Measures
        let value = read(_values.TryGetValue((feed, measure), out double known) ? known : null)
        where value.HasValue
        select new Series(value.Value, ("feed", feed), ("measure", measure));
}
