using Confluent.Kafka;
using Google.Protobuf;
using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class BookTests
{
    internal static string Trade(string path, double loss, string more = "") => $$"""
        {"scenarioSet": "{{BookWire.Today}}", "positions": [{"path": "{{path}}", "losses": [{{loss}}]}]{{more}}}
        """;

    [Fact]
    public async Task Updates_apply_in_order_and_those_that_the_book_refuses_are_set_aside()
    {
        await using var rig = await Rig.StartAsync(configure: server => server.Limits.MaxRequestSamples = 3);
        await rig.Server.Rpc.NewBookAsync("firm", BookWire.Scenarios(1));
        await rig.Server.Rpc.SetLimitAsync(
            new() { Feed = "firm", Limit = new() { Name = "board", Measure = "mean", Threshold = 100 } });
        await rig.SendAsync(
            Trade("rates/T-1", 10, """, "updateId": "first" """),
            Trade("rates/T-2", 500, """, "enforceLimits": true"""),
            Trade("rates/T-1", 10, """, "updateId": "first" """),
            """{"remove": ["rates/T-9"]}""",
            """{"scenarioSet": "last year", "positions": [{"path": "rates/T-3", "losses": [1]}]}""",
            Trade(string.Join('/', Enumerable.Repeat("deep", 17)), 1),
            """{"positions": [{"path": "rates/T-3", "losses": [1, 2, 3, 4]}]}""",
            Trade("rates/T-3", 1, """, "book": "other" """),
            "{}",
            Trade("rates/T-4", 7),
            Trade("rates/T-1", 20),
            """{"remove": ["rates/T-4"]}""");
        await rig.StartTool("--book", "firm").ShowsAsync(Series("lag"), 0);

        await rig.ExpectAsync("firm", 20);
        List<DeadLetter> letters = [.. (await rig.DeadLettersAsync()).OrderBy(letter => letter.Offset)];
        Assert.Equal(
            [
                (1, "FAILED_PRECONDITION"), (2, "ALREADY_EXISTS"), (3, "NOT_FOUND"), (4, "FAILED_PRECONDITION"),
                (5, "RESOURCE_EXHAUSTED"), (6, "RESOURCE_EXHAUSTED"), (7, "UNREADABLE"), (8, "UNREADABLE"),
            ],
            letters.Select(letter => (letter.Offset, letter.Code)));
        Assert.Contains("board", letters[0].Reason);
    }

    [Fact]
    public async Task Messages_wait_for_a_missing_book_and_for_room_in_a_full_one()
    {
        await using var rig = await Rig.StartAsync(configure: server => server.Limits.MaxBookPositions = 1);
        await rig.SendAsync(0, Enumerable.Range(1, 2).Select(n => new Message<byte[]?, byte[]?>
        {
            Value = BookWire.Update("firm", BookWire.Row($"T-{n}", n)).ToByteArray(),
        }));
        var tool = rig.StartTool("--book", "firm", "--format", "protobuf");
        await tool.IsHeldUpByAsync("NOT_FOUND: book \"firm\" does not exist");

        await rig.Server.Rpc.NewBookAsync("firm", BookWire.Scenarios(1));
        await tool.IsHeldUpByAsync("it would have 2 positions; the limit is 1");
        await rig.Server.Rpc.UpdateBookAsync(new() { Book = "firm", UpdateId = "1", Remove = { "T-1" } });
        await tool.ShowsAsync(Series("lag"), 0);
        await rig.ExpectAsync("firm", 2);
        Assert.Empty(await rig.DeadLettersAsync());
    }

    [Fact]
    public async Task A_key_for_one_desk_is_enough()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Server.Rpc.NewBookAsync("firm", BookWire.Scenarios(1));
        string key = rig.Server.Scratch.Write("key", await rig.Server.CreateKeyAsync("desk", "write", "firm/rates/"));
        await rig.SendAsync(Trade("rates/T-1", 1), Trade("rates/T-2", 2));

        var tool = rig.StartTool("--book", "firm", "--key-file", key);
        await tool.ShowsAsync(Messages("stored"), 2);
        Assert.Contains("cannot tell whether \"firm\" holds messages of an earlier topic", tool.Log);
    }

    [Fact]
    public async Task A_book_given_as_the_feed_loses_no_message()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Server.Rpc.NewBookAsync("firm", BookWire.Scenarios(1));
        await rig.SendLossesAsync("firm", 1);

        await rig.StartTool("--feed", "firm").IsHeldUpByAsync("the name belongs to the book");
        Assert.Empty(await rig.DeadLettersAsync());
    }
}
