using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Tests.Books;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Testing.BookWire;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>
/// A book of each kind, with everything in its checkpoint and again in its log, and what it must answer.
/// </summary>
internal static class Format2Books
{
    private static readonly Caller Desk = new("desk", Role.Admin, "");

    private static UpdateBookRequest First =>
        new(Update("sets", Row("a/x", 1, 2))) { UpdateId = "first", Producer = "gone", SourcePosition = 1 };

    private static UpdateBookRequest Last => new(Update("line", Row("a", 4).At(400)))
    {
        UpdateId = "last",
        Remove = { "c" },
        Close = { "a" },
        Reason = "late",
    };

    public static async Task WriteAsync(TestEngine engine)
    {
        BookUpdateService updates = engine.Engine.BookUpdates;
        engine.Clock.Move(TimeSpan.FromDays(-31));
        await engine.Engine.Books.CreateBookAsync(Desk, new() { Name = "sets", Settings = Scenarios(2) }, default);
        await engine.SetLimitAsync("sets/a", "max", 1, "cap");
        await engine.SetLimitAsync("sets/b", "max", 1, "old");
        await engine.WriteAsync(First);
        engine.Clock.Move(TimeSpan.FromDays(31));
        await StageAndPriceAsync("second", 3, 4);
        await RollAsync("second");
        await StageAndPriceAsync("third", 5, 6);
        await engine.CheckpointAsync("sets");
        await RollAsync("third");
        await StageAndPriceAsync("fourth", 7, 8);
        await engine.SetLimitAsync("sets", "max", 99, "top");
        await engine.DeleteLimitAsync("sets/b", "old");
        (int most, engine.Limits.MaxProducersPerFeed) = (engine.Limits.MaxProducersPerFeed, 1);
        await engine.WriteAsync(new(Update("sets", new Position(Row("y", 10, 20)) { StagedLosses = { 30, 40 } }))
        {
            ScenarioSet = "third",
            Producer = "loader",
            SourcePosition = 2,
        });
        engine.Limits.MaxProducersPerFeed = most;

        var timeline = new V1.Timeline { WindowCount = 2, Interval = Duration.FromTimeSpan(new(1)) };
        await engine.Engine.Books.CreateBookAsync(
            Desk, new() { Name = "line", Settings = new() { Timeline = timeline } }, default);
        await engine.WriteAsync(new(
            Update("line", Row("a", 1, 2, 3).At(100, 200, 300), Row("b", 10).At(300), Row("c")))
        { Close = { "c" }, Producer = "ended", SourcePosition = 3 });
        await engine.WriteAsync(Update("line", Row("b", 9).At(100)));
        await engine.CheckpointAsync("line");
        await updates.UpdateBookAsync(Desk, Last, default);
        await engine.ForgetAsync("line", "ended");

        async Task StageAndPriceAsync(string id, params double[] losses)
        {
            var set = new ScenarioSet
            {
                Id = id,
                Count = 2,
                TimesUnixNanos = { 1, 2 },
                Weights = { 1, 3 },
                States = { "calm", "" },
            };
            Book book =
                (await updates.StageScenariosAsync(Desk, new() { Book = "sets", ScenarioSet = set }, default)).Book;
            await engine.WriteAsync(
                new(Update("sets", Row("a/x", losses))) { ScenarioSet = id, PricedAtRevision = book.Revision });
        }

        Task RollAsync(string id) =>
            updates.RollBookAsync(Desk, new() { Book = "sets", ScenarioSet = id }, default).AsTask();
    }

    /// <summary>Leaves only what format 1 could hold.</summary>
    public static async Task AssertAndRemoveAsync(TestEngine engine)
    {
        Assert.Equal(
            new Batch
            {
                Feed = "sets",
                Losses = { 15, 26 },
                Weights = { 1, 3 },
                TimesUnixNanos = { 1, 2 },
                States = { "calm", "" },
            },
            (await engine.ExportAsync("sets")).Single().Batch);
        Assert.Equal(2ul, (await engine.ProducerAsync("sets", "loader")).SourcePosition);
        Assert.False((await engine.ProducerAsync("sets", "gone")).HasSourcePosition);
        Assert.Equal(
            [("top", false, 26), ("cap", true, 6)],
            (await engine.Engine.Limits.ListLimitsAsync(Desk, new() { Feed = "sets", IncludeBeneath = true }, default))
                .Limits.Select(status => (status.Limit.Name, status.Breached, status.Value)));
        await engine.Engine.BookUpdates.RollBookAsync(Desk, new() { Book = "sets", ScenarioSet = "fourth" }, default);
        Assert.Equal([37, 48], await engine.LossesAsync("sets"));

        FeedReport line = await engine.ReportAsync("line");
        Assert.Equal([2, 13], await engine.LossesAsync("line"));
        Assert.Equal((3ul, 1ul, 1ul, "b"), (line.Total, line.Late, line.Pending, line.WaitingFor.Single()));
        Assert.False((await engine.ProducerAsync("line", "ended")).HasSourcePosition);
        Assert.True((await engine.WriteAsync(Last)).Duplicate);
        await engine.Engine.Books.DeleteBookAsync(Desk, new() { Name = "sets" }, default);
        await engine.Engine.Books.DeleteBookAsync(Desk, new() { Name = "line" }, default);
    }
}
