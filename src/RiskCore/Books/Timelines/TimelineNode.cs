using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>A group's loss at one time, and how many of its positions have a value there.</summary>
internal readonly record struct TimeTotal(ExactSum Sum, int Positions);

/// <summary>
/// A node of a timeline. Its samples are its values up to <see cref="CompleteThrough"/>. Once somebody reads them it
/// keeps them in a window too, and passes each change on to that.
/// </summary>
internal sealed class TimelineNode(string path, BookNode? parent, bool isPosition, StrongBox<bool> rehearsing)
    : BookNode(path, parent, isPosition)
{
    /// <summary>What <see cref="Awaited"/> is while no position is open.</summary>
    public const long NoneOpen = long.MaxValue;

    private const long NoTime = SampleArrays.NoTime;

    private readonly SortedSet<(long Time, TimelineNode Node)>? _open = isPosition ? null : new(ByTime);
    private TimeSeries<double>? _own = isPosition ? new() : null;
    private TimeSeries<TimeTotal>? _totals = isPosition ? null : new();
    private LossWindow? _window;

    public static IComparer<(long Time, TimelineNode Node)> ByTime { get; } =
        Comparer<(long Time, TimelineNode Node)>.Create((a, b) =>
            a.Time != b.Time ? a.Time.CompareTo(b.Time) : NodePath.Order.Compare(a.Node.Path, b.Node.Path));

    /// <summary>How far it is complete. For a position, that is the time which it has reached.</summary>
    public long CompleteThrough { get; private set; } = NoTime;

    /// <summary>The earliest time that an open position at or beneath it has reached.</summary>
    public long Awaited { get; private set; } = NoneOpen;

    public int CompleteCount { get; private set; }

    public int TimeCount => _own?.Count ?? _totals!.Count;

    public int Pending => TimeCount - CompleteCount;

    public long FirstTime => _own?.FirstTime ?? _totals!.FirstTime;

    public long LastTime => _own?.LastTime ?? _totals!.LastTime;

    public long LastCompleteTime => _own?.TimeAtOrBefore(CompleteThrough) ?? _totals!.TimeAtOrBefore(CompleteThrough);

    /// <summary>The values that came for times already dropped.</summary>
    public long Late { get; set; }

    /// <summary>
    /// The samples that the book's window has dropped, which is also the index of the first one left.
    /// </summary>
    public long Dropped { get; set; }

    public TimelineNode? Above => (TimelineNode?)Parent;

    public override long SortedSamples => _window?.Count ?? 0;

    public LossWindow Window => _window ??= NewWindow();

    /// <summary>The window, if changes must be passed on to it.</summary>
    private LossWindow? Following => rehearsing.Value ? null : _window;

    public override void ForgetDistribution() => _window = rehearsing.Value ? _window : null;

    /// <summary>A position's value at a time.</summary>
    public double? ValueAt(long time) => _own!.Find(time);

    public IEnumerable<(long Time, TimeTotal Total)> Between(long after, long through) =>
        _totals?.Between(after, through) ?? AsTotals(_own!.Between(after, through));

    /// <summary>All its values as they are now, for any thread to read.</summary>
    public IEnumerable<(long Time, TimeTotal Total)> Share() =>
        _totals?.Share().Between(NoTime, long.MaxValue) ?? AsTotals(_own!.Share().Between(NoTime, long.MaxValue));

    /// <summary>The open positions at or beneath it that have not reached a time.</summary>
    public IEnumerable<TimelineNode> Behind(long time) =>
        Awaited == NoneOpen || (Awaited >= time && Awaited != NoTime) ? []
        : _open is null ? [this]
        : _open.TakeWhile(child => child.Time < time || child.Time == NoTime)
            .SelectMany(child => child.Node.Behind(time));

    /// <summary>Replaces one position's value in a group's total. Null stands for none.</summary>
    public void Replace(long time, double? removed, double? added)
    {
        TimeTotal old = _totals!.Find(time) ?? default;
        int positions = old.Positions + (added is null ? 0 : 1) - (removed is null ? 0 : 1);
        Set(time, positions == 0 ? null : new(old.Sum.Plus(-removed ?? 0).Plus(added ?? 0), positions));
    }

    /// <summary>Sets or removes what this node alone has at a time.</summary>
    public void Set(long time, TimeTotal? total)
    {
        int before = TimeCount;
        Store(time, total);
        if (time > CompleteThrough)
        {
            return;
        }

        CompleteCount += TimeCount - before;
        if (Following is not { } window)
        {
            return;
        }

        if (TimeCount == before && total is { } amended)
        {
            window.Amend(IndexOf(time), new Sample(amended.Sum.Rounded));
        }
        else if (TimeCount > before && time > (window.NewestTimeUnixNanos ?? NoTime))
        {
            window.Add(new Sample(total!.Value.Sum.Rounded) { TimeUnixNanos = time });
        }
        else
        {
            // A window has no room between two samples.
            _window = null;
        }
    }

    /// <summary>Drops the earliest time.</summary>
    public void DropFirst()
    {
        long time = FirstTime;
        Store(time, null);
        if (time <= CompleteThrough)
        {
            (CompleteCount, Dropped) = (CompleteCount - 1, Dropped + 1);
            Following?.RemoveOldest();
        }
    }

    /// <summary>Moves the end of the samples. Only an undo moves it back.</summary>
    public void CompleteTo(long time)
    {
        if (time < CompleteThrough)
        {
            CompleteCount -= Between(time, CompleteThrough).Count();
            ForgetDistribution();
        }

        foreach ((long completed, TimeTotal total) in Between(CompleteThrough, time))
        {
            CompleteCount++;
            Following?.Add(new Sample(total.Sum.Rounded) { TimeUnixNanos = completed });
        }

        CompleteThrough = time;
    }

    /// <summary>Says how far an open position has come, or with <see cref="NoneOpen"/> closes it.</summary>
    public void Await(long time)
    {
        if (time == Awaited)
        {
            return;
        }

        SortedSet<(long Time, TimelineNode Node)>? siblings = Above?._open;
        siblings?.Remove((Awaited, this));
        Awaited = time;
        if (time != NoneOpen)
        {
            siblings?.Add((time, this));
        }

        Above?.Await(siblings!.Count == 0 ? NoneOpen : siblings.Min.Time);
    }

    private static IEnumerable<(long, TimeTotal)> AsTotals(IEnumerable<(long Time, double Loss)> values) =>
        values.Select(value => (value.Time, new TimeTotal(new ExactSum(value.Loss), 1)));

    private void Store(long time, TimeTotal? total)
    {
        (_own, _totals) = (_own?.Writable(), _totals?.Writable());
        _own?.Set(time, total?.Sum.Rounded);
        _totals?.Set(time, total);
    }

    private LossWindow NewWindow()
    {
        long[] times = new long[CompleteCount];
        double[] losses = new double[CompleteCount];
        int at = 0;
        foreach ((long time, TimeTotal total) in Between(NoTime, CompleteThrough))
        {
            (times[at], losses[at++]) = (time, total.Sum.Rounded);
        }

        var window = new LossWindow();
        window.SkipTo(Dropped);
        window.Add(new SampleColumns { Losses = losses, TimesUnixNanos = times });
        return window;
    }

    private long IndexOf(long time)
    {
        long low = _window!.OldestIndex;
        for (long high = _window.Total - 1; low < high;)
        {
            long middle = low + ((high - low) / 2);
            _window.TryGet(middle, out Sample sample);
            (low, high) = sample.TimeUnixNanos < time ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
