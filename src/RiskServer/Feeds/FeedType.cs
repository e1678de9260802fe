using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Feeds;

/// <summary>Feeds, as a kind of state machine.</summary>
internal sealed class FeedType(LimitChecker checker) : MachineType
{
    public override MachineKind Kind => MachineKind.Feed;

    public LimitChecker Checker => checker;

    public LiveFeed Create(string name, FeedConfiguration settings) =>
        new(this, StateMachine.NewId(), name, settings, settings);

    /// <summary>A feed's settings now, and its original ones if they have been changed since.</summary>
    public static (FeedConfiguration Settings, FeedConfiguration? Original) SettingsOf(MachineRow row)
    {
        FeedSettingsRecord record = RecordCodec.Decode(FeedSettingsRecord.Parser, row.Settings);
        return (record.ToModel(), record.Original?.ToModel());
    }

    public override Replay BeginReplay(StoredMachine stored)
    {
        (FeedConfiguration settings, FeedConfiguration? changed) = SettingsOf(stored.Row);
        FeedConfiguration original = changed ?? settings;

        // Without a log, a feed starts afresh with its latest settings and its limits.
        var feed =
            new LiveFeed(this, stored.Row.Id, stored.Row.Name, original, settings.InMemory ? settings : original);
        return new FeedReplay(feed, settings.InMemory ? stored with { Events = [] } : stored);
    }
}
