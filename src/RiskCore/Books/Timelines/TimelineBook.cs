using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// A book whose scenarios are times, which positions report separately. A position has reached its latest time. A node
/// is complete up to the earliest time that its open positions have reached, and never less far than before. Its
/// samples are its complete times; a position with no value at one of them counts 0 there.
/// </summary>
public sealed class TimelineBook : LossBook
{
    private const int MostWaitedFor = 10, ValuesPerRecord = 1 << 16;

    // Blocks are not always full, and each node has a few lists of its own.
    private const int BytesPerValue = 20, BytesPerTotal = 48, BytesPerSeries = 400;

    private readonly TimelineWriter _writer;
    private readonly StrongBox<bool> _rehearsing;

    /// <summary>An empty book.</summary>
    /// <exception cref="BookException">The settings are out of range.</exception>
    public TimelineBook(TimelineSettings settings)
        : this(new BookHead(0) { Timeline = (settings ?? throw new ArgumentNullException(nameof(settings))).Checked() })
    {
    }

    internal TimelineBook(BookHead head)
        : this(head, new StrongBox<bool>())
    {
    }

    private TimelineBook(BookHead head, StrongBox<bool> rehearsing)
        : base(new Hierarchy((path, parent, isPosition) => new TimelineNode(path, parent, isPosition, rehearsing)))
    {
        (Revision, Settings, _rehearsing) = (head.Revision, head.Timeline!, rehearsing);
        _writer = new TimelineWriter(Nodes, Settings, head.DroppedThrough);
    }

    /// <summary>Which times it keeps.</summary>
    public TimelineSettings Settings { get; }

    internal override long Bytes =>
        Nodes.Bytes + ((long)Nodes.All.Count * BytesPerSeries) + (_writer.Values * BytesPerValue)
        + (_writer.Totals * BytesPerTotal);

    // Enough for every group, or nodes with limits could evict each other at each update.
    private protected override long SortedBetweenSweeps =>
        Math.Max(base.SortedBetweenSweeps, Bytes / BytesPerSortedSample);

    /// <summary>The times of a node that are not complete yet, and so are not among its samples.</summary>
    /// <exception cref="BookException">There is no such node.</exception>
    public int Pending(string node) => ((TimelineNode)Require(node)).Pending;

    /// <summary>The paths of up to ten open positions that have not reached a node's latest time.</summary>
    /// <exception cref="BookException">There is no such node.</exception>
    public IReadOnlyList<string> WaitingFor(string node) => CountsOf(Require(node)).WaitingFor;

    internal override void SetRehearsing(bool isRehearsing) => _rehearsing.Value = isRehearsing;

    internal override void Check(BookUpdate update, BookQuotas quotas) => TimelineCheck.Run(this, update, quotas);

    internal override long Growth(BookUpdate update) => update.Positions.Sum(position =>
    {
        int depth = NodePath.Depth(position.Path);
        return (position.Losses.Length * (BytesPerValue + ((long)depth * BytesPerTotal)))
            + (Contains(position.Path) ? 0 : depth * (Hierarchy.BytesOf(position.Path) + BytesPerSeries));
    });

    internal override LossWindow WindowOf(BookNode? node)
    {
        if (node is null)
        {
            return new LossWindow();
        }

        MarkRead(node);
        CountSorted(node.SortedSamples == 0 ? ((TimelineNode)node).CompleteCount : 0);
        return ((TimelineNode)node).Window;
    }

    internal override NodeCounts CountsOf(BookNode? node) => node is not TimelineNode known
        ? new(0, 0, 0, null, 0, 0, [])
        : new(
            known.CompleteCount,
            known.CompleteCount + known.Dropped,
            known.Revision,
            known.CompleteCount == 0 ? null : known.LastCompleteTime,
            known.Late,
            known.Pending,
            [.. known.Behind(known.LastTime).Take(MostWaitedFor).Select(position => position.Path)]);

    internal override NodeTable TableOf(BookNode? node)
    {
        var whole = (TimelineNode?)node;
        IEnumerable<(long Time, TimeTotal Total)> totals = whole?.Share() ?? [];
        IEnumerable<BookNode> children = node is null ? [] : Nodes.ChildrenOf(node);
        int count = whole?.CompleteCount ?? 0;
        return new(
            () => new BookScenarios("", count) { TimesUnixNanos = totals.Take(count).Select(t => t.Time).ToArray() },
            Reader(totals),
            [.. children.Select(child => NodeRow.Of(child, Reader(((TimelineNode)child).Share())))]);

        // A child's times up to the node's last complete one are all among the node's.
        static RowReader Reader(IEnumerable<(long Time, TimeTotal Total)> values) => (scenarios, rounded, errors) =>
        {
            ReadOnlySpan<long> times = scenarios.TimesUnixNanos.Span;
            rounded.Clear();
            errors.Clear();
            int at = 0;
            foreach ((long time, TimeTotal total) in values)
            {
                if (times.IsEmpty || time > times[^1])
                {
                    break;
                }

                at += times[at..].IndexOf(time);
                (rounded[at], errors[at]) = (total.Sum.Rounded, total.Sum.Error);
            }
        };
    }

    internal override BookSnapshot Snapshot()
    {
        (NodeRecord Record, IEnumerable<(long Time, TimeTotal Total)> Values)[] nodes =
        [
            .. Nodes.All.Cast<TimelineNode>().Select(node => (
                new NodeRecord(node.Path, node.IsPosition, node.Revision)
                {
                    CompleteThrough = node.CompleteThrough,
                    IsClosed = node.Awaited == TimelineNode.NoneOpen,
                    Late = node.Late,
                    Dropped = node.Dropped,
                },
                node.IsPosition ? node.Share() : [])),
        ];
        return new(
            new BookHead(Revision) { Timeline = Settings, DroppedThrough = _writer.DroppedThrough },
            nodes.SelectMany(node => node.Values.Chunk(ValuesPerRecord).DefaultIfEmpty([]).Select(values =>
                node.Record with
                {
                    Times = Array.ConvertAll(values, value => value.Time),
                    Losses = Array.ConvertAll(values, value => value.Total.Sum.Rounded),
                })));
    }

    internal override void Restore(NodeRecord record)
    {
        var node = (TimelineNode)Nodes.Ensure(record.Path, record.IsPosition, change: null);
        (node.Revision, node.Late, node.Dropped) = (record.Revision, record.Late, record.Dropped);
        node.CompleteTo(record.CompleteThrough);
        for (int k = 0; k < record.Times.Length; k++)
        {
            _writer.Set(node, record.Times.Span[k], record.Losses.Span[k]);
        }

        if (record is { IsPosition: true, IsClosed: false })
        {
            node.Await(record.CompleteThrough);
        }
    }

    private protected override void Make(BookUpdate update, BookQuotas quotas, BookChange change) =>
        _writer.Make(update, quotas, change);
}
