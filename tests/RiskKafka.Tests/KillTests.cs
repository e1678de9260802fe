namespace RiskGrpc.Kafka.Tests;

public sealed class KillTests
{
    private const int Kills = 20, Partitions = 4, FeedsPerPartition = 2, Trickle = 10, Burst = 200;

    [Fact]
    public async Task Two_instances_killed_twenty_times_under_load_store_each_good_message_once_and_in_order()
    {
        await using var rig = await Rig.StartAsync(Partitions);
        rig.Settings[0] = "session.timeout.ms=1200";
        ToolProcess[] instances = [rig.StartProcess(), rig.StartProcess()];
        var random = new Random(18);
        int sent = 0, killsWithBacklog = 0;
        try
        {
            for (int kill = 0; kill < Kills; kill++)
            {
                // The load follows the instances' progress, so that a slow machine piles up no work.
                ToolProcess victim = instances[kill % 2];
                await Eventually.TrueAsync(() => victim.Error.Contains("assigned") || victim.HasEnded);
                await Eventually.TrueAsync(async () =>
                {
                    await SendAsync(Trickle);
                    await Task.Delay(50);
                    Assert.False(victim.HasEnded, victim.Error);
                    return Scrape.Value(await Scrape.FetchAsync(victim.Error), RunningTool.Messages("stored")) > 0;
                });
                await SendAsync(Burst);
                await Task.Delay(random.Next(150));
                await victim.DisposeAsync();
                instances[kill % 2] = rig.StartProcess();
                var feeds = (await rig.Server.Rpc.ListFeedsAsync(new())).Feeds;
                int good = Enumerable.Range(0, sent).Count(offset => !IsBad(offset)) * Partitions;
                killsWithBacklog += feeds.Sum(feed => (long)feed.Total) < good ? 1 : 0;
            }

            await Eventually.TrueAsync(async () => await rig.CommittedAsync(Partitions) == sent * Partitions);
        }
        finally
        {
            Array.ForEach(instances, instance => TestContext.Current.TestOutputHelper?.WriteLine(instance.Error));
            await Task.WhenAll(instances.Select(instance => instance.DisposeAsync().AsTask()));
        }

        List<DeadLetter> letters = await rig.DeadLettersAsync();
        int[] offsets = [.. Enumerable.Range(0, sent)];
        for (int partition = 0; partition < Partitions; partition++)
        {
            foreach (var feed in offsets.Where(offset => !IsBad(offset)).GroupBy(offset => FeedOf(partition, offset)))
            {
                Assert.Equal(feed.Select(offset => (double)offset), await rig.LossesAsync(feed.Key));
            }

            Assert.Equal(
                offsets.Where(IsBad).Select(offset => (offset, (string?)Message(partition, offset))),
                letters.Where(letter => letter.Partition == partition)
                    .Select(letter => (letter.Offset, letter.Value)).Distinct().Order());
        }

        Assert.True(killsWithBacklog > 0, "every kill came after the work was done");
        TestContext.Current.TestOutputHelper?.WriteLine(
            $"{sent * Partitions} messages, {offsets.Count(IsBad) * Partitions} bad, {letters.Count} dead letters; "
            + $"{killsWithBacklog} kills left a backlog");

        async Task SendAsync(int count)
        {
            await Task.WhenAll(Enumerable.Range(0, Partitions).Select(partition => rig.SendAsync(
                partition, Enumerable.Range(sent, count).Select(offset => Message(partition, offset)))));
            sent += count;
        }
    }

    private static bool IsBad(int offset) => offset % 97 is 13 or 58;

    private static string FeedOf(int partition, int offset) => $"desk-{partition}-{offset % FeedsPerPartition}";

    // A good message's loss is its offset. Of the bad ones, half are unreadable and half are rejected by the server.
    private static string Message(int partition, int offset) => (offset % 97) switch
    {
        13 => $"garbage {offset}",
        58 => $$"""{"feed": "{{FeedOf(partition, offset)}}", "losses": [{{offset}}, "NaN"]}""",
        _ => Rig.Json(FeedOf(partition, offset), offset),
    };
}
