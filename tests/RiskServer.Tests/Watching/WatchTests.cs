using Grpc.Core;
using Microsoft.Extensions.Time.Testing;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Watching;

public sealed class WatchTests
{
    [Fact]
    public async Task Watchers_of_one_query_share_one_report_and_outlive_each_other()
    {
        await using TestEngine engine = await TestEngine.OpenAsync(store: null);
        await engine.AppendAsync(Losses("a", 1));
        await using IAsyncEnumerator<WatchResponse> staying = Watch(engine.Engine);
        await using (IAsyncEnumerator<WatchResponse> leaving = Watch(engine.Engine))
        {
            Assert.Same((await leaving.NextAsync()).Report, (await staying.NextAsync()).Report);
        }

        await engine.BurstAsync([Losses("a", 2), Losses("a", 3)]);

        Assert.Equal(3, Value(await staying.NextAsync()));
    }

    [Fact]
    public async Task Every_watcher_ends_on_the_last_write_and_never_goes_back()
    {
        await using TestEngine engine = await TestEngine.OpenAsync(store: null);
        int last = LongForm.Choose(2000, 200_000);
        Task[] watchers = [.. Enumerable.Range(0, 8).Select(_ => Task.Run(FollowAsync))];

        for (int loss = 1; loss <= last; loss++)
        {
            await engine.AppendAsync(Losses("a", loss));
        }

        await Task.WhenAll(watchers);

        async Task FollowAsync()
        {
            await using IAsyncEnumerator<WatchResponse> watch = Watch(engine.Engine);
            for (double seen = 0; seen < last; seen = Value(watch.Current))
            {
                Assert.True(Value(await watch.NextAsync()) > seen);
                Assert.Equal(watch.Current.Report.Feeds[0].Count, Value(watch.Current));
            }
        }
    }

    [Fact]
    public async Task The_least_interval_holds_the_next_report_back_and_then_gives_the_latest()
    {
        var time = new FakeTimeProvider();
        await using RiskEngine engine = await RiskEngine.OpenAsync(new() { Time = time });
        await AppendAsync(1);
        await using IAsyncEnumerator<WatchResponse> watch = Watch(engine, seconds: 10);
        await watch.NextAsync();

        Task<WatchResponse> next = watch.NextAsync();
        await AppendAsync(2);
        time.Advance(TimeSpan.FromSeconds(9));
        await AppendAsync(3);
        Assert.False(next.IsCompleted);
        time.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(3, Value(await next));

        async Task AppendAsync(double loss) =>
            await engine.Pushes.AppendAsync(TestEngine.Anyone, new() { Batches = { Losses("a", loss) } }, default);
    }

    [Fact]
    public async Task A_feed_replaced_between_two_reports_is_told_as_deleted()
    {
        await using TestEngine engine = await TestEngine.OpenAsync(store: null);
        await engine.AppendAsync(Losses("a", 1));
        await using IAsyncEnumerator<WatchResponse> watch = Watch(engine.Engine);
        await watch.NextAsync();

        await engine.DeleteAsync("a");
        await engine.AppendAsync(Losses("a", -5));

        Assert.Equal(-5, Value(await watch.NextAsync()));
        Assert.Equal(["a"], watch.Current.DeletedFeeds);
    }

    [Fact]
    public async Task Stopping_ends_watches_and_subscriptions_as_unavailable()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("limited");
        await using IAsyncEnumerator<WatchResponse> watch = Watch(engine.Engine);
        await using IAsyncEnumerator<WatchBreachesResponse> events = engine.Subscribe("limited");
        Task[] waiting = [watch.NextAsync(), events.NextAsync()];

        await engine.Engine.DisposeAsync();

        await Assert.AllAsync(waiting, next => RefusedAsync(StatusCode.Unavailable, () => next));
    }

    private static double Value(WatchResponse response) => response.Report.Feeds[0].Estimates[0].Value;

    private static IAsyncEnumerator<WatchResponse> Watch(RiskEngine engine, long seconds = 0)
    {
        var query = new Query { Feeds = { "a" }, Measures = { "max" } };
        return engine.Watches.Watch(TestEngine.Anyone, new() { Query = query, MinInterval = Seconds(seconds) }, default)
            .GetAsyncEnumerator();
    }
}
