using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Tests.Engine;

/// <summary>An engine on a real store that a test can restart, and make fail.</summary>
internal class TestEngine : IAsyncDisposable
{
    public static readonly Caller Anyone = Caller.Unrestricted;

    private readonly StoreLocation? _store;
    private TemporaryDirectory? _ownDirectory;

    protected TestEngine(StoreLocation? store, ServerLimits? limits) => (_store, Limits) = (store, limits ?? new());

    public RiskEngine Engine { get; private set; } = null!;

    public SetClock Clock { get; } = new();

    public ServerLimits Limits { get; }

    /// <summary>Runs at each fault point.</summary>
    public Action<FaultPoint>? Fault { get; set; }

    public static async Task<TestEngine> OpenAsync(
        StoreLocation? store, ServerLimits? limits = null, Action<FaultPoint>? fault = null)
    {
        var engine = new TestEngine(store, limits) { Fault = fault };
        await engine.StartAsync();
        return engine;
    }

    /// <summary>Opens an engine on SQLite, in a directory that goes with it.</summary>
    public static async Task<TestEngine> OnSqliteAsync(ServerLimits? limits = null)
    {
        var directory = new TemporaryDirectory();
        TestEngine engine = await OpenAsync(StoreLocation.Sqlite(directory.Path), limits);
        engine._ownDirectory = directory;
        return engine;
    }

    /// <summary>Stops the engine, which saves nothing as it stops, and starts another with no faults.</summary>
    public async Task RestartAsync()
    {
        await Engine.DisposeAsync();
        Fault = null;
        await StartAsync();
    }

    public void FailAt(FaultPoint at, bool outcomeUnknown = false) => Fault = point =>
    {
        if (point == at)
        {
            throw new StoreException("the disk is full") { OutcomeUnknown = outcomeUnknown };
        }
    };

    public async Task<Feed> CreateAsync(string name, FeedSettings? settings = null) =>
        (await Engine.Feeds.CreateFeedAsync(Anyone, new() { Name = name, Settings = settings }, default)).Feed;

    public Task<UpdateFeedResponse> UpdateAsync(string name, FeedSettings settings, string reason = "") =>
        Engine.Feeds.UpdateFeedAsync(
            Anyone, new() { Name = name, Settings = settings, Reason = reason }, default).AsTask();

    public async Task<Feed> FeedAsync(string name) =>
        (await Engine.Feeds.GetFeedAsync(Anyone, new() { Name = name }, default)).Feed;

    public async Task<List<Feed>> ListAsync() => [.. (await Engine.Feeds.ListFeedsAsync(Anyone, new(), default)).Feeds];

    public async Task<List<string>> NamesAsync() => [.. (await ListAsync()).Select(feed => feed.Name)];

    public Task DeleteAsync(string name, string id = "") =>
        Engine.Feeds.DeleteFeedAsync(Anyone, new() { Name = name, FeedId = id }, default).AsTask();

    public Task<AppendResponse> AppendAsync(params Batch[] batches) => AppendAsync(null, batches);

    public Task<AppendResponse> AppendAsync(Query? query, params Batch[] batches) =>
        Engine.Pushes.AppendAsync(Anyone, new() { Batches = { batches }, Query = query }, default).AsTask();

    /// <summary>Sends each batch as a request, all in one burst on one stream.</summary>
    public async Task<PushResponse[]> BurstAsync(IEnumerable<Batch> batches, Query? query = null)
    {
        PushSession session = Engine.Pushes.OpenPush(Anyone);
        Task<PushResponse>[] answers =
        [
            .. batches.Select(batch =>
                session.PushAsync(new() { Batches = { batch }, Query = query }, more: true, default).AsTask()),
        ];
        session.Flush();
        return await Task.WhenAll(answers).WaitAsync(Eventually.Patience);
    }

    public async Task<FeedReport> ReportAsync(string feed, params string[] measures)
    {
        var query = new Query { Feeds = { feed }, Measures = { measures } };
        return (await Engine.Reports.EvaluateAsync(Anyone, new() { Query = query }, default)).Report.Feeds.Single();
    }

    public async Task<List<ExportFeedResponse>> ExportAsync(string feed) =>
        await Engine.Feeds.ExportFeed(Anyone, new() { Name = feed }, default).ToListAsync();

    public async Task<List<double>> LossesAsync(string feed) =>
        [.. (await ExportAsync(feed)).SelectMany(part => part.Batch.Losses)];

    public Task<GetProducerResponse> ProducerAsync(string feed, string producer) =>
        Engine.Producers.GetProducerAsync(Anyone, new() { Feed = feed, Producer = producer }, default).AsTask();

    public async Task<bool> ForgetAsync(string feed, string producer) =>
        (await Engine.Producers.ForgetProducerAsync(Anyone, new() { Feed = feed, Producer = producer }, default))
            .Forgotten;

    public Task<AmendResponse> AmendAsync(AmendRequest request) =>
        Engine.Amendments.AmendAsync(Anyone, request, default).AsTask();

    public async Task<List<Amendment>> AmendmentsAsync(string feed) =>
        [.. (await Engine.Amendments.ListAmendmentsAsync(Anyone, new() { Feed = feed, PageSize = 500 }, default))
            .Amendments];

    public Task<SetLimitResponse> SetLimitAsync(string feed, string measure, double threshold, string name = "")
    {
        var limit = new Limit { Name = name, Measure = measure, Threshold = threshold };
        return Engine.Limits.SetLimitAsync(Anyone, new() { Feed = feed, Limit = limit }, default).AsTask();
    }

    public Task DeleteLimitAsync(string feed, string name) =>
        Engine.Limits.DeleteLimitAsync(Anyone, new() { Feed = feed, Name = name }, default).AsTask();

    public Task<ListLimitsResponse> LimitsAsync(string feed) =>
        Engine.Limits.ListLimitsAsync(Anyone, new() { Feed = feed }, default).AsTask();

    public IAsyncEnumerator<WatchBreachesResponse> Subscribe(string feed, BreachCursor? after = null) =>
        Engine.Limits.WatchBreaches(Anyone, new() { Feed = feed, After = after }, default).GetAsyncEnumerator();

    public async Task<List<LimitEvent>> EventsAsync(string feed, BreachCursor? after = null) => await Engine
        .Limits.WatchBreaches(Anyone, new() { Feed = feed, After = after, HistoryOnly = true }, default)
        .SelectMany(response => response.Events)
        .ToListAsync();

    /// <summary>Asks the store itself for a number.</summary>
    public async Task<long> StoredAsync(string sql) =>
        (await Engine.Log.Store.Database.QueryAsync(sql, [], row => row.GetInt64(0), default)).Single();

    public Task<long> LogBytesAsync() => StoredAsync("SELECT coalesce(sum(length(data)), 0) FROM log");

    /// <summary>Waits until the first revision of every feed has been trimmed from the log.</summary>
    public Task TrimmedAsync() =>
        Eventually.TrueAsync(async () => await StoredAsync("SELECT count(*) FROM log WHERE revision = 1") == 0);

    public virtual async ValueTask DisposeAsync()
    {
        await Engine.DisposeAsync();
        _ownDirectory?.Dispose();
    }

    protected virtual EngineOptions Adjust(EngineOptions options) => options;

    protected async Task StartAsync() => Engine = await RiskEngine.OpenAsync(Adjust(
        new EngineOptions { Store = _store, Limits = Limits, Time = Clock, Faults = point => Fault?.Invoke(point) }));
}
