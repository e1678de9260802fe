using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>Follows one feed's values and limits. It waits for no other feed, unless a measure names one.</summary>
internal sealed class LiveRow
{
    private readonly Viewer _viewer;
    private readonly string _name;
    private readonly Reading<Values> _values;
    private readonly Reading<Status> _status;

    public LiveRow(Viewer viewer, string name, PreparedQuery measures)
    {
        (_viewer, _name) = (viewer, name);
        string[] feeds = [.. measures.Feeds.Prepend(name).Distinct()];
        var values = new Recomputed<Values>(viewer, feeds, measures, views => new Values(
            measures.Build(views, 1, viewer.Leaving).Feeds[0], Recomputed<Values>.Revisions(views.Skip(1))));
        _values = viewer.Reading(values.ReadAsync);
        _status = viewer.Reading(ReadStatusAsync);
    }

    public Task RefreshValuesAsync() => _values.RefreshAsync();

    public Task RefreshLimitsAsync() => _status.RefreshAsync();

    public Row Show(Func<LimitStatus, string, ShownLimit> showLimit)
    {
        Result<Status> status = _status.Latest;
        if (status.Value is not var (feed, limits, values))
        {
            return new Row(_name, []) { Problem = status.Problem, SecondsBehind = SecondsBehind(status) };
        }

        string? doubt = status.Problem
            ?? (SecondsBehind(status) is null ? null : "The feed is busy, and its limits have not been read lately.");
        bool isSameFeed = feed is not null && values.Value?.Report.FeedId == feed.FeedId;
        return new Row(_name, [.. limits.Select(limit => showLimit(Doubted(limit, doubt), feed!.FeedId))])
        {
            Feed = feed,
            IsMissing = feed is null,
            Report = isSameFeed && (status.Problem ?? values.Problem) is null ? values.Value!.Report : null,
            References = values.Value?.References,
            Problem = status.Problem ?? values.Problem,
            SecondsBehind = status.Problem is null ? SecondsBehind(values) : null,
        };
    }

    private static LimitStatus Doubted(LimitStatus limit, string? doubt) =>
        doubt is null ? limit : new LimitStatus(limit) { Unknown = true, Note = doubt };

    // A refusal is shown as that, and not as a delay.
    private int? SecondsBehind<T>(Result<T> result)
        where T : class => result.Problem is null ? result.SecondsBehind(_viewer.Time) : null;

    private async Task<Status> ReadStatusAsync()
    {
        // Taken first, so that a new value never stands beside an old "within".
        Result<Values> values = _values.Latest;
        var (engine, caller, _, leaving) = _viewer;
        while (true)
        {
            try
            {
                Feed feed = (await engine.Feeds.GetFeedAsync(caller, new() { Name = _name }, leaving)).Feed;
                ListLimitsResponse listed =
                    await engine.Limits.ListLimitsAsync(caller, new() { Feed = _name }, leaving);
                if (listed.Cursor.FeedId == feed.FeedId)
                {
                    return new Status(feed, [.. listed.Limits], values);
                }
            }
            catch (RejectedException refusal) when (refusal.Code == StatusCode.NotFound)
            {
                return new Status(null, [], values);
            }
        }
    }

    private sealed record Values(FeedReport Report, string References);

    private sealed record Status(Feed? Feed, LimitStatus[] Limits, Result<Values> Values);
}
