using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>A stream's samples, kept so that adding one and reading a measure each cost O(log n).</summary>
/// <remarks>
/// Samples are sorted only as far down as measures read, so a first read takes a pass. Not safe for use by two threads
/// at once, not even for reading.
/// </remarks>
public sealed class LossWindow
{
    private readonly WindowContents _contents;

    /// <summary>An empty window that keeps every sample.</summary>
    public LossWindow()
        : this(new WindowSettings())
    {
    }

    /// <summary>An empty window.</summary>
    /// <exception cref="ArgumentException">The settings are out of range, or exclude each other.</exception>
    public LossWindow(WindowSettings settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        Settings = settings.Fault is { } fault ? throw new ArgumentException(fault, nameof(settings)) : settings;
        _contents = settings.SignificantDigits > 0
            ? new MergedContents(settings.SignificantDigits)
            : new OrderedContents(settings);
    }

    /// <summary>Which samples the window keeps.</summary>
    public WindowSettings Settings { get; private set; }

    /// <summary>The samples in the window, those of weight 0 included.</summary>
    public long Count => _contents.Count;

    /// <summary>All samples ever added. A sample's index is its place among them, from 0.</summary>
    public long Total => _contents.Total;

    /// <summary>The samples that were already outside the duration when they were added.</summary>
    public long Late => _contents.Late;

    /// <summary>The latest time of any sample added; null if none had a time.</summary>
    public long? NewestTimeUnixNanos => _contents.NewestTime == SampleArrays.NoTime ? null : _contents.NewestTime;

    /// <summary>
    /// The law of the samples, for a measure or an order to read. It follows the window as it changes.
    /// </summary>
    public Distribution Distribution => _contents.Law;

    internal EmpiricalDistribution Empirical => _contents.Law;

    /// <summary>Whether the samples have a background; null until the first one is added.</summary>
    internal bool? HasBackground { get; private set; }

    /// <summary>The states of the samples now held; empty while no sample has had one.</summary>
    internal IReadOnlyCollection<string> StateNames => _contents.States.Names;

    /// <summary>The entries in memory: fewer than <see cref="Count"/> where samples are merged.</summary>
    internal long HeldCount => _contents.HeldCount;

    /// <summary>No sample with a lower index is in the window. For merged samples it is <see cref="Total"/>.</summary>
    internal long OldestIndex => _contents is OrderedContents ordered ? ordered.OldestIndex : Total;

    /// <summary>What decides the window's memory, now and after more samples.</summary>
    internal WindowFootprint Footprint => _contents.Footprint;

    /// <summary>An upper bound on the bytes held now, with only what reads have built so far.</summary>
    internal long HeldBytes => _contents.HeldBytes;

    /// <summary>Whether a sample has no time, so that a duration would evict it. It takes a pass.</summary>
    internal bool HasUntimedSamples => Ordered.HasUntimedSamples();

    private OrderedContents Ordered =>
        _contents as OrderedContents ?? throw new InvalidOperationException(MergedContents.NoOrder);

    /// <summary>Adds a loss of weight 1, and evicts what leaves the window.</summary>
    /// <exception cref="ArgumentException">The loss is out of range, or the window needs more than a loss.</exception>
    public void Add(double loss)
    {
        if (!(Math.Abs(loss) <= Sample.MaxMagnitude && _contents is OrderedContents ordered && ordered.TrySlide(loss)))
        {
            AddAsColumn(loss);
        }
    }

    /// <summary>Adds a sample, and evicts what leaves the window.</summary>
    /// <exception cref="ArgumentException">The sample is out of range, or does not fit this window.</exception>
    public void Add(Sample sample)
    {
        var boxed = new OneSample(sample);
        Add(OneSample.Columns(in boxed));
    }

    /// <summary>Adds all the samples in order, or none of them.</summary>
    /// <exception cref="ArgumentException">A sample is out of range, or does not fit this window.</exception>
    public void Add(SampleColumns samples)
    {
        Check(samples, needsTimes: Settings.Duration > TimeSpan.Zero);
        if (!samples.Losses.IsEmpty)
        {
            HasBackground = !samples.Background.IsEmpty;
            _contents.Add(samples);
        }
    }

    /// <summary>Whether a sample now held is in this state.</summary>
    internal bool HasState(string name) => _contents.States.Find(name) is not null;

    /// <summary>
    /// Changes the count and the duration. A narrower window evicts at once, and a duration evicts the samples that
    /// have no time. A wider one fills with later samples.
    /// </summary>
    /// <exception cref="ArgumentException">The settings are out of range, or the samples are merged.</exception>
    internal void Resize(long count, TimeSpan duration)
    {
        WindowSettings settings = Settings with { Count = count, Duration = duration };
        Settings = settings.Fault is { } fault ? throw new ArgumentException(fault) : settings;
        (_contents as OrderedContents)?.Resize(settings);
    }

    /// <summary>
    /// How many of the samples now held would leave if so many more came, the latest with this time. It takes time in
    /// proportion to the answer.
    /// </summary>
    internal long CountEvicted(long arriving, long? newestTimeUnixNanos) =>
        (_contents as OrderedContents)?.CountLeaving(
            Total + arriving, Math.Max(newestTimeUnixNanos ?? SampleArrays.NoTime, _contents.NewestTime)) ?? 0;

    /// <summary>Whether a window of merged samples has the entry that this sample would join.</summary>
    internal bool HasEntryFor(double loss, string state) => ((MergedContents)_contents).HasEntryFor(loss, state);

    /// <summary>Gives the next sample this index, as a replay does where earlier samples are gone.</summary>
    internal void SkipTo(long index) => Ordered.SkipTo(index);

    /// <summary>Evicts the oldest sample, for an owner that decides itself what leaves.</summary>
    internal void RemoveOldest() => Ordered.RemoveOldest();

    /// <summary>Restores, after a replay, what only the samples that are gone could tell.</summary>
    internal void Resume(long late, long? newestTimeUnixNanos) =>
        _contents.Resume(late, newestTimeUnixNanos ?? SampleArrays.NoTime);

    /// <summary>The sample with this index, as it was added or amended, if it is in the window.</summary>
    internal bool TryGet(long index, out Sample sample) => Ordered.TryGet(index, out sample);

    /// <summary>Replaces a sample that is in the window. It keeps its time.</summary>
    internal void Amend(long index, Sample sample)
    {
        var boxed = new OneSample(sample);
        Check(OneSample.Columns(in boxed), needsTimes: false);
        Ordered.Amend(index, sample);
    }

    /// <summary>The samples in arrival order, with their weights as they were added.</summary>
    internal SampleArrays Export() => Ordered.Export(state: null, decayed: false);

    internal MergedState ExportMerged() => ((MergedContents)_contents).Export();

    /// <summary>Fills a new window of merged samples.</summary>
    internal void RestoreMerged(MergedState state) => ((MergedContents)_contents).Restore(state);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddAsColumn(double loss) => Add(new SampleColumns { Losses = new(in loss) });

    private void Check(in SampleColumns samples, bool needsTimes)
    {
        bool background = !samples.Background.IsEmpty;
        string? fault = samples.Fault ?? (samples.Losses.IsEmpty ? null
            : needsTimes && (samples.TimesUnixNanos.IsEmpty || samples.TimesUnixNanos.Contains(SampleArrays.NoTime))
                ? "a window with a duration needs a time on every sample"
            : background && _contents is MergedContents
                ? $"background needs single samples, but {MergedContents.NoOrder}"
            : HasBackground == !background ? "a window has background on all its samples or on none"
            : null);
        if (fault is not null)
        {
            throw new ArgumentException($"{fault}; the window is unchanged", nameof(samples));
        }
    }

    /// <summary>A sample's fields, laid out so that each can serve as a column of one.</summary>
    private readonly struct OneSample(Sample sample)
    {
        private readonly double _loss = sample.Loss, _weight = sample.Weight, _background = sample.Background ?? 0;
        private readonly long _time = sample.TimeUnixNanos ?? SampleArrays.NoTime;
        private readonly string _state = sample.State;
        private readonly bool _hasBackground = sample.Background.HasValue;

        public static SampleColumns Columns(ref readonly OneSample one) => new()
        {
            Losses = new(in one._loss),
            Weights = new(in one._weight),
            TimesUnixNanos = new(in one._time),
            States = new(in one._state),
            Background = one._hasBackground ? new(in one._background) : default(ReadOnlySpan<double>),
        };
    }
}
