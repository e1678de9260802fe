namespace RiskGrpc.Core;

/// <summary>Which times a timeline keeps. The default keeps every time, exactly.</summary>
public sealed class TimelineSettings
{
    /// <summary>
    /// Keep the root's latest so many complete times, and drop older ones from every node; 0 for all.
    /// </summary>
    public long WindowCount { get; init; }

    /// <summary>Round each time down to a multiple of this, from 1970-01-01 UTC; zero for exact times.</summary>
    public TimeSpan Interval { get; init; }

    internal long IntervalNanos => Math.Max(Interval.Ticks * TimeSpan.NanosecondsPerTick, 1);

    internal TimelineSettings Checked() =>
        WindowCount < 0
            ? throw new BookException(BookFault.Invalid, $"window_count is {WindowCount}; it cannot be negative")
        : Interval < TimeSpan.Zero || Interval.TotalDays > 36_525
            ? throw new BookException(BookFault.Invalid, $"interval is {Interval}; it lies between 0 and 100 years")
        : this;

    internal long RoundDown(long time) =>
        time % IntervalNanos is var past && past < 0 ? time - past - IntervalNanos : time - past;
}
