using System.Text;
using Confluent.Kafka;
using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.V1;
using static RiskGrpc.Kafka.Tests.RunningTool;

namespace RiskGrpc.Kafka.Tests;

public sealed class FeedTests
{
    [Fact]
    public async Task Json_reaches_the_feeds_that_it_names_with_the_offset_as_bookmark()
    {
        await using var rig = await Rig.StartAsync();
        await rig.SendAsync(
            Rig.Json("a", 1),
            """{"feed": "b", "losses": [5, 6], "timesUnixNanos": [1700000000000000001, "1700000000000000003"]}""",
            Rig.Json("a", 2));
        var tool = rig.StartTool();

        await rig.ExpectAsync("a", 1, 2);
        using var export = rig.Server.Rpc.ExportFeed(new() { Name = "b" });
        Batch stored = (await export.ResponseStream.ReadAllAsync().SingleAsync()).Batch;
        Assert.Equal([1700000000000000001, 1700000000000000003], stored.TimesUnixNanos);
        ProducerStatus producer = (await rig.Server.Rpc.ListProducersAsync(new() { Feed = "a" })).Producers.Single();
        Assert.Matches(@"^kafka/losses/0/[\w-]{22}$", producer.Name);
        Assert.Equal(2UL, producer.SourcePosition);
        await tool.ShowsAsync(Series("lag"), 0);
        Assert.Equal(3, await tool.MetricAsync(Messages("stored")));
    }

    [Fact]
    public async Task A_new_group_stores_nothing_twice()
    {
        await using var rig = await Rig.StartAsync();
        await rig.SendLossesAsync("a", 1, 1, 2);
        var first = rig.StartTool();
        await rig.ExpectAsync("a", 1, 1, 2);
        await first.StopAsync();
        Assert.Equal(3, await rig.CommittedAsync());

        await rig.SendLossesAsync("a", 2);
        var second = rig.StartTool("--group", "other");
        await second.ShowsAsync(Messages("stored"), 1);
        Assert.Equal(3, await second.MetricAsync(Messages("skipped")));
        await rig.ExpectAsync("a", 1, 1, 2, 2);
    }

    [Fact]
    public async Task Binary_messages_reach_the_feed_of_the_command_line_and_other_types_do_not()
    {
        await using var rig = await Rig.StartAsync();
        byte[][] values =
        [
            new Batch { Losses = { 1.5 } }.ToByteArray(),
            [.. new Batch { Losses = { 9 } }.ToByteArray(), 0xF8, 0x01, 0x01],
            new Batch { Feed = "other", Losses = { 9 } }.ToByteArray(),
            Encoding.UTF8.GetBytes(Rig.Json("a", 9)),
            [0, 0, 0, 0, 7, 0, .. new Batch { Losses = { 9 } }.ToByteArray()],

            // One loss that is not packed, as an older library writes it.
            [0x11, .. BitConverter.GetBytes(2.5)],
        ];
        await rig.SendAsync(0, values.Select(value => new Message<byte[]?, byte[]?> { Value = value }));
        rig.StartTool("--format", "protobuf", "--feed", "a");

        await rig.ExpectAsync("a", 1.5, 2.5);
        Assert.Collection(
            await rig.DeadLettersAsync(),
            letter => Assert.Equal("the message has a field that Batch does not", letter.Reason),
            letter => Assert.Equal("the message names the feed \"other\", but --feed is \"a\"", letter.Reason),
            letter => Assert.StartsWith("the message is not a binary Batch", letter.Reason),
            letter => Assert.Contains("schema registry", letter.Reason));
    }

    [Fact]
    public async Task Several_topics_are_read_whatever_the_length_of_their_names()
    {
        await using var rig = await Rig.StartAsync();
        using var producer = rig.NewProducer();
        string[] topics = [new string('x', 248) + "1", new string('x', 248) + "2"];
        foreach (string topic in topics)
        {
            rig.Cluster.CreateTopic(topic, 1);
            await producer.ProduceAsync(topic, new() { Value = Encoding.UTF8.GetBytes(Rig.Json("a", 7)) });
        }

        rig.StartTool("--topic", topics[0], "--topic", topics[1]);
        await rig.ExpectAsync("a", 7, 7);
    }

    [Fact]
    public async Task Committed_transactions_are_read_and_leave_no_lag()
    {
        await using var rig = await Rig.StartAsync();
        using var producer = rig.NewProducer("writer");
        producer.InitTransactions(Eventually.Patience);
        foreach (int loss in (int[])[1, 2])
        {
            producer.BeginTransaction();
            await producer.ProduceAsync(Rig.Topic, new() { Value = Encoding.UTF8.GetBytes(Rig.Json("a", loss)) });
            producer.CommitTransaction();
        }

        var tool = rig.StartTool();
        await rig.ExpectAsync("a", 1, 2);
        await tool.ShowsAsync(Series("lag"), 0);
        await tool.StopAsync();
        Assert.Equal(4, await rig.CommittedAsync());
    }

    [Fact]
    public async Task A_deleted_feed_begins_again_with_the_next_message_and_a_warning()
    {
        await using var rig = await Rig.StartAsync();
        await rig.SendLossesAsync("a", 1, 2);
        var tool = rig.StartTool();
        await tool.ShowsAsync(Series("lag"), 0);

        await rig.Server.Rpc.DeleteFeedAsync(new() { Name = "a" });
        await rig.SendLossesAsync("a", 3);
        await rig.ExpectAsync("a", 3);
        Assert.Contains("\"a\" has been deleted or has started afresh; the messages up to offset 1", tool.Log);
    }
}
