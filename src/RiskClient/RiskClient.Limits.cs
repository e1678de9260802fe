using System.Runtime.CompilerServices;
using RiskGrpc.Client.Connections;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

// Risk limits, on feeds and on the nodes of books.
public sealed partial class RiskClient
{
    /// <summary>Adds a limit, or replaces the one of the same name, and gives its first check.</summary>
    public Task<SetLimitResponse> SetLimitAsync(
        string feed, Limit limit, string reason = "", CancellationToken cancellationToken = default) =>
        Rpc.SetLimitAsync(
            new() { Feed = feed, Limit = limit, Reason = reason }, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>Removes a limit. Its past events stay.</summary>
    public Task DeleteLimitAsync(
        string feed, string name, string reason = "", CancellationToken cancellationToken = default) =>
        Rpc.DeleteLimitAsync(
            new() { Feed = feed, Name = name, Reason = reason }, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>The limits of a feed or node as they stand, and the cursor from which to watch them.</summary>
    /// <param name="feed">The name of a feed or node.</param>
    /// <param name="includeBeneath">For a node, whether to give those of the nodes beneath it too.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public Task<ListLimitsResponse> ListLimitsAsync(
        string feed, bool includeBeneath = false, CancellationToken cancellationToken = default) =>
        Rpc.ListLimitsAsync(
            new() { Feed = feed, IncludeBeneath = includeBeneath }, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>The limits of every feed and node whose name starts with the prefix, by feed and name.</summary>
    public IAsyncEnumerable<LimitStatus> ListAllLimitsAsync(
        string prefix = "", CancellationToken cancellationToken = default) => Paging.ReadAsync(
        (page, token) => Rpc.ListLimitsAsync(
            new() { Prefix = prefix, PageSize = Paging.Size, PageToken = page }, cancellationToken: token),
        response => (response.Limits, response.NextPageToken),
        cancellationToken);

    /// <summary>
    /// A feed's limit breaches and recoveries, one revision at a time. It resumes by itself after an outage, and
    /// neither misses nor repeats an event.
    /// </summary>
    /// <param name="feed">The feed's name.</param>
    /// <param name="after">The cursor of the last response that was handled. By default, from the first event.</param>
    /// <param name="cancellationToken">Ends the subscription, as does leaving the loop.</param>
    public IAsyncEnumerable<WatchBreachesResponse> WatchBreachesAsync(
        string feed, BreachCursor? after = null, CancellationToken cancellationToken = default) =>
        WatchLimitEventsAsync(new() { Feed = feed, After = after }, cancellationToken);

    /// <summary>
    /// As <see cref="WatchBreachesAsync"/>, from a whole request: it can take in the nodes beneath a node, end with
    /// the events so far, or give those of a deleted feed.
    /// </summary>
    public async IAsyncEnumerable<WatchBreachesResponse> WatchLimitEventsAsync(
        WatchBreachesRequest request, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        var next = request.Clone();
        var responses = ResumedStream.ReadAsync(
            _servers,
            (rpc, token) => rpc.WatchBreaches(next.Clone(), cancellationToken: token),
            next.HistoryOnly || next.DeletedFeedId.Length > 0 ? StreamKind.History : StreamKind.Subscription,
            cancellationToken);
        await foreach (var response in responses.ConfigureAwait(false))
        {
            next.After = response.Cursor?.Clone() ?? next.After;
            if (response.Events.Count > 0)
            {
                yield return response;
            }
        }
    }
}
