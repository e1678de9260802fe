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

    private readonly CancellationTokenSource _leaving;
    private readonly Viewer _viewer;
    private readonly ViewRequest _asked;
    private readonly ViewMeasures _measures;
    private readonly LimitHistory _history;
    private readonly Reading<NameSearch>? _list;
    private readonly Reading<NameSearch>? _books;
    private readonly Reading<Tree?>? _tree;
    private readonly Reading<FeedEvents>? _events;
    private readonly Reading<StopLossCurves>? _comparison;
    private readonly int? _grpcPort;
    private Reading<LiveAlarms>? _alarms;
    private Dictionary<string, LiveRow> _rows = [];

    /// <exception cref="RejectedException">The view is malformed, or names a feed that the key may not see.</exception>
    public LiveView(RiskCall call, ViewRequest asked, int? grpcPort)
    {
        if (asked.Feeds.Concat(asked.Measures).Concat(asked.Orders).Concat(asked.Parts?.Measures ?? [])
            .Contains(null))
        {
            throw RejectedException.Invalid("the view has null in place of a name");
        }

        if (asked.Feeds.Length > MostFeeds)
        {
            throw RejectedException.TooLarge("the view has", asked.Feeds.Length, "feeds", MostFeeds);
        }

        call.Caller.PrepareWithNodes(new Query { Feeds = { asked.Feeds } }, call.Engine.Quotas);
        (_asked, _grpcPort) = (asked, grpcPort);
        _leaving = CancellationTokenSource.CreateLinkedTokenSource(call.Token);
        _viewer = new Viewer(call.Engine, call.Caller, call.Runtime.Time, _leaving.Token);
        _measures = new ViewMeasures(_viewer, asked.Measures, asked.Confidence);
        _history = new LimitHistory(_viewer);
        if (asked is { List: { } list, Feeds: [] })
        {
            _list = _viewer.Survey(() => NameSearch.FeedsAsync(call.Engine, call.Caller, list, _viewer.Leaving));
            _books = _viewer.Survey(
                () => NameSearch.BooksAsync(call.Engine, call.Caller, list with { Page = 1 }, _viewer.Leaving));
            _alarms = _viewer.Survey(() => LiveAlarms.ReadAsync(_viewer, ""));
        }

        if (asked is { Parts: { } parts, Feeds: [var node, ..] })
        {
            string measure = parts.Measures.Except(_measures.Objections.Keys).FirstOrDefault("");
            _tree = _viewer.Reading(new NodeParts(_viewer, node, measure, parts.Page).ReadAsync);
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

        await _viewer.AwaitAsync(
            Started(_list?.RefreshAsync(), _books?.RefreshAsync(), _tree?.RefreshAsync()), patience);
        var shown = new Shown(_asked.Feeds, _list?.Latest, _books?.Latest, _tree?.Latest);
        _rows = shown.Feeds.Concat(shown.Books?.Value?.Names ?? []).Concat(shown.Children).Distinct().ToDictionary(
            name => name, name => _rows.GetValueOrDefault(name) ?? new LiveRow(_viewer, name, _measures.Query));
        if (_alarms is null && _tree is not null && MayHaveNodesBeneath(_asked.Feeds[0]))
        {
            _alarms = _viewer.Survey(() => LiveAlarms.ReadAsync(_viewer, $"{_asked.Feeds[0]}/"));
        }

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
        Frame frame = Draw(shown);
        if (_history.Lookups.Any(lookup => !lookup.IsCompletedSuccessfully))
        {
            await _viewer.AwaitAsync(_history.Lookups, patience);
            frame = Draw(shown);
        }

        return frame;
    }

    public void Dispose()
    {
        _leaving.Cancel();
        _leaving.Dispose();
    }

    private static IEnumerable<Task> Started(params Task?[] reads) => reads.OfType<Task>();

    // It does not wait for the breakdown, which may be slow or refused.
    private bool MayHaveNodesBeneath(string name) =>
        _viewer.Engine.Books.LoadedBookOf(name) is not null
        && name.EnumerateRunes().Count() < _viewer.Engine.Quotas.MaxNameLength;

    private Frame Draw(Shown shown)
    {
        var (alarms, events, comparison) = (_alarms?.Latest, _events?.Latest, _comparison?.Latest);
        Dictionary<string, Row> rows = _rows.ToDictionary(row => row.Key, row => row.Value.Show(Show));
        IReadResult[] others =
            [.. new IReadResult?[] { shown.List, shown.Books, shown.Tree, alarms, comparison }.OfType<IReadResult>()];
        return new Frame([.. shown.Feeds.Select(name => rows[name])], _measures.Objections)
        {
            List = shown.List?.Value?.Listing,
            Books = shown.Books?.Value is { } books ? Nodes(books.Names) : null,
            BookList = shown.Books?.Value?.Listing,
            Tree = shown.Tree is { Value: { } tree, Problem: null } && IsOfFirstFeed(tree.Book.BookId)
                ? tree with { Children = Nodes(shown.Children) }
                : null,
            Alarms = alarms?.Value?.Show(limit => Show(limit, feedId: "")),
            Events = events?.Value is { } latest && IsOfFirstFeed(latest.FeedId) ? latest.Events : null,
            Comparison = comparison?.Problem is null ? comparison?.Value : null,
            Problem = others.Select(other => other.Problem).FirstOrDefault(problem => problem is not null),
            SecondsBehind = rows.Values.Select(row => row.SecondsBehind)
                .Concat(others.Select(other => other.SecondsBehind(_viewer.Time))).Max(),
            GrpcPort = _grpcPort,
        };

        bool IsOfFirstFeed(string id) => id == rows[_asked.Feeds[0]].Feed?.FeedId;

        Row[] Nodes(string[] names) =>
            [.. names.Select(name => rows[name] with { Beneath = alarms?.Value?.Beneath(name) })];
    }

    private ShownLimit Show(LimitStatus status, string feedId) => new(
        status, _measures.SameAs(status.Limit.Measure), status.Breached ? _history.StartOf(status, feedId) : null);

    private Recomputed<StopLossCurves> Comparing(string first, string second)
    {
        ServerLimits quotas = _viewer.Engine.Quotas;
        int degree = Expressions.ParseOrder(_asked.Orders[0], "the order", quotas).Degree;
        IEnumerable<Comparison> comparisons =
            _asked.Orders.Select(order => new Comparison { First = first, Second = second, Order = order });
        PreparedQuery query =
            _viewer.Caller.PrepareWithNodes(new Query { Comparisons = { comparisons } }, quotas);
        return new(_viewer, query.Feeds, query, views => StopLossCurves.Of(
            views.First(view => view.Name == first).Law,
            views.First(view => view.Name == second).Law,
            degree,
            query.Build(views, 0, _viewer.Leaving).Dominance));
    }

    /// <summary>The readings that decide which rows one frame has.</summary>
    private sealed record Shown(
        string[] Asked, Result<NameSearch>? List, Result<NameSearch>? Books, Result<Tree?>? Tree)
    {
        public string[] Feeds => List is null ? Asked : List.Value?.Names ?? [];

        public string[] Children { get; } =
            [.. Tree?.Value?.Breakdown?.Parts.Select(part => $"{Asked[0]}/{part.Name}") ?? []];
    }
}
