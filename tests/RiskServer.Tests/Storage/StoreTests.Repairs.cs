using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

// Loading a feed again: after a failure in memory, and without repeating its limits' work.
public abstract partial class StoreTests
{
    [Fact]
    public async Task A_feed_that_fails_in_memory_stores_nothing_more_until_it_has_loaded_itself_and_misses_no_breach()
    {
        await using TestEngine engine = await OpenLimitedAsync();
        var (failures, reloading, released) = (0, new TaskCompletionSource(), new TaskCompletionSource());
        engine.Fault = point =>
        {
            if (point == FaultPoint.BeforeApply && failures++ == 0)
            {
                throw new InsufficientMemoryException();
            }

            if (point == FaultPoint.BeforeLimitCheck && reloading.TrySetResult())
            {
                released.Task.Wait(Eventually.Patience);
            }
        };

        await Assert.ThrowsAsync<OutcomeUnknownException>(() => engine.AppendAsync(Losses("a", 11).From("p", 0)));
        await Eventually.TrueAsync(() => reloading.Task.IsCompleted);

        Rejection refusal = await RefusedAsync(StatusCode.Unavailable, () => engine.AppendAsync(Losses("a", 12)));
        await RefusedAsync(StatusCode.Unavailable, () => engine.LimitsAsync("a"));
        Assert.Contains("nothing was stored", refusal.Message);
        Assert.True(engine.Engine.Status.FeedStatistics(TestEngine.Anyone).Single().Limits.Single().IsUnknown);
        await engine.AppendAsync(Losses("neighbour", 1));

        released.SetResult();
        await Eventually.TrueAsync(() => engine.Engine.Status.Broken == 0);
        Assert.True((await engine.AppendAsync(Losses("a", 11).From("p", 0))).Duplicate);
        Assert.Equal([(2, LimitEventKind.Breach, 11)], Brief(await engine.EventsAsync("a")));
        Assert.Equal((1ul, 2), ((await engine.FeedAsync("a")).Total, engine.Engine.Status.Statistics.SamplesHeld));
    }

    [Fact]
    public async Task A_limit_whose_measure_throws_is_unknown_until_a_check_succeeds()
    {
        await using TestEngine engine = await OpenLimitedAsync();
        engine.FailAt(FaultPoint.BeforeLimitCheck);

        await engine.AppendAsync(Losses("a", 11));

        LimitStatus status = (await engine.LimitsAsync("a")).Limits.Single();
        Assert.Equal((true, false), (status.Unknown, status.HasValue));
        Assert.StartsWith("could not be computed", status.Note);
        engine.Fault = null;
        await engine.AppendAsync(Losses("a", 12));
        status = (await engine.LimitsAsync("a")).Limits.Single();
        Assert.Equal((false, true), (status.Unknown, status.Breached));
    }

    [Fact]
    public async Task A_load_checks_a_limit_once_however_many_revisions_were_checked_before()
    {
        StoreLocation store = await NewStoreAsync();
        await using (TestEngine first = await TestEngine.OpenAsync(store))
        {
            await first.AppendAsync(Losses("a", 0));
            await first.SetLimitAsync("a", "max", 100);
            foreach (double loss in Run(1, 40))
            {
                await first.AppendAsync(Losses("a", loss));
            }
        }

        int checks = 0;
        await using TestEngine second = await TestEngine.OpenAsync(
            store, fault: point => checks += point == FaultPoint.BeforeLimitCheck ? 1 : 0);

        Assert.Equal((40, 1), ((await second.LimitsAsync("a")).Limits.Single().Value, checks));
    }
}
