using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// The samples of a window, already checked. The queue holds them all; trees and block summaries are built from it
/// when a read first needs them, and are then kept up to date.
/// </summary>
internal abstract class WindowContents
{
    // Up to this size a tree costs too little for the blocks to be worth having as well.
    private const int Small = 256;

    private EmpiricalDistribution? _law;
    private BlockSummaries? _summaries;
    private RevisionCache? _cache;
    private int _weightless, _weighted;

    protected WindowContents() => Sorted = new(this);

    public SampleQueue Queue { get; private set; } = new();

    public Decay Decay { get; protected set; }

    public SortedLosses Sorted { get; private set; }

    public StateTrees States { get; private set; } = new();

    public EmpiricalDistribution Law => _law ??= new(this, state: null);

    /// <summary>Changes whenever the samples do.</summary>
    public long Version { get; private set; }

    /// <summary>What models have made of this version: room for a few of the window's own size.</summary>
    public RevisionCache Cache => _cache ??= new(mostBytes: 16_384 + (256L * Queue.Count), CacheBudget.OfProcess);

    public long Total { get; protected set; }

    public long Late { get; protected set; }

    public long NewestTime { get; protected set; } = SampleArrays.NoTime;

    public abstract long Count { get; }

    public long HeldCount => Queue.Count;

    /// <summary>Whether every weight is 1 or 0.</summary>
    public bool HasUnitWeights => _weighted == 0 && Decay.HalfLife == 0;

    /// <summary>The entries whose weight is not 0 before any decay.</summary>
    public int CountWithWeight => Queue.Count - _weightless;

    /// <summary>Whether the tree answers for the mean and the extremes, in place of the blocks.</summary>
    public bool PrefersTree => !HasUnitWeights || Queue.Count <= Small;

    public Spread Spread => Summarise<SpreadSummariser, Spread>(default);

    public double Min => PrefersTree ? Sorted.Whole().Min : Sorted.WholeIfKept?.Min ?? Spread.Min;

    public double Max => PrefersTree ? Sorted.Whole().Max : Sorted.HasTree ? Sorted.FromTop(0) : Spread.Max;

    /// <summary>The first position whose sample decay may have left some weight.</summary>
    public int FirstWithWeight => Decay.HalfLife == 0 ? 0 : Queue.PositionFrom(Decay.FirstWithWeight);

    public virtual WindowFootprint Footprint => new()
    {
        Entries = Queue.Count,
        MostEntries = long.MaxValue,
        Slots = Queue.Capacity,
        Columns = Queue.Columns | (States.IsSplit ? OptionalColumns.States : 0),
        Decays = Decay.HalfLife > 0,
        States = States.Ids,
        StateCharacters = States.Characters,
    };

    public long HeldBytes => Footprint.SampleBytes + Sorted.Bytes + States.TreeBytes
        + (_summaries is null ? 0 : BlockSummaries.MostBytes(Queue.Capacity))
        + (_cache?.Bytes ?? 0) + (Followers?.Sum(follower => follower.Bytes) ?? 0);

    /// <summary>The windows of its latest samples that models read, the last one used first.</summary>
    protected List<LatestWindow>? Followers { get; set; }

    protected bool HasTrees => Sorted.HasTree || States.HasTrees;

    public abstract void Add(in SampleColumns samples);

    public virtual void Resume(long late, long newestTime) =>
        (Late, NewestTime) = (late, Math.Max(NewestTime, newestTime));

    public OrderTree TreeOf(StateGroup state) => States.TreeOf(state, this);

    /// <summary>The summary of all the samples that have weight, in arrival order.</summary>
    public TSummary Summarise<TRule, TSummary>(TRule rule)
        where TRule : struct, ISummariser<TSummary>, IEquatable<TRule>
        where TSummary : struct =>
        (_summaries ??= new(this)).Summarise<TRule, TSummary>(rule);

    /// <summary>A deep copy, to be read and never added to.</summary>
    public virtual WindowContents Clone()
    {
        var copy = (WindowContents)MemberwiseClone();
        (copy.Queue, copy.Sorted, copy.States) = (Queue.Clone(), Sorted.CloneFor(copy), States.CloneWithoutTrees());
        (copy._law, copy._summaries, copy.Followers, copy._cache) = (null, null, null, Cache.ForCopy());
        return copy;
    }

    /// <summary>Counts in a sample that has joined the queue, and whose state is held.</summary>
    protected void Enter(long index, in HeldSample sample)
    {
        Tally(sample.Weight, 1);
        if (HasTrees && Decay.Apply(sample.Weight, index) is var weight and > 0)
        {
            Sorted.Insert(sample.Loss, weight);
            States.Insert(sample.State, sample.Loss, weight);
        }
    }

    /// <summary>Counts out a sample that is about to leave the queue.</summary>
    protected void Leave(long index, in HeldSample sample)
    {
        Tally(sample.Weight, -1);
        if (HasTrees && Decay.Apply(sample.Weight, index) is var weight and > 0)
        {
            Sorted.Remove(sample.Loss, weight);
            States.Remove(sample.State, sample.Loss, weight);
        }

        States.Release(sample.State);
    }

    /// <summary>Puts a sample, whose state is held, in the place of another.</summary>
    protected void Replace(int position, in HeldSample sample)
    {
        long index = Queue.IndexAt(position);
        Leave(index, Queue[position]);
        Queue.Set(position, sample);
        Enter(index, sample);
        Edited(position);
    }

    /// <summary>Evicts a sample out of turn. <see cref="SampleQueue.Tidy"/> must follow.</summary>
    protected void Strike(int position)
    {
        Leave(Queue.IndexAt(position), Queue[position]);
        Queue.Strike(position);
        Edited(position);
    }

    protected void DropTrees()
    {
        Sorted.Drop();
        States.DropTrees();
    }

    protected void MoveEpoch(Decay next)
    {
        if (next.Epoch != Decay.Epoch)
        {
            Reweigh(next.Epoch - Decay.Epoch);
            Decay = next;
        }
    }

    /// <summary>Ends every change, which brought so many samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void EndChange(int samples)
    {
        _cache?.Retire();
        (Version, _cache) = (Version + 1, null);
        if (Followers is [.., var unused] && unused.IsAbandoned)
        {
            Followers.Remove(unused);
        }

        Sorted.Age(samples);
        States.Age(samples, Queue.Count);
        if (_summaries is { IsObsolete: true })
        {
            _summaries = null;
        }
    }

    private void Edited(int position)
    {
        _summaries?.Invalidate(position);
        for (int k = 0; k < Followers?.Count; k++)
        {
            Followers[k].Edited(Queue.IndexAt(position));
        }
    }

    private void Reweigh(double halvings)
    {
        // It runs a million times, but too rarely for the JIT to learn that it is hot.
        Func<double, double> image =
            [MethodImpl(MethodImplOptions.AggressiveOptimization)] (weight) => Decay.Halved(weight, halvings);
        Sorted.Reweigh(image);
        States.Reweigh(image);
        _summaries?.InvalidateAll();
    }

    private void Tally(double weight, int sign)
    {
        if (weight != 1)
        {
            (weight == 0 ? ref _weightless : ref _weighted) += sign;
        }
    }
}
