using RiskGrpc.Testing;
using static RiskGrpc.Testing.BookWire;

namespace RiskGrpc.Examples.Tests;

/// <summary>What an example must also do if it takes trades through a book's gate.</summary>
/// <remarks>The book has four scenarios, so es(0.5) is the mean of the two worst losses.</remarks>
public abstract class TradingExampleTests(Example example) : ExampleTests(example)
{
    private const string Question = "book it? [y/N]\n";

    [Fact]
    public async Task A_trade_whose_answer_was_lost_is_sent_again_and_booked_once()
    {
        await using var server = await StartFirmAsync();
        await using var proxy = new FaultyProxy(server.GrpcAddress);
        await using var trade = await StartTradeAsync(new Uri(proxy.Address), ["1", "0", "2", "0"]);
        await PrintedAsync(trade, Question);

        proxy.StallResponses();
        await trade.Input.WriteLineAsync("y");
        await Eventually.TrueAsync(async () => (await server.Rpc.PositionsAsync("firm")).Count == 2);
        proxy.Cut();

        // The first position and the limit made revisions 1 and 2.
        Assert.True(await trade.WaitForExitAsync() == 0, trade.Error);
        Assert.Equal(
            $"passes firm es(0.5): 7 -> 8.5, threshold 10\n{Question}booked at revision 3 (already stored)\n",
            trade.Output);
        Assert.Equal([7, 0, 10, -4], await server.Rpc.ExportAsync("firm"));
        Assert.Equal(3ul, (await server.Rpc.GetBookAsync(new() { Name = "firm" })).Book.Revision);
    }

    [Fact]
    public async Task It_names_the_limits_that_block_a_trade_and_shows_no_undefined_value_as_0()
    {
        await using var server = await StartFirmAsync();

        // The desk has no positions yet and the trade loses the same everywhere, so neither has a skewness.
        await server.Rpc.LimitAsync("firm/rates", "skewness", 2);
        await using var trade = await StartTradeAsync(server.GrpcAddress, ["4", "4", "4", "4"]);

        Assert.Equal(1, await trade.WaitForExitAsync());
        Assert.Equal(
            "BLOCKS firm es(0.5): 7 -> 11, threshold 10\n"
            + "BLOCKS firm/rates skewness: undefined -> undefined, threshold 2\n",
            trade.Output);
        Assert.Single(await server.Rpc.PositionsAsync("firm"));
    }

    [Fact]
    public async Task The_gate_refuses_a_trade_whose_headroom_another_has_taken_since_it_was_tried()
    {
        await using var server = await StartFirmAsync();
        await using var trade = await StartTradeAsync(server.GrpcAddress, ["2", "0", "2", "0"]);
        await PrintedAsync(trade, Question);

        await server.Rpc.UpdateBookAsync(Update("firm", Row("fx/option", 2, 0, 2, 0)));
        await trade.Input.WriteLineAsync("y");

        Assert.Equal(1, await trade.WaitForExitAsync());
        Assert.Equal(
            $"passes firm es(0.5): 7 -> 9, threshold 10\n{Question}BLOCKS firm es(0.5): 9 -> 11, threshold 10\n",
            trade.Output);
        Assert.Equal([8, 0, 10, -4], await server.Rpc.ExportAsync("firm"));
    }

    [Fact]
    public async Task It_shows_no_figure_of_a_limit_beyond_its_key_and_books_nothing_unless_told_to()
    {
        await using var server = await StartFirmAsync();
        var desk = await server.CreateKeyAsync("rates", "write", "firm/rates/");
        await using var trade = await StartTradeAsync(server.GrpcAddress, ["1", "0", "2", "0"], desk);

        trade.Input.Close();

        Assert.Equal(1, await trade.WaitForExitAsync());
        Assert.Equal($"passes firm es(0.5): not shown to this key\n{Question}", trade.Output);
        var book = await server.Rpc.GetBookAsync(new() { Name = "firm" }, RunningServer.Bearer(desk));
        Assert.Equal(0ul, book.Book.PositionCount);
    }

    private static async Task<TestServer> StartFirmAsync()
    {
        var server = await TestServer.StartAsync();
        await server.Rpc.NewBookAsync("firm", Scenarios(4), Row("fx/spot", 6, 0, 8, -4));
        await server.Rpc.LimitAsync("firm", "es(0.5)", 10);
        return server;
    }

    private Task<ToolProcess> StartTradeAsync(Uri server, string[] losses, string key = "") =>
        Example.StartAsync(["trade", server.Authority, "firm", Today, "rates/swap", .. losses], key);
}
