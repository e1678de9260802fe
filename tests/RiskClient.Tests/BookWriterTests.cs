using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Tests;

public sealed class BookWriterTests
{
    private static readonly Query Max = new() { Measures = { "max" } };

    [Fact]
    public async Task Pipelined_updates_whose_answers_were_lost_come_back_as_duplicates()
    {
        await using var rig = await StartAsync();
        await using var writer = rig.Client.CreateBookWriter("firm", Max);
        await writer.UpdateAsync(Trade("rates/a long name, so that the stream is proven for the others", 1));

        rig.Proxy.StallResponses();
        Task<PushBookResponse>[] updates = [writer.UpdateAsync(Trade("a", 2)), writer.UpdateAsync(Trade("b", 4))];
        await Eventually.TrueAsync(async () => (await StoredAsync(rig)).PositionCount == 3);
        var revision = (await StoredAsync(rig)).Revision;
        rig.Proxy.Cut();

        Assert.All(await Task.WhenAll(updates), response =>
            Assert.Equal((true, 7), (response.Duplicate, response.Report.Values().Single())));
        Assert.Equal(revision, (await StoredAsync(rig)).Revision);
    }

    [Fact]
    public async Task A_trade_that_the_gate_refuses_names_the_limit_and_the_next_goes_on()
    {
        await using var rig = await StartAsync();
        await rig.Client.SetLimitAsync("firm", new() { Name = "board", Measure = "max", Threshold = 5 });
        await using var writer = rig.Client.CreateBookWriter("firm", Max);

        var refused = await writer.EnqueueAsync(new(Trade("a", 9)) { EnforceLimits = true });
        var accepted = await writer.UpdateAsync(new(Trade("a", 3)) { EnforceLimits = true });

        var refusal = await Assert.ThrowsAsync<PushRejectedException>(() => writer.FlushAsync());
        Assert.Equal(("board", 9), (refusal.Rejection.Limits.Single().Limit.Name, refusal.Rejection.Limits[0].After));
        Assert.True(refused.IsFaulted);
        Assert.Equal(3, accepted.Report.Values().Single());
    }

    [Fact]
    public async Task A_refused_update_that_is_judged_again_never_overwrites_a_later_one()
    {
        await using var rig = await StartAsync();
        await rig.Client.SetLimitAsync("firm", new() { Name = "board", Measure = "max", Threshold = 5 });
        await using var writer = rig.Client.CreateBookWriter("firm", Max);
        await writer.UpdateAsync(Trade("a long name, so that the stream is proven for the others", 0));

        // The refusal of the first is lost, and by the time that it is sent again it passes.
        rig.Proxy.StallResponses();
        await writer.EnqueueAsync(new(Trade("a", 9)) { EnforceLimits = true });
        await writer.EnqueueAsync(Trade("b", 0));
        await writer.EnqueueAsync(Trade("a", 3));
        await Eventually.TrueAsync(async () => (await StoredAsync(rig)).PositionCount >= 2);
        await rig.Server.Rpc.DeleteLimitAsync(new() { Feed = "firm", Name = "board" });
        rig.Proxy.Cut();
        await writer.FlushAsync();

        Assert.Equal(3, (await rig.Client.EvaluateAsync(Wire.Measuring("max").Of("firm/a"))).Values().Single());
    }

    [Fact]
    public async Task A_book_that_is_created_again_refuses_the_old_writer()
    {
        await using var rig = await StartAsync();
        await using var writer = rig.Client.CreateBookWriter("firm");
        await writer.UpdateAsync(Trade("a", 1));
        var settings = (await rig.Client.GetBookAsync("firm")).Settings;

        await rig.Client.DeleteBookAsync("firm");
        await rig.Client.CreateBookAsync("firm", settings);

        var refusal = await Assert.ThrowsAsync<PushRejectedException>(() => writer.UpdateAsync(Trade("b", 1)));
        Assert.Equal(StatusCode.FailedPrecondition, refusal.StatusCode);
    }

    [Fact]
    public async Task A_book_is_tried_broken_down_and_rolled()
    {
        await using var rig = await StartAsync();
        var client = rig.Client;
        var trades = Enumerable.Range(0, 10_001).Select(i => new Position { Path = $"T-{i:D5}", Losses = { 1, 0 } });
        var written =
            await client.UpdateBookAsync(new() { Book = "firm", ScenarioSet = "mon", Positions = { trades } });

        var tried = await client.WhatIfAsync(new() { Book = "firm", Remove = { "T-00000" }, Query = Max });
        var breakdown = await client.BreakdownAsync("firm", "es(0.5)");
        await client.StageScenariosAsync("firm", new() { Id = "tue", Count = 1 });
        var repriced = await client.ListPositionsAsync("firm", onlyUnstaged: true)
            .Select(position => new Position { Path = position.Path, Losses = { 2 } }).ToListAsync();
        var staged = new UpdateBookRequest { Book = "firm", ScenarioSet = "tue", Positions = { repriced } };
        await client.UpdateBookAsync(new(staged) { PricedAtRevision = written.Revision });
        await client.RollBookAsync("firm", "tue");

        Assert.Equal(10_000, tried.After.Values().Single());
        Assert.Equal((10_001, 10_001), (breakdown.Parts.Count, breakdown.Parts.Sum(part => part.Contribution)));
        Assert.Equal("tue", (await client.ListBooksAsync().SingleAsync()).Settings.ScenarioSet.Id);
        Assert.Equal(20_002, (await client.EvaluateAsync(Wire.Measuring("max").Of("firm"))).Values().Single());
    }

    private static async Task<Rig> StartAsync()
    {
        var rig = await Rig.StartAsync();
        await rig.Client.CreateBookAsync("firm", new() { ScenarioSet = new() { Id = "mon", Count = 2 } });
        return rig;
    }

    private static PushBookRequest Trade(string path, double worst) =>
        new() { ScenarioSet = "mon", Positions = { new Position { Path = path, Losses = { worst, 0 } } } };

    private static async Task<Book> StoredAsync(Rig rig) =>
        (await rig.Server.Rpc.GetBookAsync(new() { Name = "firm" })).Book;
}
