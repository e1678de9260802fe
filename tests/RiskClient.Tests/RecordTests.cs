using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Tests;

public sealed class RecordTests
{
    private static readonly Query Max = new() { Feeds = { "desk" }, Measures = { "max" } };

    [Fact]
    public async Task Reasons_are_recorded_and_a_deleted_feed_s_record_is_read_to_its_end()
    {
        await using var rig = await Rig.StartAsync();
        var client = rig.Client;
        await rig.AppendAsync("desk", 9);
        var id = (await client.GetFeedAsync("desk")).FeedId;

        await client.SetLimitAsync("desk", new() { Measure = "max", Threshold = 5 }, "policy");
        await client.AmendAsync(new() { Feed = "desk", Replacement = new() { Loss = 8 }, Reason = "typo" });
        await client.DeleteLimitAsync("desk", "max", "waiver");
        await client.DeleteFeedAsync("desk", "closed");

        Assert.Equal(
            ["policy", "typo", "waiver", "closed"],
            await client.ListAuditAsync().Select(record => record.Reason).ToListAsync());
        Assert.Empty(await client.ListAuditAsync(new() { Prefix = "other" }).ToListAsync());
        Assert.Equal(8, (await client.ListDeletedFeedAmendmentsAsync(id).SingleAsync()).NewValue.Loss);
        var events = client.WatchLimitEventsAsync(new() { DeletedFeedId = id }).SelectMany(part => part.Events);
        Assert.Equal(2, await events.CountAsync().AsTask().WaitAsync(Eventually.Patience));
    }

    [Fact]
    public async Task A_snapshot_whose_answer_was_lost_is_taken_once()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Client.AppendAsync(new() { Batches = { Wire.Losses("desk", 1) } });
        rig.Proxy.StallResponses();
        var taking = rig.Client.TakeSnapshotAsync("close", Max);
        await Eventually.TrueAsync(async () => (await rig.Server.Rpc.ListSnapshotsAsync(new())).Snapshots.Count > 0);
        await rig.AppendAsync("desk", 2);

        rig.Proxy.Cut();

        Assert.True((await taking).Duplicate);
        Assert.Equal([1], (await rig.Client.GetSnapshotAsync("close")).Report.Values());
        Assert.Equal("close", (await rig.Client.ListSnapshotsAsync("cl").SingleAsync()).Name);
    }

    [Fact]
    public async Task A_watch_of_the_past_ends_after_its_one_report()
    {
        await using var rig = await Rig.StartAsync();
        await rig.Client.CreateFeedAsync("desk", new() { History = new() { Seconds = 3600 } });
        await rig.AppendAsync("desk", 1);
        var then = new Query(Max) { AsOfUnixNanos = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * 100 };
        await rig.AppendAsync("desk", 2);

        var reports = await rig.Client.WatchAsync(then).Take(2).ToListAsync();

        Assert.Equal([1], Assert.Single(reports).Values());
    }
}
