using System.Net.Http.Json;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.BookWire;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Books;

public sealed class BookCallTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly string _firm = SharedServer.NewName();

    private RiskService.RiskServiceClient Rpc => shared.Server.Rpc;

    [Fact]
    public async Task An_update_reports_the_nodes_above_it_from_the_root_down()
    {
        await NewFirmAsync();

        var answer = await Rpc.UpdateBookAsync(Update(_firm, Row("rates/swaps/b", 1, 1, 1, 20)).Asking("max"));

        Assert.Equal(
            [(_firm, 19), (Node("rates"), 16), (Node("rates/swaps"), 16)],
            answer.Report.Feeds.Select(node => (node.Feed, node.Estimates[0].Value)));
        Assert.Equal((2ul, 1ul), (answer.Revision, (await Rpc.FeedAsync(Node("credit"))).Revision));
    }

    [Fact]
    public async Task An_id_is_recognised_before_any_other_check_and_a_refused_update_leaves_none()
    {
        await NewFirmAsync();
        var removal = new UpdateBookRequest(Update(_firm)) { Remove = { "credit/c" } };
        var refused = Update(_firm, Row("fx/d", 1, 2));
        await Rpc.UpdateBookAsync(removal);
        await Rpc.UpdateBookAsync(refused).FailureAsync().ShouldBe(StatusCode.InvalidArgument);

        refused.Positions[0].Losses.Add([3, 4]);
        Assert.False((await Rpc.UpdateBookAsync(refused)).Duplicate);
        var again = await Rpc.UpdateBookAsync(removal.Asking("max"));

        Assert.Equal((true, 2ul, 15), (again.Duplicate, again.Revision, again.Report.Values()[0]));
        refused.Positions[0].Losses[0] = double.NaN;
        await Rpc.UpdateBookAsync(refused).FailureAsync().ShouldBe(StatusCode.AlreadyExists, refused.UpdateId);
    }

    [Fact]
    public async Task A_refusal_gives_the_path_and_the_index_and_leaves_the_stream_open_with_its_query()
    {
        await NewFirmAsync();
        using var push = Rpc.PushBook();

        await push.RequestStream.WriteAsync(
            Update(_firm, Row("fx/d", 9, 9, 9, 9), Row("fx/e", 0, 0, double.NaN, 0)).Asking("max").ForStream());
        await push.RequestStream.WriteAsync(new UpdateBookRequest(Update(_firm)) { Remove = { "no" } }.ForStream());
        await push.RequestStream.WriteAsync(Update(_firm, Row("fx/f", 1, 1, 1, 1)).ForStream());

        var rejection = (await push.ResponseStream.NextAsync()).Rejection;
        Assert.Equal((3, _firm, "fx/e", 2ul), (rejection.Code, rejection.Feed, rejection.Path, rejection.Index));
        Assert.Equal((int)StatusCode.NotFound, (await push.ResponseStream.NextAsync()).Rejection.Code);
        Assert.Equal(
            [8, 1], (await push.ResponseStream.NextAsync()).Report.Feeds.Select(node => node.Estimates[0].Value));
    }

    [Fact]
    public async Task Pipelined_trades_are_each_judged_and_reported_on_the_state_that_the_one_before_left()
    {
        await Rpc.NewBookAsync(_firm, Scenarios(1));
        await Rpc.LimitAsync(_firm, "max", 150);
        using var push = Rpc.PushBook();

        for (var trade = 1; trade <= 200; trade++)
        {
            await push.RequestStream.WriteAsync(Update(_firm, Row($"t{trade}", 1)).Gated().Asking("max").ForStream());
        }

        for (var trade = 1; trade <= 200; trade++)
        {
            Assert.Equal(trade <= 150 ? trade : null, (await push.ResponseStream.NextAsync()).Report?.Values()[0]);
        }
    }

    [Fact]
    public async Task A_book_owns_its_name_and_every_name_beneath_it()
    {
        var book = await NewFirmAsync();
        await Rpc.AddAsync(Losses($"{_firm}2/feed", 1));

        Assert.Equal(book.BookId, (await Rpc.NewBookAsync(_firm, Scenarios(4))).BookId);
        await Rpc.NewBookAsync(_firm, Scenarios(5)).FailureAsync().ShouldBe(StatusCode.AlreadyExists);
        await Rpc.NewBookAsync(Node("sub"), Scenarios(4)).FailureAsync().ShouldBe(StatusCode.AlreadyExists, _firm);
        await Rpc.NewBookAsync($"{_firm}2", Scenarios(4)).FailureAsync().ShouldBe(StatusCode.AlreadyExists, "2/feed");
        await Rpc.NewBookAsync($"{_firm}2/feed", Scenarios(4)).FailureAsync().ShouldBe(StatusCode.AlreadyExists);
        await Rpc.CreateFeedAsync(new() { Name = Node("x") }).FailureAsync().ShouldBe(StatusCode.AlreadyExists, "book");
        Assert.Contains("book", (await Rpc.AddAsync(Losses(Node("rates"), 1)).FailureAsync()).Status.Detail);
        Assert.Contains("book", (await Rpc.DeleteFeedAsync(new() { Name = _firm }).FailureAsync()).Status.Detail);
        await Rpc.GetBookAsync(new() { Name = Node("rates") }).FailureAsync().ShouldBe(StatusCode.NotFound);
        await Rpc.UpdateBookAsync(Update(Node("rates"))).FailureAsync().ShouldBe(StatusCode.NotFound);
        Assert.Equal([_firm], (await Rpc.ListBooksAsync(new() { Prefix = _firm })).Books.Select(one => one.Name));

        await Rpc.DeleteBookAsync(new() { Name = _firm, BookId = "other" }).FailureAsync()
            .ShouldBe(StatusCode.FailedPrecondition);
        await Rpc.DeleteBookAsync(new() { Name = _firm, BookId = book.BookId });
        await Rpc.AddAsync(Losses(Node("rates"), 1));
    }

    [Fact]
    public async Task A_nodes_name_serves_wherever_a_feeds_is_read()
    {
        await NewFirmAsync();
        var (rates, plain) = (Node("rates"), SharedServer.NewName());
        await Rpc.AddAsync(Losses(plain, 8, 0, 12, -4));
        var query = Measuring("max").Of(_firm, "twice");
        query.Definitions["twice"] = $"portfolio(\"{rates}\": 1, \"{plain}\": 1)";
        query.Comparisons.Add(new Comparison { First = rates, Second = plain, Order = "fsd" });

        var report = (await Rpc.EvaluateAsync(new() { Query = query })).Report;

        Assert.Equal([7, 24], report.Feeds.Select(node => node.Estimates[0].Value));
        Assert.Equal(Verdict.Equal, report.Dominance[0].Verdict);
        await Rpc.EvaluateAsync(new() { Query = query.Of(Node("absent")) }).FailureAsync()
            .ShouldBe(StatusCode.NotFound, "absent");
        Assert.Equal([5, 1, 7, -1], await Rpc.ExportAsync(_firm));
        Assert.Equal(2ul, (await Rpc.ExplainAsync(new() { Feed = rates, Measure = "max" })).Scenarios.Single().Index);
        Assert.Equal(1u, (await Rpc.BacktestAsync(new() { Feed = rates, Window = 2, Level = 0.9 })).Exceptions);
    }

    [Fact]
    public async Task A_watcher_of_a_node_sees_it_appear_change_and_go()
    {
        await NewFirmAsync();
        using var watch = Rpc.Watch(new() { Query = Measuring("max").Of(Node("fx")) });

        await Rpc.UpdateBookAsync(Update(_firm, Row("fx/d", 1, 2, 3, 4)));
        await watch.ResponseStream.NextAsync(next => next.Report?.Values()[0] == 4);
        await Rpc.UpdateBookAsync(Update(_firm, Row("fx/e", 9, 0, 0, 0)));
        await watch.ResponseStream.NextAsync(next => next.Report?.Values()[0] == 10);
        await Rpc.UpdateBookAsync(new(Update(_firm)) { Remove = { "fx/d", "fx/e" } });

        Assert.Null((await watch.ResponseStream.NextAsync(next => next.DeletedFeeds.Count > 0)).Report.Values()[0]);
    }

    [Fact]
    public async Task The_gate_refuses_what_a_what_if_says_it_would_and_passes_a_hedge_and_a_transfer()
    {
        await NewFirmAsync();
        await Rpc.LimitAsync(_firm, "max", 6);
        await Rpc.LimitAsync(Node("fx"), "max", 20);
        var trade = Update(_firm, Row("fx/d", 0, 0, 1, 0));

        var whatIf = await Rpc.WhatIfAsync(new()
        {
            Book = _firm,
            ScenarioSet = Today,
            Positions = { trade.Positions },
            Query = Measuring("max"),
            Orders = { "fsd" },
        });
        var refusal = await Rpc.UpdateBookAsync(trade.Gated()).FailureAsync();

        Assert.False(whatIf.Allowed);
        Assert.Equal(
            [(_firm, 7, 8, true), (Node("fx"), 0, 1, false)],
            whatIf.Limits.Select(check => (check.Node, check.Before, check.After, check.Blocks)));
        Assert.Equal([Verdict.SecondLessRisky, Verdict.SecondLessRisky], whatIf.Dominance.Select(one => one.Verdict));
        await Task.FromResult(refusal).ShouldBe(StatusCode.FailedPrecondition, "\"max\"", _firm, "8");
        Assert.Equal(
            whatIf.Limits[0], Rejection.Parser.ParseFrom(refusal.Trailers.GetValueBytes("riskgrpc-rejection-bin"))
                .Limits.Single());
        Assert.Equal(
            whatIf.Before, (await Rpc.EvaluateAsync(new() { Query = Measuring("max").Of(_firm, Node("fx")) })).Report);
        Assert.Equal(whatIf.After, (await Rpc.UpdateBookAsync(trade.Asking("max"))).Report);

        await Rpc.UpdateBookAsync(
            new(Update(_firm, Row("fx/a", 8, 0, 12, -4)).Gated()) { Remove = { "rates/swaps/a" } });
        var hedged = await Rpc.UpdateBookAsync(Update(_firm, Row("credit/hedge", 0, 0, -3, 0)).Gated());
        Assert.Equal((LimitEventKind.Recovery, 5), (hedged.Breaches.Single().Kind, hedged.Breaches[0].Value));
    }

    [Fact]
    public async Task A_what_if_on_a_large_weighted_set_with_a_model_for_a_limit_equals_doing_it()
    {
        const int Count = 30_000;
        var random = new Random(1);
        var settings = Scenarios(Count);
        settings.ScenarioSet.Weights.Add(Draw());
        await Rpc.NewBookAsync(_firm, settings, Row("rates/a", Draw()));
        await Rpc.LimitAsync(_firm, "under(last(self, 250), es(0.9))", 1);
        var trade = Update(_firm, Row("fx/b", Draw())).Asking("es(0.9)", "evar(0.9)");

        var whatIf = await Rpc.WhatIfAsync(
            new()
            {
                Book = _firm,
                ScenarioSet = Today,
                Positions = { trade.Positions },
                Query = trade.Query,
                Orders = { "ssd" },
            });

        Assert.Equal((false, 0), (whatIf.Allowed, whatIf.Before.Feeds[1].Estimates[0].Value));
        await Rpc.UpdateBookAsync(trade.Gated()).FailureAsync().ShouldBe(StatusCode.FailedPrecondition);
        var done = await Rpc.UpdateBookAsync(trade);
        Assert.Equal(whatIf.After, done.Report);
        Assert.Equal(whatIf.Limits.Single().After, done.Breaches.Single().Value);

        double[] Draw() => [.. Enumerable.Range(0, Count).Select(_ => random.NextDouble())];
    }

    [Fact]
    public async Task A_limit_outlasts_its_nodes_positions_and_its_events_are_seen_from_above()
    {
        await NewFirmAsync();
        await Rpc.LimitAsync(Node("fx/spot"), "max", 1);
        await Rpc.LimitAsync(Node("fx2"), "max", -1);
        await Rpc.UpdateBookAsync(Update(_firm, Row("fx/spot/d", 2, 0, 0, 0)));
        var listed = await Rpc.ListLimitsAsync(new() { Feed = Node("fx"), IncludeBeneath = true });
        using var live = Rpc.WatchBreaches(new() { Feed = _firm, IncludeBeneath = true, After = listed.Cursor });
        await Rpc.UpdateBookAsync(new(Update(_firm)) { Remove = { "fx/spot/d" } });

        Assert.Equal((Node("fx/spot"), true), (listed.Limits.Single().Feed, listed.Limits[0].Breached));
        Assert.Equal(LimitEventKind.Recovery, (await live.ResponseStream.NextAsync(next => next.Events.Count > 0))
            .Events[0].Kind);
        Assert.Equal([2, 0], (await Rpc.EventsBeneathAsync(Node("fx"))).Select(one => one.Value));
        Assert.Empty((await Rpc.ListLimitsAsync(new() { Feed = _firm })).Limits);
        Assert.Equal([0, 0, 0, 0], await Rpc.ExportAsync(Node("fx/spot")));
        await Rpc.DeleteLimitAsync(new() { Feed = Node("fx2"), Name = "max" });
        Assert.Equal(LimitEventKind.Removed, (await Rpc.EventsBeneathAsync(_firm))[^1].Kind);
    }

    [Fact]
    public async Task A_roll_waits_for_every_position_and_then_switches_at_once_and_checks_the_limits()
    {
        await NewFirmAsync();
        await Rpc.LimitAsync(_firm, "max", 10);
        var roll = new RollBookRequest { Book = _firm, ScenarioSet = "next" };
        var staged =
            await Rpc.StageScenariosAsync(new() { Book = _firm, ScenarioSet = Scenarios(2, "next").ScenarioSet });
        await Rpc.UpdateBookAsync(new(Update(_firm, Row("credit/c", 6, 0)))
        {
            ScenarioSet = "next",
            PricedAtRevision = staged.Book.Revision,
        });

        Assert.Equal(2ul, staged.Book.UnstagedCount);
        await Rpc.RollBookAsync(roll).FailureAsync()
            .ShouldBe(StatusCode.FailedPrecondition, "1 position", "rates/swaps/a");
        Assert.Equal("rates/swaps/a", (await Rpc.ListPositionsAsync(new() { Node = _firm, OnlyUnstaged = true }))
            .Positions.Single().Path);
        await Rpc.UpdateBookAsync(
            Update(_firm, new Position(Row("rates/swaps/a", 0, 0, 0, 0)) { StagedLosses = { 5, 1 } }));

        var rolled = await Rpc.RollBookAsync(roll);
        Assert.Equal(("next", 11), (rolled.Book.Settings.ScenarioSet.Id, rolled.Breaches.Single().Value));
        Assert.Equal(rolled.Book, (await Rpc.RollBookAsync(roll)).Book);
        Assert.Equal(rolled.Book, await Rpc.NewBookAsync(_firm, Scenarios(4)));
        Assert.Equal(rolled.Book, (await Rpc.ListBooksAsync(new() { Prefix = _firm })).Books.Single());
        await Rpc.UpdateBookAsync(Update(_firm, Row("x", 1, 2))).FailureAsync()
            .ShouldBe(StatusCode.FailedPrecondition, Today);
    }

    [Fact]
    public async Task A_timeline_says_whom_it_waits_for_and_takes_corrections()
    {
        var timeline =
            new BookSettings { Timeline = new() { WindowCount = 2, Interval = Duration.FromTimeSpan(new(1)) } };
        await Rpc.NewBookAsync(_firm, timeline, Row("a", 1, 2, 3).At(100, 200, 350), Row("b", 10).At(100));
        var waiting = (await Rpc.EvaluateAsync(new() { Query = Measuring("max").Of(_firm) })).Report.Feeds[0];

        Assert.Equal((1ul, 2ul, "b", 11),
            (waiting.Count, waiting.Pending, waiting.WaitingFor.Single(), waiting.Estimates[0].Value));
        await Rpc.UpdateBookAsync(new(Update(_firm)) { Close = { "b" } });
        var corrected = (await Rpc.UpdateBookAsync(Update(_firm, Row("a", 7, 9).At(200, 100)))).Report.Feeds[0];

        Assert.Equal(
            (2ul, 3ul, 1ul, 300), (corrected.Count, corrected.Total, corrected.Late, corrected.NewestTimeUnixNanos));
        Assert.Equal([7, 3], await Rpc.ExportAsync(_firm));
        Assert.Equal([false, true], (await Rpc.PositionsAsync(_firm, pageSize: 1)).Select(position => position.Closed));
        await Rpc.UpdateBookAsync(Update(_firm, Row("a", 1).At(long.MaxValue / 2))).FailureAsync()
            .ShouldBe(StatusCode.InvalidArgument, "ahead of the clock");
        await Rpc.UpdateBookAsync(Update(_firm, Row("a", 1).At(400)).Gated()).FailureAsync()
            .ShouldBe(StatusCode.FailedPrecondition, "timeline");
    }

    [Fact]
    public async Task A_book_without_history_says_that_it_cannot_be_given_one_later()
    {
        await NewFirmAsync();
        var query = new Query { Feeds = { Node("rates") }, AsOfUnixNanos = 1 };

        await Rpc.EvaluateAsync(new() { Query = query }).FailureAsync()
            .ShouldBe(StatusCode.OutOfRange, "a book only when it is created");
    }

    [Fact]
    public async Task A_breakdown_comes_in_pages_and_over_http()
    {
        await NewFirmAsync();
        var request = new BreakdownRequest { Node = _firm, Measure = "es(0.5)", PageSize = 1 };

        var first = await Rpc.BreakdownAsync(request);
        using var http = await shared.Server.Http.PostAsJsonAsync(
            "/v1/breakdown", new { node = _firm, measure = "es(0.5)", pageToken = first.NextPageToken });
        var second = BreakdownResponse.Parser.ParseJson(await http.Content.ReadAsStringAsync());

        // The totals are 5, 1, 7 and −1, so es(0.5) is the mean of the first and the third scenario.
        Assert.Equal((6, 6, 2ul, ""), (second.Value, second.Diversification, second.PartCount, second.NextPageToken));
        Assert.Equal(
            [("credit", 2, -4, -4), ("rates", 10, 10, 4)],
            first.Parts.Concat(second.Parts)
                .Select(part => (part.Name, part.Standalone, part.Contribution, part.Incremental)));
    }

    [Fact]
    public async Task An_undefined_diversification_is_absent_and_one_of_zero_is_present()
    {
        await NewFirmAsync();
        var empty = await Rpc.NewBookAsync($"{_firm}-empty", new() { Timeline = new() { WindowCount = 2 } });

        var undefined = await Rpc.BreakdownAsync(new() { Node = empty.Name, Measure = "es(0.5)" });
        var onlyChild = await Rpc.BreakdownAsync(new() { Node = Node("rates"), Measure = "es(0.5)" });

        Assert.False(undefined.HasDiversification);
        Assert.Equal((true, 0), (onlyChild.HasDiversification, onlyChild.Diversification));
    }

    [Fact]
    public async Task A_limit_says_so_while_its_node_has_no_positions()
    {
        await NewFirmAsync();
        await Rpc.LimitAsync(Node("fx"), "max", 5);
        var empty = (0.0, $"\"{Node("fx")}\" has no positions");

        Assert.Equal(empty, await StandingAsync());
        await Rpc.UpdateBookAsync(Update(_firm, Row("fx/t", 1, 2, 3, 4)));
        Assert.Equal((4, ""), await StandingAsync());
        await Rpc.UpdateBookAsync(new(Update(_firm)) { Remove = { "fx/t" } });
        Assert.Equal(empty, await StandingAsync());

        async Task<(double, string)> StandingAsync()
        {
            var status = Assert.Single((await Rpc.ListLimitsAsync(new() { Feed = Node("fx") })).Limits);
            return (status.Value, status.Note);
        }
    }

    [Fact]
    public async Task A_producers_bookmark_is_stored_with_the_update_and_must_rise()
    {
        await NewFirmAsync();
        await Rpc.UpdateBookAsync(new(Update(_firm)) { Producer = "kafka", SourcePosition = 7 });

        await Rpc.UpdateBookAsync(new(Update(_firm)) { Producer = "kafka", SourcePosition = 7 }).FailureAsync()
            .ShouldBe(StatusCode.FailedPrecondition, "source_position");
        Assert.Equal(7ul, (await Rpc.GetProducerAsync(new() { Feed = _firm, Producer = "kafka" })).SourcePosition);
    }

    private string Node(string path) => $"{_firm}/{path}";

    private Task<Book> NewFirmAsync() =>
        Rpc.NewBookAsync(_firm, Scenarios(4), Row("rates/swaps/a", 8, 0, 12, -4), Row("credit/c", -3, 1, -5, 3));
}
