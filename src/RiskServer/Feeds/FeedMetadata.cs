using System.Collections.Immutable;
using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Feeds;

/// <summary>All that is needed to accept or refuse a change to a feed, without its window.</summary>
internal sealed record FeedMetadata(FeedConfiguration Settings) : Metadata
{
    /// <summary>Counting alone has evicted every sample before this index.</summary>
    public long FirstHeld { get; private init; }

    /// <summary>Every sample from this index on has a time.</summary>
    public long TimedFrom { get; private init; }

    /// <summary>The latest time of any sample; <see cref="long.MinValue"/> while there is none.</summary>
    public long NewestTime { get; private init; } = long.MinValue;

    /// <summary>The revision of the latest amendment or change of settings since the feed was loaded.</summary>
    public long ReshapedAt { get; private init; }

    public OptionalColumns Columns { get; private init; }

    public bool? HasBackground { get; private init; }

    public ProducerSet Producers { get; init; } = ProducerSet.Empty;

    /// <summary>The index of each state's latest sample. It may list states that have since left the window.</summary>
    public ImmutableDictionary<string, long> States { get; private init; } = [];

    public LimitSet Limits { get; private init; } = LimitSet.Empty;

    public override bool HasLimits => Limits.Count > 0;

    /// <summary>The metadata at a checkpoint, where this is what the entries before it have shown.</summary>
    public FeedMetadata At(Checkpoint checkpoint) => this with
    {
        Total = checkpoint.Total,
        FirstHeld = Settings.IsMerged ? 0 : checkpoint.OldestIndex,
        NewestTime = checkpoint.HasNewestTimeUnixNanos ? checkpoint.NewestTimeUnixNanos : long.MinValue,
        HasBackground = checkpoint.HasHasBackground ? checkpoint.HasBackground : null,
        Producers = ProducerSet.Restore(checkpoint.Producers),
        States = checkpoint.States.ToImmutableDictionary(),
        Limits = LimitSet.Restore(checkpoint.Limits),
    };

    /// <summary>Notes the columns of a batch that a checkpoint has counted, and that ends before an index.</summary>
    public FeedMetadata Seeing(Batch batch, long end) =>
        this with { Columns = Columns | ColumnsOf(batch), TimedFrom = IsTimed(batch) ? TimedFrom : end };

    /// <summary>Counts the samples of a batch that has some.</summary>
    public FeedMetadata With(in CheckedBatch item, long now, bool countsProducer = true)
    {
        Batch batch = item.Batch;
        ImmutableDictionary<string, long> states = States;
        if (item.States is not null)
        {
            foreach ((string state, int last) in item.States)
            {
                states = state.Length > 0 ? states.SetItem(state, Total + last) : states;
            }
        }

        long total = Total + item.Count;
        return this with
        {
            Total = total,
            FirstHeld = Math.Max(FirstHeld, total - Settings.CountBound),
            TimedFrom = IsTimed(batch) ? TimedFrom : total,
            NewestTime = Math.Max(NewestTime, item.NewestTime ?? (Settings.HasDuration ? now : long.MinValue)),
            Columns = Columns | ColumnsOf(batch),
            HasBackground = batch.Background.Count > 0,
            States = states,
            Producers = countsProducer && batch.HasOffset ? Producers.With(item, Total, now) : Producers,
        };
    }

    /// <summary>Takes what a change does besides its batches, which are already counted.</summary>
    public FeedMetadata With(FeedChange change, long revision)
    {
        FeedMetadata after =
            change.ForgottenProducers is { } gone ? this with { Producers = Producers.Without(gone) } : this;
        return change switch
        {
            { SetLimit: { } limit } => after with { Limits = Limits.With(limit, revision) },
            { DeleteLimit: { } name } => after with { Limits = Limits.Without(name) },
            { Settings.Settings: { } settings } => after with
            {
                Settings = settings,
                ReshapedAt = revision,
                FirstHeld = Math.Max(FirstHeld, Total - settings.CountBound),
            },
            { Amendment: { New: var sample, Index: var index } } => after with
            {
                ReshapedAt = revision,
                Columns = Columns | (sample.Weight == 1 ? 0 : OptionalColumns.Weights)
                    | (sample.State.Length == 0 ? 0 : OptionalColumns.States),
                States = sample.State.Length == 0
                    ? States
                    : States.SetItem(sample.State, Math.Max(index, States.GetValueOrDefault(sample.State))),
            },
            _ => after,
        };
    }

    public FeedMetadata WithoutStatesBefore(long index) => this with
    {
        States = States.RemoveRange(States.Where(pair => pair.Value < index).Select(pair => pair.Key)),
    };

    /// <summary>Writes its part of a checkpoint. Limits are written with their statuses, by their monitor.</summary>
    public void Save(Checkpoint checkpoint)
    {
        checkpoint.Total = Total;
        if (HasBackground is { } background)
        {
            checkpoint.HasBackground = background;
        }

        checkpoint.Producers.AddRange(Producers.All.Select(pair => pair.Value.ToRecord(pair.Key)));
        checkpoint.States.Add(States);
    }

    private bool IsTimed(Batch batch) => batch.TimesUnixNanos.Count > 0 || Settings.HasDuration;

    private OptionalColumns ColumnsOf(Batch batch) =>
        (batch.Weights.Count > 0 ? OptionalColumns.Weights : 0) | (IsTimed(batch) ? OptionalColumns.Times : 0)
        | (batch.States.Count > 0 ? OptionalColumns.States : 0)
        | (batch.Background.Count > 0 ? OptionalColumns.Background : 0);
}
