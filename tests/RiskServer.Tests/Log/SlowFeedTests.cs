using Grpc.Core;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Log;

/// <summary>A feed whose limit is slow to check, and whose current check lasts until the test lets it end.</summary>
public sealed class SlowFeedTests : IAsyncLifetime
{
    private const int Samples = 200_000;

    private readonly TaskCompletionSource _released = new();
    private TestEngine _engine = null!;
    private Task _checking = null!;

    public async ValueTask InitializeAsync()
    {
        _engine = await TestEngine.OnSqliteAsync();
        await _engine.AppendAsync(Losses("slow", Run(0, Samples)), Losses("quiet", 1));
        await _engine.SetLimitAsync("slow", "evar(0.99)", 1e9, "cap");
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _engine.Fault = point =>
        {
            if (point == FaultPoint.BeforeLimitCheck && reached.TrySetResult())
            {
                _released.Task.Wait(Eventually.Patience);
            }
        };
        _checking = _engine.AppendAsync(Losses("slow", 1));
        await reached.Task;
    }

    public async ValueTask DisposeAsync()
    {
        _released.TrySetResult();
        await _checking;
        await _engine.DisposeAsync();
    }

    [Fact]
    public async Task Writes_wait_before_their_commit_so_those_whose_callers_leave_are_not_stored()
    {
        using var leaving = new CancellationTokenSource();
        Task[] appends = [.. Run(0, 200).Select(loss => _engine.Engine.Pushes
            .AppendAsync(TestEngine.Anyone, new() { Batches = { Losses("slow", loss) } }, leaving.Token).AsTask())];
        await _engine.AppendAsync(Losses("quiet", 2));

        await leaving.CancelAsync();

        await Assert.AllAsync(appends, append => Assert.ThrowsAnyAsync<OperationCanceledException>(() => append));
        _released.SetResult();
        Assert.Equal(Samples + 1ul, (await _engine.FeedAsync("slow")).Total);
    }

    [Fact]
    public async Task Deleting_the_limit_goes_ahead_of_the_writes_that_wait_and_they_keep_their_order()
    {
        Task<PushResponse[]> burst =
            _engine.BurstAsync(Enumerable.Range(0, 200).Select(i => Losses("slow", -i).From("p", i)));
        Task deletion = _engine.DeleteLimitAsync("slow", "cap");
        await _engine.AppendAsync(Losses("quiet", 2));

        _released.SetResult();

        await deletion;
        Assert.Equal(Run(5, 200), (await burst).Select(response => (double)response.Report.Feeds[0].Revision));
    }

    [Theory]
    [InlineData("mean")]
    [InlineData("evar(0.9)")]
    public async Task A_read_that_waits_for_it_holds_no_other_feed_and_is_still_of_one_instant(string measure)
    {
        var request = new EvaluateRequest { Query = new() { Feeds = { "quiet", "slow" }, Measures = { measure } } };
        Task<EvaluateResponse> read =
            _engine.Engine.Reports.EvaluateAsync(TestEngine.Anyone, request, default).AsTask();

        await _engine.AppendAsync(Losses("quiet", 2));

        Assert.False(read.IsCompleted || _checking.IsCompleted);
        _released.SetResult();
        Assert.Equal([2ul, Samples + 1], (await read).Report.Feeds.Select(feed => feed.Total));
    }

    [Fact]
    public async Task A_write_that_waits_is_refused_as_any_other_once_the_feed_is_deleted()
    {
        string id = (await _engine.ListAsync())[1].FeedId;
        Task waiting = _engine.AppendAsync(new Batch(Losses("slow", 1)) { FeedId = id });
        await _engine.DeleteAsync("slow");

        _released.SetResult();

        await RefusedAsync(StatusCode.FailedPrecondition, () => waiting);
    }
}
