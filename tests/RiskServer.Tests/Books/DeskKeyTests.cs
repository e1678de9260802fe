using System.Net.Http.Headers;
using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.BookWire;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Books;

/// <summary>Every figure of the sibling or the parent has the digits 7654 in it, and none of the desk's has.</summary>
public sealed class DeskKeyTests : IAsyncLifetime
{
    private const string Desk = "firm/rates", Secret = "7654";

    private TestServer _server = null!;
    private Metadata _desk = [], _admin = [];

    private RiskService.RiskServiceClient Rpc => _server.Rpc;

    public async ValueTask InitializeAsync()
    {
        _server = await TestServer.StartAsync();
        await Rpc.NewBookAsync("firm", Scenarios(2), Row("rates/a", 1, 2), Row("rates2/sibling", 765_400, 765_400));
        await Rpc.SetLimitAsync(
            new() { Feed = "firm", Limit = new() { Name = "cap", Measure = "max", Threshold = 765_410 } });
        await Rpc.LimitAsync(Desk, "max", 15);
        await Rpc.AddAsync(Losses("plain", 765_400));
        _admin = RunningServer.Bearer(await _server.CreateKeyAsync("admin", "admin"));
        _desk = RunningServer.Bearer(await _server.CreateKeyAsync("desk", "admin", $"{Desk}/"));
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    [Fact]
    public async Task No_answer_to_a_desks_key_holds_a_figure_of_a_sibling_or_a_parent()
    {
        var trade = Update("firm", Row("rates/b", 0, 20)).Asking("max");
        var whatIf = await Rpc.WhatIfAsync(
            new()
            {
                Book = "firm",
                ScenarioSet = Today,
                Positions = { trade.Positions },
                Query = trade.Query,
                Orders = { "ssd" },
            },
            _desk);
        var refusal = await Rpc.UpdateBookAsync(trade.Gated(), _desk).FailureAsync();
        var forced = await Rpc.UpdateBookAsync(trade, _desk);
        var book = (await Rpc.ListBooksAsync(new(), _desk)).Books.Single();
        using var events = Rpc.WatchBreaches(new() { Feed = Desk, IncludeBeneath = true, HistoryOnly = true }, _desk);
        using var watch = Rpc.Watch(new() { Query = Measuring("max").Of(Desk) }, _desk);
        using var export = Rpc.ExportFeed(new() { Name = Desk }, _desk);
        using var scrape = new HttpRequestMessage(HttpMethod.Get, "/metrics");
        scrape.Headers.Authorization = AuthenticationHeaderValue.Parse(_desk[0].Value);
        var metrics = await (await _server.Http.SendAsync(scrape)).Content.ReadAsStringAsync();
        object[] answers =
        [
            whatIf, forced, book, metrics, refusal.Status.Detail,
            Rejection.Parser.ParseFrom(refusal.Trailers.GetValueBytes("riskgrpc-rejection-bin")),
            await events.ResponseStream.NextAsync(), await watch.ResponseStream.NextAsync(),
                await export.ResponseStream.NextAsync(),
            await Rpc.UpdateBookAsync(trade, _desk),
            await Rpc.GetFeedAsync(new() { Name = Desk }, _desk),
            await Rpc.EvaluateAsync(new() { Query = Measuring("max").Of(Desk) }, _desk),
            await Rpc.ExplainAsync(new() { Feed = Desk, Measure = "max" }, _desk),
            await Rpc.BreakdownAsync(new() { Node = Desk, Measure = "max" }, _desk),
            await Rpc.ListPositionsAsync(new() { Node = Desk }, _desk),
            await Rpc.ListLimitsAsync(new() { Feed = Desk, IncludeBeneath = true }, _desk),
        ];

        Assert.All(answers, answer => Assert.DoesNotMatch(
            $"{Secret}|rates2", System.Text.RegularExpressions.Regex.Replace(
                $"{answer}".Replace(book.BookId, ""), @"\d{19}", "")));
        Assert.Equal(new LimitCheck { Node = "firm", Limit = new() { Name = "cap" }, Blocks = true }, whatIf.Limits[0]);
        Assert.Equal((Desk, 22), (forced.Report.Feeds.Single().Feed, forced.Breaches.Single().Value));
        Assert.Equal((2ul, Desk), (book.PositionCount, book.TopNodes.Single()));
        Assert.Equal([Desk], (await Rpc.ListLimitsAsync(new() { Prefix = "" }, _desk)).Limits.Select(one => one.Feed));
        Assert.Equal(2, (await Rpc.ListLimitsAsync(new() { Prefix = "fi" }, _admin)).Limits.Count);
        Assert.Contains("riskgrpc_limit_breached{feed=\"firm/rates\"", metrics);
        Assert.DoesNotContain("feed=\"firm\"", metrics);
    }

    [Fact]
    public async Task A_desks_key_is_refused_whatever_names_a_sibling_or_a_parent()
    {
        var own = Update("firm", Row("rates/b", 0, 0));
        List<Task> calls =
        [
            Rpc.UpdateBookAsync(Update("firm", Row("rates2/b", 0, 0)), _desk).ResponseAsync,
            Rpc.UpdateBookAsync(new(own) { Remove = { "rates2/sibling" } }, _desk).ResponseAsync,
            Rpc.WhatIfAsync(new() { Book = "firm", Remove = { "rates2/sibling" } }, _desk).ResponseAsync,
            Rpc.StageScenariosAsync(new() { Book = "firm", ScenarioSet = Scenarios(1, "next").ScenarioSet }, _desk)
                .ResponseAsync,
            Rpc.RollBookAsync(new() { Book = "firm", ScenarioSet = Today }, _desk).ResponseAsync,
            Rpc.DeleteBookAsync(new() { Name = "firm" }, _desk).ResponseAsync,
        ];
        foreach (var node in new[] { "firm", "firm/rates2" })
        {
            calls.AddRange(
                Rpc.UpdateBookAsync(new(own) { Query = Measuring("max").Of(node) }, _desk).ResponseAsync,
                Rpc.WhatIfAsync(new() { Book = "firm", Query = Measuring("max").Of(node) }, _desk).ResponseAsync,
                Rpc.EvaluateAsync(new() { Query = Measuring("max").Of(node) }, _desk).ResponseAsync,
                Rpc.BreakdownAsync(new() { Node = node, Measure = "max" }, _desk).ResponseAsync,
                Rpc.ListPositionsAsync(new() { Node = node }, _desk).ResponseAsync,
                Rpc.ListLimitsAsync(new() { Feed = node, IncludeBeneath = true }, _desk).ResponseAsync,
                Rpc.DeleteLimitAsync(new() { Feed = node, Name = "cap" }, _desk).ResponseAsync);
        }

        await Task.WhenAll(calls.Select(call => call.FailureAsync().ShouldBe(StatusCode.PermissionDenied)));
    }

    [Fact]
    public async Task A_prefix_that_would_cover_a_node_does_not_cover_a_feed_of_that_name()
    {
        var key = RunningServer.Bearer(await _server.CreateKeyAsync("beneath", "admin", "plain/"));
        var query = Measuring("max").Of("plain");
        await Rpc.SetLimitAsync(new() { Feed = "plain", Limit = new() { Measure = "max" } }, _admin);
        Assert.Empty((await Rpc.ListLimitsAsync(new() { Prefix = "" }, key)).Limits);
        using var open = Rpc.Watch(new() { Query = query }, _admin);
        await open.ResponseStream.NextAsync();
        using var watch = Rpc.Watch(new() { Query = query }, key);
        using var events = Rpc.WatchBreaches(new() { Feed = "plain" }, key);
        using var export = Rpc.ExportFeed(new() { Name = "plain" }, key);
        Task[] calls =
        [
            watch.ResponseStream.MoveNext(), events.ResponseStream.MoveNext(), export.ResponseStream.MoveNext(),
            Rpc.EvaluateAsync(new() { Query = query }, key).ResponseAsync,
            Rpc.AppendAsync(new() { Query = query }, key).ResponseAsync,
            Rpc.GetFeedAsync(new() { Name = "plain" }, key).ResponseAsync,
            Rpc.GetProducerAsync(new() { Feed = "plain", Producer = "p" }, key).ResponseAsync,
            Rpc.ExplainAsync(new() { Feed = "plain", Measure = "max" }, key).ResponseAsync,
            Rpc.ListLimitsAsync(new() { Feed = "plain" }, key).ResponseAsync,
            Rpc.SetLimitAsync(new() { Feed = "plain", Limit = new() { Measure = "max" } }, key).ResponseAsync,
            Rpc.WhatIfAsync(new() { Book = "plain/book", Query = query }, key).ResponseAsync,
            Rpc.UpdateBookAsync(new(Update("plain/book")) { Query = query }, key).ResponseAsync,
        ];

        await Task.WhenAll(calls.Select(call => call.FailureAsync().ShouldBe(StatusCode.PermissionDenied)));
    }
}
