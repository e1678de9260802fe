using RiskGrpc.Server.Access;
using RiskGrpc.Server.Dashboard.Data;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>Makes the frames of one page. Each part is read anew for each frame, or else says how old it is.</summary>
internal sealed class LiveView : IDisposable
{
    private const int MostFeeds = 2;
    private const int MostAlarms = 1000;

    private readonly CancellationTokenSource _leaving;
    private readonly SemaphoreSlim _costly = new(2);
    private readonly Viewer _viewer;
    private readonly ViewRequest _asked;
    private readonly ViewMeasures _measures;
    private readonly LimitHistory _history;
    private readonly Reading<FeedSearch>? _list;
    private readonly Reading<LimitStatus[]>? _alarms;
    private readonly Reading<FeedEvents>? _events;
    private readonly Reading<StopLossCurves>? _comparison;
    private readonly int? _grpcPort;
    private OrderedDictionary<string, LiveRow> _rows = [];

    /// <exception cref="RejectedException">The view is malformed, or names a feed that the key may not see.</exception>
    public LiveView(RiskCall call, ViewRequest asked, int? grpcPort)
    {
        if (asked.Feeds.Concat(asked.Measures).Concat(asked.Orders).Contains(null))
        {
            throw RejectedException.Invalid("the view has null in place of a name");
        }

        if (asked.Feeds.Length > MostFeeds)
        {
            throw RejectedException.OverQuota("the view has", asked.Feeds.Length, "feeds", MostFeeds);
        }

        call.Caller.Prepare(new Query { Feeds = { asked.Feeds } }, call.Engine.Quotas);
        (_asked, _grpcPort) = (asked, grpcPort);
        _leaving = CancellationTokenSource.CreateLinkedTokenSource(call.Token);
        _viewer = new Viewer(call.Engine, call.Caller, call.Runtime.Time, _leaving.Token);
        _measures = new ViewMeasures(_viewer, asked.Measures, asked.Confidence);
        _history = new LimitHistory(_viewer);
        if (asked.List is { } list)
        {
            _list = _viewer.Survey(() => FeedSearch.RunAsync(call.Engine, call.Caller, list, _viewer.Leaving));
            _alarms = _viewer.Survey(ReadAlarmsAsync);
        }

        if (asked is { Events: true, Feeds: [var feed, ..] })
        {
            _events = _viewer.Reading(() => _history.LatestAsync(feed));
        }

        if (asked is { Orders.Length: > 0, Feeds: [var first, var second] })
        {
            _comparison = _viewer.Reading(Comparing(first, second).ReadAsync);
        }
    }

    /// <summary>Reads everything again, in steps that each wait only so long.</summary>
    public async Task<Frame> NextAsync(TimeSpan patience)
    {
        if (!_viewer.Engine.Status.IsReady)
        {
            throw new RejectedException(RefusalKind.Unavailable, "the server is stopping or cannot reach its database");
        }

        await _viewer.AwaitAsync(Started(_list?.RefreshAsync()), patience);
        _rows = new((_list?.Latest.Value?.Names ?? _asked.Feeds).Distinct().Select(name => KeyValuePair.Create(
            name, _rows.GetValueOrDefault(name) ?? new LiveRow(_viewer, name, _measures.Query, _costly))));
        await _viewer.AwaitAsync(
            [.. _rows.Values.Select(row => row.RefreshValuesAsync()), .. Started(_comparison?.RefreshAsync())],
            patience);
        await _viewer.AwaitAsync(
            [
                .. _rows.Values.Select(row => row.RefreshLimitsAsync()),
                .. Started(_alarms?.RefreshAsync(), _events?.RefreshAsync()),
            ],
            patience);

        // Drawing a frame starts the search for each new breach's time, which is usually over at once.
        _history.BeginFrame();
        Frame frame = Draw();
        if (_history.Lookups.Any(lookup => !lookup.IsCompletedSuccessfully))
        {
            await _viewer.AwaitAsync(_history.Lookups, patience);
            frame = Draw();
        }

        return frame;
    }

    public void Dispose()
    {
        // The semaphore is left to the collector, since reads that are ending still release it.
        _leaving.Cancel();
        _leaving.Dispose();
    }

    private static IEnumerable<Task> Started(params Task?[] reads) => reads.OfType<Task>();

    private Frame Draw()
    {
        Row[] rows = [.. _rows.Values.Select(row => row.Show(Show))];
        var (list, alarms, events, comparison) = (_list?.Latest, _alarms?.Latest, _events?.Latest, _comparison?.Latest);
        TimeProvider time = _viewer.Time;
        int?[] ages =
        [
            .. rows.Select(row => row.SecondsBehind),
            list?.SecondsBehind(time),
            alarms?.SecondsBehind(time),
            comparison?.SecondsBehind(time),
        ];
        return new Frame(rows, _measures.Objections)
        {
            List = list?.Value?.Listing,
            Alarms = alarms?.Value is { } limits ? Show(limits) : null,
            Events = events?.Value is { } latest && latest.FeedId == rows[0].Feed?.FeedId ? latest.Events : null,
            Comparison = comparison?.Problem is null ? comparison?.Value : null,
            Problem = list?.Problem ?? alarms?.Problem ?? comparison?.Problem,
            SecondsBehind = ages.Max(),
            GrpcPort = _grpcPort,
        };
    }

    private Alarms Show(LimitStatus[] alarms) => new(
        [.. alarms.OrderByDescending(limit => limit.Breached).Take(MostAlarms).Select(limit => Show(limit, ""))],
        alarms.Count(limit => limit.Breached),
        alarms.Count(limit => !limit.Breached));

    private ShownLimit Show(LimitStatus status, string feedId) => new(
        status, _measures.SameAs(status.Limit.Measure), status.Breached ? _history.StartOf(status, feedId) : null);

    private Task<LimitStatus[]> ReadAlarmsAsync() =>
        _viewer.Engine.Limits.Listing.AlarmsAsync(_viewer.Caller, "", _viewer.Leaving).AsTask();

    private Recomputed<StopLossCurves> Comparing(string first, string second)
    {
        ServerLimits limits = _viewer.Engine.Quotas;
        int degree = Expressions.ParseOrder(_asked.Orders[0], "the order", limits).Degree;
        IEnumerable<Comparison> comparisons =
            _asked.Orders.Select(order => new Comparison { First = first, Second = second, Order = order });
        PreparedQuery query = _viewer.Caller.Prepare(new Query { Comparisons = { comparisons } }, limits);
        return new(_viewer, query.Feeds, query, _costly, views => StopLossCurves.Of(
            views.First(view => view.Name == first).Law,
            views.First(view => view.Name == second).Law,
            degree,
            query.Build(views, 0, _viewer.Leaving).Dominance));
    }
}
