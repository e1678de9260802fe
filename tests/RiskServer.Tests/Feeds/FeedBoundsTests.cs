using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Feeds;

/// <summary>What a feed and a server take, and the first thing that they do not.</summary>
public sealed class FeedBoundsTests
{
    private static readonly Dictionary<string, FeedSettings> BadSettings = new()
    {
        ["is it negative?"] = new() { WindowCount = ulong.MaxValue },
        ["window_duration is negative"] = new() { WindowDuration = Seconds(-1) },
        ["or 100 years"] = new() { WindowDuration = Seconds(long.MaxValue) },
        ["a multiple of 100"] = new() { WindowDuration = new Duration { Nanos = 50 } },
        ["half_life is NaN"] = new() { HalfLife = double.NaN },
        ["half_life is -1"] = new() { HalfLife = -1 },
        ["between 1 and 15"] = new() { SignificantDigits = uint.MaxValue },
        ["they have no order"] = new() { SignificantDigits = 3, WindowCount = 10 },
    };

    public static TheoryData<string> SettingsFaults => [.. BadSettings.Keys];

    [Theory]
    [MemberData(nameof(SettingsFaults))]
    public async Task Settings_out_of_range_are_refused_with_their_cause(string cause)
    {
        await using TestEngine engine = await TestEngine.OpenAsync(store: null);

        Rejection refusal = await RefusedAsync(
            StatusCode.InvalidArgument, () => engine.CreateAsync("a", BadSettings[cause]));

        Assert.Contains(cause, refusal.Message);
        Assert.Empty(await engine.NamesAsync());
    }

    [Theory]
    [InlineData(10, 5)]
    [InlineData(600, 60)]
    [InlineData(30 * 86_400, 86_400)]
    public async Task A_time_may_lead_the_clock_by_a_tenth_of_the_duration_within_bounds(long duration, long lead)
    {
        await using TestEngine engine = await TestEngine.OpenAsync(store: null);
        await engine.CreateAsync("a", new() { WindowDuration = Seconds(duration) });
        long latest = engine.Clock.Nanos + (lead * Second);

        Rejection refusal = await RefusedAsync(
            StatusCode.InvalidArgument, () => engine.AppendAsync(Losses("a", 1, 2).At(latest, latest + 1)));
        await engine.AppendAsync(Losses("a", 3, 4).At(latest, long.MinValue + 1));

        Assert.Equal(1ul, refusal.Index);
        FeedReport report = await engine.ReportAsync("a");
        Assert.Equal((1ul, 1ul), (report.Count, report.Late));
    }

    [Fact]
    public async Task A_state_that_has_left_the_window_frees_its_place_also_after_a_restart()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync(new() { MaxStatesPerFeed = 2 });
        await engine.CreateAsync("a", new() { WindowCount = 3 });
        await engine.AppendAsync(Losses("a", 1, 2).In("x", "y"));
        await engine.RestartAsync();

        Rejection refusal = await RefusedAsync(
            StatusCode.ResourceExhausted, () => engine.AppendAsync(Losses("a", 3).In("z")));
        AmendRequest restate = Replace("a", 1, "restate", 2);
        restate.Replacement.State = "z";
        await RefusedAsync(StatusCode.ResourceExhausted, () => engine.AmendAsync(restate));
        await engine.AppendAsync(Losses("a", 3, 4).In("", "z"));

        Assert.Contains("it would have 3 states; the limit is 2", refusal.Message);
        Assert.Equal(["y", "", "z"], (await engine.ExportAsync("a")).Single().Batch.States);
    }

    [Fact]
    public async Task A_server_takes_feeds_and_samples_up_to_its_limits_and_a_deletion_makes_room()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync(new() { MaxFeeds = 2, MaxSamplesHeld = 10 });
        await engine.AppendAsync(Losses("a", Run(0, 6)), Losses("b", Run(0, 4)));
        await engine.RestartAsync();

        Rejection feeds = await RefusedAsync(StatusCode.ResourceExhausted, () => engine.CreateAsync("c"));
        Rejection samples = await RefusedAsync(StatusCode.ResourceExhausted, () => engine.AppendAsync(Losses("a", 1)));
        await engine.DeleteAsync("b");
        PushResponse[] together = await engine.BurstAsync([Losses("c", 1, 2, 3), Losses("c", 4, 5), Losses("c", 6)]);

        Assert.Equal("the server would have 3 feeds; the limit is 2", feeds.Message);
        Assert.StartsWith("the server would hold 11 samples; the limit is 10", samples.Message);
        Assert.Equal([true, false, true], together.Select(response => response.Rejection is null));
    }

    [Fact]
    public async Task A_full_server_still_takes_samples_that_need_no_more_room()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync(new() { MaxSamplesHeld = 6 });
        await engine.CreateAsync("count", new() { WindowCount = 2 });
        await engine.CreateAsync("time", new() { WindowDuration = Seconds(10) });
        await engine.CreateAsync("merged", new() { SignificantDigits = 1 });
        await engine.AppendAsync(Losses("count", 1, 2), Losses("time", 1, 2), Losses("merged", 1, 2));

        await RefusedAsync(StatusCode.ResourceExhausted, () => engine.AppendAsync(Losses("time", 3)));
        await RefusedAsync(StatusCode.ResourceExhausted, () => engine.AppendAsync(Losses("merged", 3)));
        engine.Clock.Move(TimeSpan.FromSeconds(10));
        await engine.AppendAsync(Losses("count", 3, 4, 5), Losses("time", 3, 4), Losses("merged", 1.5, 0.95, 2));

        Assert.Equal(6, engine.Engine.Status.Statistics.SamplesHeld);
        Assert.Equal([3, 4], await engine.LossesAsync("time"));
    }

    [Fact]
    public async Task Merged_samples_refuse_whatever_needs_their_order()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.CreateAsync("a", new() { SignificantDigits = 2 });
        await engine.AppendAsync(Losses("a", 0.07, 1.01, -1.09));
        var backtest = new BacktestRequest { Feed = "a", Window = 1, Level = 0.5 };
        Func<Task>[] requests =
        [
            () => engine.AmendAsync(Replace("a", 0, "fix", 1)),
            () => engine.AppendAsync(new Batch { Feed = "a", Losses = { 1 }, Background = { 1 } }),
            () => engine.Engine.Reports.BacktestAsync(TestEngine.Anyone, backtest, default).AsTask(),
        ];

        await Assert.AllAsync(requests, async request =>
            Assert.Contains("no order", (await RefusedAsync(StatusCode.FailedPrecondition, request)).Message));
        Assert.Equal([-1, 0.07, 1.1], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task A_malformed_amendment_names_its_fault_and_changes_nothing()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync();
        await engine.AppendAsync(Losses("a", 1));
        (StatusCode, string, Action<AmendRequest>)[] faults =
        [
            (StatusCode.InvalidArgument, "the amendment_id is empty", request => request.AmendmentId = ""),
            (StatusCode.InvalidArgument, "the new loss is NaN", request => request.Replacement.Loss = double.NaN),
            (StatusCode.InvalidArgument, "cannot be negative", request => request.Replacement.Weight = -1),
            (StatusCode.InvalidArgument, "control character", request => request.Replacement.State = "\n"),
            (StatusCode.InvalidArgument, "at least one value", request => request.Replacement = new()),
            (StatusCode.InvalidArgument, "needs void_sample", request => request.VoidSample = false),
            (StatusCode.InvalidArgument, "1,001 characters", request => request.Reason = new string('x', 1001)),
            (StatusCode.InvalidArgument, "measures[0]", request => request.Query = Measures("es(2)")),
            (StatusCode.FailedPrecondition, "no background", request => request.Replacement.Background = 1),
            (StatusCode.FailedPrecondition, "another feed_id", request => request.FeedId = "old"),
            (StatusCode.OutOfRange, "there is no sample 1", request => request.Index = 1),
            (StatusCode.OutOfRange, "there is no sample", request => request.Index = ulong.MaxValue),
            (StatusCode.NotFound, "does not exist", request => request.Feed = "b"),
        ];

        foreach ((StatusCode code, string cause, Action<AmendRequest> spoil) in faults)
        {
            AmendRequest request = Replace("a", 0, "fix", 2);
            spoil(request);
            Assert.Contains(cause, (await RefusedAsync(code, () => engine.AmendAsync(request))).Message);
        }

        Assert.Equal(1ul, (await engine.FeedAsync("a")).Revision);
    }
}
