using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Feeds;

/// <summary>What every append of one caller has in common.</summary>
internal sealed record Appender(Caller Caller, FeedType Feeds, ServerLimits Quotas)
{
    public Author Author { get; } = Caller.Author;
}

/// <summary>Appends a request's batches: all of them, or none, or none because they all were before.</summary>
/// <param name="appender">Who asks.</param>
/// <param name="batches">The batches.</param>
/// <param name="names">Their feeds, and then any others that the report reads.</param>
/// <param name="report">What the report that follows takes.</param>
internal sealed class AppendCommand(Appender appender, CheckedBatches batches, string[] names, Effort report)
    : Command(names, batches.Feeds.Length)
{
    // More than most samples take, so that a replica makes room early enough.
    private const int RoughSampleBytes = 128;

    // For each feed, how much its window would really grow, where that has been looked up.
    private long?[]? _growth;

    public bool IsDuplicate { get; private set; }

    public ulong[] FirstIndices { get; } = new ulong[batches.Items.Length];

    public override long Size => batches.Samples;

    public override Usage Growth => new(Size, Size * RoughSampleBytes);

    private ServerLimits Quotas => appender.Quotas;

    public override long WorkOn(StateMachine machine, int index) =>
        base.WorkOn(machine, index) + report.LockedWork(((ISubjects)machine).SizeOf(Names[index]));

    // Metadata cannot tell what a time window will evict or what will be merged, so it assumes nothing is. On a full
    // server that would refuse for ever the very samples that make room.
    public override bool NeedsPreparation(CommitLog log)
    {
        for (int i = 0; _growth is null && i < Written; i++)
        {
            if (NeedsPreRead(log.Table.Find(Names[i])))
            {
                return !log.Table.Budget.HasRoomFor(Growth);
            }
        }

        return false;
    }

    public override async ValueTask<IDisposable?> PrepareAsync(CommitLog log, CancellationToken cancellation)
    {
        long?[] growth = new long?[Written];
        for (int i = 0; i < Written; i++)
        {
            if (log.Table.Find(Names[i]) is LiveFeed feed && NeedsPreRead(feed))
            {
                using MachineLock held = await log.LockAsync(feed);
                growth[i] =
                    WindowGrowth.Of(feed.State.Window, [.. batches.Items.Where(item => item.Feed == i)], log.Now);
            }
        }

        _growth = growth;
        return null;
    }

    public override void Decide(Plan plan)
    {
        var targets = new Target[Written];
        for (int i = 0; i < targets.Length; i++)
        {
            targets[i] = Open(plan, Names[i]);
        }

        int? firstOld = null;
        bool anyNew = false;
        for (int position = 0; position < batches.Items.Length; position++)
        {
            ref readonly CheckedBatch item = ref batches.Items[position];
            ref Target target = ref targets[item.Feed];
            if (LiveFeed.IdFault(target.Draft is null ? null : target.Feed, item.Batch.FeedId) is { } fault)
            {
                throw Refuse(RefusalKind.FailedPrecondition, position, fault);
            }

            long? original = item.Count > 0 ? Recognise(position, target) : null;
            FirstIndices[position] = (ulong)(original ?? target.After.Total);
            if (original is not null)
            {
                firstOld ??= position;
            }
            else if (item.Count > 0)
            {
                anyNew = true;
                CheckFit(position, target.After, plan.Now);
                (target.Change ??= new FeedChange { Batches = new(1) }).Batches!.Add(item.Batch);
                target.After = WithinQuotas(position, target, target.After.With(item, plan.Now), plan.Now);
            }
        }

        IsDuplicate = firstOld is not null;
        if (firstOld is { } old && anyNew)
        {
            const string Problem = "was stored before, but the request has new batches too";
            throw Unexpected(old, targets[batches.Items[old].Feed], Problem);
        }

        if (!IsDuplicate)
        {
            Stage(plan, targets);
        }
    }

    private static bool NeedsPreRead(StateMachine? machine) =>
        machine is LiveFeed { Committed.Settings: { HasDuration: true } or { IsMerged: true } };

    private Target Open(Plan plan, string name)
    {
        if (plan.Open(name) is { } draft)
        {
            var metadata = draft.Metadata as FeedMetadata ?? throw LiveFeed.NotAFeed(draft.Machine, name);
            return new Target { Draft = draft, Feed = (LiveFeed)draft.Machine, Before = metadata, After = metadata };
        }

        appender.Caller.RequireCreation(name);
        LiveFeed feed = appender.Feeds.Create(name, FeedConfiguration.Default);
        return new Target { Feed = feed, Before = feed.Committed, After = feed.Committed };
    }

    private void Stage(Plan plan, Target[] targets)
    {
        (int newFeeds, Usage growth, string? unbounded) = (0, default, null);
        for (int i = 0; i < targets.Length; i++)
        {
            ref Target target = ref targets[i];
            if (target.Feed.Outbox is { IsFull: true, Failure: { } failure })
            {
                throw RejectedException.StorageFailed(
                    $"the limit events of feed \"{Names[i]}\" cannot be kept ({failure})", isWrite: true);
            }

            target.Growth = target.Feed.Growth(target.Before, target.After, _growth?[i]);
            growth += target.Draft is null ? target.Growth + target.Feed.Usage : target.Growth;
            newFeeds += target.Draft is null ? 1 : 0;
            unbounded ??= target.Growth.Samples > 0 && target.After.Settings.IsUnbounded ? Names[i] : null;
        }

        plan.RequireRoom(newFeeds, growth, unbounded);
        foreach (Target target in targets)
        {
            Draft draft = target.Draft ?? plan.Create(target.Feed);
            if (target.Change is { } change)
            {
                plan.Append(
                    draft, new FeedEntry(change, target.Before.Total) { After = target.After, Growth = target.Growth });
            }
        }
    }

    /// <summary>The index at which an old batch was stored, or null for a new one.</summary>
    private long? Recognise(int position, in Target target)
    {
        ref readonly CheckedBatch item = ref batches.Items[position];
        if (!item.Batch.HasOffset)
        {
            return null;
        }

        // A producer that gave way to an earlier batch of this request is forgotten only once the request is counted.
        ProducerHistory history = target.After.Producers[item.Batch.Producer];
        if (target.Change?.ForgottenProducers?.Contains(item.Batch.Producer) == true)
        {
            throw TooManyProducers(position, target.After.Producers.Count + 1);
        }

        return item.Batch.Offset == (ulong)history.Offset ? null : history.Recognise(item) ?? throw Unexpected(
            position,
            target,
            item.Batch.Offset > (ulong)history.Offset
                ? "would leave a gap"
                : $"is not one of its last {ProducerHistory.Remembered:N0} batches sent again");
    }

    private void CheckFit(int position, FeedMetadata feed, long now)
    {
        ref readonly CheckedBatch item = ref batches.Items[position];
        bool background = item.Batch.Background.Count > 0;
        if (background && feed.Settings.IsMerged)
        {
            throw Refuse(RefusalKind.FailedPrecondition, position, $"it takes no background: {MergedContents.NoOrder}");
        }

        if (feed.HasBackground == !background)
        {
            throw Refuse(
                RefusalKind.FailedPrecondition,
                position,
                $"its samples have {(background ? "no " : "")}background, and a feed has it on all or on none");
        }

        if (item.Batch.HasSourcePosition && feed.Producers[item.Batch.Producer].SourcePosition is { } last
            && item.Batch.SourcePosition <= last)
        {
            throw Refuse(
                RefusalKind.FailedPrecondition,
                position,
                $"source_position is {item.Batch.SourcePosition}, but producer \"{item.Batch.Producer}\" is at {last}");
        }

        if (feed.Settings is { HasDuration: true, GreatestLead: var lead } && item.NewestTime is { } newest
            && newest > now + lead.Nanos())
        {
            int index = item.Batch.TimesUnixNanos.IndexOf(newest);
            throw Refuse(
                RefusalKind.InvalidArgument,
                position,
                $"times_unix_nanos[{index}] is {(newest - now) / 1e9:#,0.###} s ahead of the server's clock; the "
                + $"limit is {lead.TotalSeconds:#,0.###} s, since a later time would empty the window",
                index);
        }
    }

    private FeedMetadata WithinQuotas(int position, in Target target, FeedMetadata feed, long now)
    {
        if (feed.Producers.Count > Math.Max(Quotas.MaxProducersPerFeed, target.After.Producers.Count))
        {
            string idle = feed.Producers.Displaceable(now) ?? throw TooManyProducers(position, feed.Producers.Count);
            (target.Change!.ForgottenProducers ??= []).Add(idle);
            feed = feed with { Producers = feed.Producers.Without([idle]) };
        }

        return feed.States.Count > Math.Max(Quotas.MaxStatesPerFeed, target.After.States.Count)
            && (feed = feed.WithoutStatesBefore(target.Feed.HeldFrom(feed))).States.Count > Quotas.MaxStatesPerFeed
            ? throw CheckedBatches.TooManyStates(target.Feed.Name, position, feed.States.Count, Quotas)
            : feed;
    }

    private RejectedException TooManyProducers(int position, int count) => Refuse(
        RefusalKind.ResourceExhausted,
        position,
        $"it would have {count:N0} producers; the limit is {Quotas.MaxProducersPerFeed:N0}; "
        + "forget some with ForgetProducer (riskgrpc producers forget)");

    private RejectedException Unexpected(int position, in Target target, string problem)
    {
        Batch batch = batches.Items[position].Batch;
        long stored = target.Before.Producers[batch.Producer].Offset;
        string message =
            $"the batch of producer \"{batch.Producer}\" at offset {batch.Offset} {problem}; expected offset {stored}";
        return new(Refuse(RefusalKind.FailedPrecondition, position, message).Refusal with { ExpectedOffset = stored });
    }

    private RejectedException Refuse(RefusalKind kind, int position, string problem, int? index = null) =>
        RejectedException.OfBatch(kind, batches.Items[position].Batch.Feed, position, problem, index);

    /// <summary>One feed's share of the request, while the request may still be refused.</summary>
    private struct Target
    {
        public Draft? Draft;
        public LiveFeed Feed;
        public FeedMetadata Before, After;
        public FeedChange? Change;
        public Usage Growth;
    }
}
