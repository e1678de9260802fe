using System.Text;
using Confluent.Kafka;
using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class DeadLetterTests
{
    [Fact]
    public async Task Each_bad_message_is_set_aside_with_its_reason_and_the_good_ones_between_are_stored()
    {
        await using var rig = await Rig.StartAsync(configure: server =>
            (server.Limits.MaxRequestSamples, server.Limits.MaxRequestBytes) = (5, 2000));
        await rig.Server.Rpc.NewBookAsync("firm", BookWire.Scenarios(1));
        (string Value, string Code, string Reason)[] bad =
        [
            ("{", "UNREADABLE", "is not JSON at line 1"),
            ("", "UNREADABLE", "is empty"),
            ("null", "UNREADABLE", "is not a valid Batch"),
            ("[1]", "UNREADABLE", "is not a valid Batch"),
            ("""{"feed": "a", "losses": [null]}""", "UNREADABLE", "is not a valid Batch"),
            ("""{"feed": "\ud800", "losses": [1]}""", "UNREADABLE", "is not a valid Batch"),
            ("""{"feed": "a", "loss": 1}""", "UNREADABLE", "Unknown field: loss"),
            ("""{"feed": "a", "losses": [1e999]}""", "UNREADABLE", "too large for a double"),
            ("""{"losses": [1]}""", "UNREADABLE", "names no feed"),
            ("""{"feed": "a"}""", "UNREADABLE", "has no losses"),
            ("""{"feed": "a", "losses": [1], "offset": 0}""", "UNREADABLE", "sets producer, offset"),
            ("""{"feed": "a", "losses": ["NaN"]}""", "INVALID_ARGUMENT", "losses[0] is NaN"),
            ("""{"feed": "a", "losses": [1], "weights": [1, 2]}""", "INVALID_ARGUMENT", "weights has 2 values"),
            ("""{"feed": "a\n", "losses": [1]}""", "INVALID_ARGUMENT", "the feed name"),
            ("""{"feed": "a", "losses": [1], "background": [1]}""", "FAILED_PRECONDITION", "background"),
            ("""{"feed": "a", "losses": [1], "feedId": "old"}""", "FAILED_PRECONDITION", "another feed_id"),
            (Rig.Json("firm", 1), "FAILED_PRECONDITION", "belongs to the book"),
            (Rig.Json("firm/rates", 1), "FAILED_PRECONDITION", "belongs to the book"),
            ("""{"feed": "a", "losses": [1, 2, 3, 4, 5, 6]}""", "RESOURCE_EXHAUSTED", "has 6 samples"),
            (Rig.Json(new string('x', 3000), 1), "RESOURCE_EXHAUSTED", "bytes"),
        ];
        await rig.SendAsync(bad.SelectMany((each, n) => new[] { Rig.Json("a", n), each.Value }));
        await rig.SendLossesAsync("a", Rig.Numbers(bad.Length, 30));
        var tool = rig.StartTool();

        await rig.ExpectAsync("a", Rig.Numbers(0, bad.Length + 30));
        List<DeadLetter> letters = [.. (await rig.DeadLettersAsync()).OrderBy(letter => letter.Offset)];
        Assert.Equal(
            bad.Select((each, n) => ((2 * n) + 1, (string?)each.Value, each.Code)),
            letters.Select(letter => (letter.Offset, letter.Value, letter.Code)));
        Assert.All(letters, (letter, n) => Assert.Contains(bad[n].Reason, letter.Reason));
        Assert.Equal(bad.Length, await tool.MetricAsync(Messages("dead_lettered")));
    }

    [Fact]
    public async Task A_dead_letter_keeps_its_key_and_headers_and_tells_its_origin()
    {
        await using var rig = await Rig.StartAsync(partitions: 2);
        await rig.SendAsync(1, Rig.Json("a", 1));
        await rig.SendAsync(1, new Message<byte[]?, byte[]?>
        {
            Key = [.. "T-1"u8],
            Value = null,
            Timestamp = new(1_700_000_000_000, TimestampType.CreateTime),
            Headers = new() { { "trace", [.. "7"u8] }, { "riskgrpc.reason", [.. "of an earlier failure"u8] } },
        });
        await rig.StartTool().ShowsAsync(Messages("dead_lettered"), 1);

        DeadLetter letter = Assert.Single(await rig.DeadLettersAsync());
        Assert.Equal(("T-1", null), (Encoding.UTF8.GetString(letter.Message.Key!), letter.Value));
        Assert.Equal(
            [
                "trace=7", "riskgrpc.code=UNREADABLE", "riskgrpc.reason=the message is a tombstone: it has no value",
                "riskgrpc.topic=losses", "riskgrpc.partition=1", "riskgrpc.offset=1",
                "riskgrpc.timestamp=1700000000000",
            ],
            letter.Message.Headers.Select(header => $"{header.Key}={letter.Header(header.Key)}"));
    }

    [Theory]
    [InlineData("{")]
    [InlineData("""{"feed": "a", "losses": ["NaN"]}""")]
    public async Task Nothing_passes_a_bad_message_until_Kafka_has_its_dead_letter(string bad)
    {
        await using var rig = await Rig.StartAsync();
        await rig.SendAsync(bad, Rig.Json("a", 1));
        rig.Cluster.RefuseMessages(ErrorCode.MsgSizeTooLarge);
        var tool = rig.StartTool();

        await tool.IsHeldUpByAsync("the dead-letter topic \"losses.dead\" has not taken offset 0");
        await tool.ShowsAsync(Series("lag"), 2);
        Assert.Empty(await rig.LossesAsync("a"));
        Assert.Equal(0, await rig.CommittedAsync());

        rig.Cluster.AcceptMessages();
        await rig.ExpectAsync("a", 1);
        Assert.Equal(bad, Assert.Single(await rig.DeadLettersAsync()).Value);
    }
}
