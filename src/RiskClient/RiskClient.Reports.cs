using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Client.Connections;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

// Questions about feeds and about the nodes of books.
public sealed partial class RiskClient
{
    /// <summary>Answers a query once. The report includes every push that was acknowledged before.</summary>
    public async Task<Report> EvaluateAsync(Query query, CancellationToken cancellationToken = default) =>
        (await Rpc.EvaluateAsync(new() { Query = query }, cancellationToken: cancellationToken).ConfigureAwait(false))
        .Report;

    /// <summary>The current report, then the latest after each change. It resumes by itself after an outage.</summary>
    /// <param name="query">The feeds to follow, and what to report.</param>
    /// <param name="minInterval">The least time between two reports.</param>
    /// <param name="cancellationToken">Ends the watch, as does leaving the loop.</param>
    public IAsyncEnumerable<Report> WatchAsync(
        Query query, TimeSpan minInterval = default, CancellationToken cancellationToken = default) =>
        WatchChangesAsync(query, minInterval, cancellationToken).Select(response => response.Report);

    /// <summary>
    /// As <see cref="WatchAsync"/>, and each report comes with the feeds that were deleted since the one before, even
    /// during an outage, and even if they have been created again.
    /// </summary>
    public IAsyncEnumerable<WatchResponse> WatchChangesAsync(
        Query query, TimeSpan minInterval = default, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(query);
        var request = new WatchRequest { Query = query.Clone(), MinInterval = minInterval.ToDuration() };
        return ReportWatch.ReadAsync(_servers, Rpc, request, cancellationToken);
    }

    /// <summary>A measure's value, and the scenarios with the most weight in it.</summary>
    /// <param name="feed">The name of a feed or node.</param>
    /// <param name="measure">A measure that has dual weights, such as <c>es(0.975)</c>.</param>
    /// <param name="top">How many scenarios to give, if there are so many.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="Grpc.Core.RpcException">ABORTED, if they fill several pages and the feed changes.</exception>
    public async Task<ExplainResponse> ExplainAsync(
        string feed, string measure, int top = 100, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(top);
        var request = new ExplainRequest { Feed = feed, Measure = measure, Top = (uint)top };
        var all = await Rpc.ExplainAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false);
        while (all.Scenarios.Count < top && all.NextPageToken.Length > 0)
        {
            (request.PageToken, request.Top) = (all.NextPageToken, (uint)(top - all.Scenarios.Count));
            var page = await Rpc.ExplainAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false);
            all.Scenarios.Add(page.Scenarios);
            all.NextPageToken = page.NextPageToken;
        }

        return all;
    }

    /// <summary>Backtests VaR and ES forecasts over the samples in a feed's window.</summary>
    public Task<BacktestResponse> BacktestAsync(
        BacktestRequest request, CancellationToken cancellationToken = default) =>
        Rpc.BacktestAsync(request, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>The parameters, cost and properties of some measures, or by default of the whole catalogue.</summary>
    public async Task<IReadOnlyList<MeasureDescription>> DescribeMeasuresAsync(
        IEnumerable<string>? measures = null, CancellationToken cancellationToken = default)
    {
        var request = new DescribeMeasuresRequest { Measures = { measures ?? [] } };
        return (await Rpc.DescribeMeasuresAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false))
            .Measures;
    }

    /// <summary>
    /// The measures of a window that slides over one snapshot of a feed, oldest first. An outage part-way is an error.
    /// </summary>
    public IAsyncEnumerable<RollingResponse> RollingAsync(
        RollingRequest request, CancellationToken cancellationToken = default) => ResumedStream.ReadAsync(
        _servers,
        (rpc, token) => rpc.Rolling(request, cancellationToken: token),
        StreamKind.Snapshot,
        cancellationToken);
}
