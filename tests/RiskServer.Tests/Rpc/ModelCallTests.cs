using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Rpc;

/// <summary>Models, backtests of supplied forecasts and rolling measures, through a real socket.</summary>
public sealed class ModelCallTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly RiskService.RiskServiceClient _rpc = shared.Server.Rpc;
    private readonly string _feed = SharedServer.NewName();

    [Fact]
    public async Task A_limit_under_last_forgets_an_old_loss_that_the_feed_keeps()
    {
        await _rpc.AddAsync(Losses(_feed, 1, 1, 1));
        await _rpc.SetLimitAsync(
            new() { Feed = _feed, Limit = new() { Measure = "under(last(self, 2), max)", Threshold = 5 } });

        List<int> events = [];
        foreach (double loss in new double[] { 9, 1, 1, 1 })
        {
            events.Add((await _rpc.AddAsync(Losses(_feed, loss))).Breaches.Count);
        }

        Assert.Equal([1, 0, 1, 0], events);
        Assert.Equal(7ul, (await _rpc.FeedAsync(_feed)).Count);
    }

    [Fact]
    public async Task A_report_gives_what_was_chosen_for_a_measure_and_for_a_definition()
    {
        await _rpc.AddAsync(new Batch { Feed = _feed, Losses = { 1, 8, 4, 0 }, TimesUnixNanos = { 10, 20, 30, 40 } });
        Query query = Measuring("under(worst_window(self, 2, mean), max)", "stdev").Of(_feed, "fit");
        query.Definitions.Add("fit", $"normal_fit(last('{_feed}', 2))");

        Report report = (await _rpc.EvaluateAsync(new() { Query = query })).Report;

        var period = new ModelFit
        {
            Model = "worst_window",
            Parameters = { ["value"] = 6 },
            FirstIndex = 1,
            LastIndex = 2,
            FirstTimeUnixNanos = 20,
            LastTimeUnixNanos = 30,
        };
        Assert.Equal(period, Assert.Single(report.Feeds[0].Estimates[0].Fits));
        Assert.Equal(
            new ModelFit { Model = "normal_fit", Parameters = { ["mu"] = 2, ["sigma"] = 2 } },
            Assert.Single(report.Feeds[1].Fits));
    }

    [Fact]
    public async Task A_push_reports_a_portfolio_of_feeds_that_it_does_not_write()
    {
        (string first, string second) = (SharedServer.NewName(), SharedServer.NewName());
        await _rpc.AddAsync(Losses(first, 1, 2), Losses(second, 10, 30));
        Query query = Measuring("mean", $"under(portfolio(self: 1, '{second}': 1), max)");
        query.Definitions.Add("hedged", $"portfolio('{first}': 2, '{second}': -0.5)");

        AppendResponse pushed = await _rpc.AppendAsync(new() { Batches = { Losses(_feed, 100, 0) }, Query = query });

        Assert.Equal([50, 110, -7, 19], pushed.Report.Feeds.SelectMany(feed => feed.Estimates).Select(e => e.Value));
    }

    [Fact]
    public async Task The_same_samples_give_the_same_fit_after_a_restart()
    {
        await using TestServer server = await TestServer.StartAsync();
        var random = new Random(1);
        double[] losses =
            [.. Enumerable.Range(0, 600).Select(t => (random.NextDouble() - 0.5) * (2 + Math.Sin(t / 20.0)))];
        await server.Rpc.AddAsync(Losses("a", losses[..100]), Losses("a", losses[100..]));
        var request = new EvaluateRequest { Query = Measuring("under(garch_scaled(self), es(0.975))").Of("a") };
        Estimate before = (await server.Rpc.EvaluateAsync(request)).Report.Feeds[0].Estimates[0];

        await server.RestartAsync();

        Assert.True(before is { HasValue: true, Fits: [{ Model: "garch_scaled" }] });
        Assert.Equal(before, (await server.Rpc.EvaluateAsync(request)).Report.Feeds[0].Estimates[0]);
    }

    // (1 + 1 + 2)² / (1 + 1 + 4).
    [Fact]
    public async Task A_report_gives_the_effective_count()
    {
        var batch = new Batch { Feed = _feed, Losses = { 1, 2, 3, 4 }, Weights = { 1, 1, 2, 0 } };
        FeedReport feed =
            (await _rpc.AppendAsync(new() { Batches = { batch }, Query = Measuring("max") })).Report.Feeds[0];
        Assert.Equal((4ul, 16 / 6.0), (feed.Count, feed.EffectiveCount));
    }

    [Fact]
    public async Task Supplied_forecasts_are_those_of_the_latest_samples()
    {
        await _rpc.AddAsync(new Batch { Feed = _feed, Losses = { 99, 1, 5, 2 }, TimesUnixNanos = { 1, 2, 3, 4 } });
        var request = new BacktestRequest { Feed = _feed, Level = 0.9, VarForecasts = { 3, 3, 2 } };

        BacktestResponse result = await _rpc.BacktestAsync(request);

        Assert.Equal((3u, 3u, 1u), (result.Forecasts, result.RecentForecasts, result.RecentExceptions));
        Assert.Equal(new Exceedance { Index = 2, TimeUnixNanos = 3, Loss = 5, Var = 3 }, result.Exceedances.Single());
        Assert.False(result.HasEValue || result.HasAcerbiSzekelyZ2);

        request.EsForecasts.Add(4);
        await _rpc.BacktestAsync(request).FailureAsync().ShouldBe(StatusCode.InvalidArgument, "es_forecasts has 1");
        await _rpc.BacktestAsync(new() { Feed = _feed, Level = 0.9, VarForecasts = { new double[5] } }).FailureAsync()
            .ShouldBe(StatusCode.FailedPrecondition, "only 4 samples");
        await _rpc.BacktestAsync(new() { Feed = _feed, Level = 0.9, Window = 2, Model = "portfolio(self: 1, 'b': 1)" })
            .FailureAsync().ShouldBe(StatusCode.InvalidArgument, "only self");
    }

    [Fact]
    public async Task Rolling_sends_every_row_of_one_revision_in_several_responses()
    {
        const int Count = 40_000, Window = 100;
        await _rpc.AddAsync(Losses(_feed, [.. Enumerable.Range(0, Count).Select(t => (double)t)]));
        using var call = _rpc.Rolling(new() { Feed = _feed, Window = Window, Measures = { "var(0.9)", "mean" } });
        List<RollingResponse> parts = [await call.ResponseStream.NextAsync()];

        await _rpc.AddAsync(Losses(_feed, -1));
        parts.AddRange(await call.ResponseStream.ReadAllAsync().ToListAsync());

        Assert.True(parts.Count > 1 && parts.TrueForAll(part => part.Revision == 1));
        Assert.Equal(
            Enumerable.Range(Window - 1, Count - Window + 1).Select(t => ((ulong)t, t - 10.0, t - 49.5)),
            parts.SelectMany(part => part.Rows).Select(row => (row.Index, row.Values[0].Value, row.Values[1].Value)));
    }

    [Fact]
    public async Task A_model_serves_on_a_books_node_in_its_gate_its_breakdown_and_rolling()
    {
        const string Recent = "under(last(self, 2), max)";
        await _rpc.CreateBookAsync(
            new() { Name = _feed, Settings = new() { ScenarioSet = new() { Id = "s", Count = 3 } } });
        await _rpc.SetLimitAsync(new() { Feed = $"{_feed}/desk", Limit = new() { Measure = Recent, Threshold = 5 } });
        AsyncUnaryCall<UpdateBookResponse> Trade(string id, params double[] losses) => _rpc.UpdateBookAsync(new()
        {
            Book = _feed,
            UpdateId = id,
            ScenarioSet = "s",
            EnforceLimits = true,
            Positions = { new Position { Path = $"desk/{id}", Losses = { losses } } },
        });

        await Trade("a", 100, 1, 2);
        await Trade("b", 0, 3, 0);
        await Trade("c", 0, 0, 4).FailureAsync().ShouldBe(StatusCode.FailedPrecondition, Recent);

        BreakdownResponse parts = await _rpc.BreakdownAsync(new() { Node = $"{_feed}/desk", Measure = Recent });
        Assert.Equal([1, 3], parts.Parts.Select(part => part.Contribution));
        using var call = _rpc.Rolling(new() { Feed = $"{_feed}/desk", Window = 2, Measures = { "mean" } });
        Assert.Equal([52, 3], (await call.ResponseStream.NextAsync()).Rows.Select(row => row.Values[0].Value));
    }

    [Theory]
    [InlineData(0u, "max", StatusCode.InvalidArgument, "window is 0")]
    [InlineData(2u, "wasserstein('b')", StatusCode.InvalidArgument, "names another feed")]
    [InlineData(4u, "max", StatusCode.FailedPrecondition, "there are 3")]
    public async Task Rolling_refuses_what_it_cannot_do(uint window, string measure, StatusCode code, string why)
    {
        await _rpc.AddAsync(Losses(_feed, 1, 2, 3));
        using var call = _rpc.Rolling(new() { Feed = _feed, Window = window, Measures = { measure } });
        await call.ResponseStream.FailureAsync().ShouldBe(code, why);
    }
}
