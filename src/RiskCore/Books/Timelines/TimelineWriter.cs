namespace RiskGrpc.Core;

/// <summary>Changes a timeline's nodes: their values, how far they are complete, and what the window drops.</summary>
internal sealed class TimelineWriter(Hierarchy nodes, TimelineSettings settings, long droppedThrough)
{
    private const long NoTime = SampleArrays.NoTime;

    // With a window: the positions that have values, by their first time, so that a drop visits only those it affects.
    private readonly SortedSet<(long Time, TimelineNode Node)> _byFirstTime = new(TimelineNode.ByTime);

    /// <summary>The latest time that the window has dropped.</summary>
    public long DroppedThrough { get; private set; } = droppedThrough;

    /// <summary>The values that positions hold.</summary>
    public long Values { get; private set; }

    /// <summary>The totals that groups hold.</summary>
    public long Totals { get; private set; }

    public void Make(BookUpdate update, BookQuotas quotas, BookChange change)
    {
        Dictionary<TimelineNode, int> pendingBefore = [];
        foreach (string path in update.Remove)
        {
            Remove((TimelineNode)nodes.Find(path)!, change);
        }

        foreach (PositionLosses values in update.Positions)
        {
            var position = (TimelineNode)nodes.Ensure(values.Path, isPosition: true, change);
            TimelineNode? above = position.Above;
            while (above is not null && pendingBefore.TryAdd(above, above.Pending))
            {
                above = above.Above;
            }

            Write(position, values, change);
        }

        foreach (string path in update.Close)
        {
            Await((TimelineNode)nodes.Find(path)!, TimelineNode.NoneOpen, change);
        }

        // Only now, so that the order of the positions within the update does not matter.
        foreach (TimelineNode group in change.Touched.Where(node => !node.IsPosition).Cast<TimelineNode>())
        {
            Complete(group, group.Awaited == TimelineNode.NoneOpen ? group.LastTime : group.Awaited, change);
        }

        nodes.Prune(change);
        DropOldTimes(change);
        foreach ((TimelineNode group, int before) in pendingBefore)
        {
            if (group.Pending > quotas.MaxPendingTimes && group.Pending > before)
            {
                string behind = group.Behind(group.LastTime).First().Path;
                throw new BookException(
                    BookFault.TooLarge,
                    $"{group.Pending:N0} times would be pending; the limit is {quotas.MaxPendingTimes:N0}. "
                    + $"The position \"{behind}\" is behind: write it, close it or remove it",
                    behind);
            }
        }
    }

    /// <summary>Sets a position's value, or with null erases it, and corrects the totals above.</summary>
    public void Set(TimelineNode position, long time, double? loss)
    {
        double? old = position.ValueAt(time);
        if (old == loss)
        {
            return;
        }

        (long first, int count) = (position.FirstTime, position.TimeCount);
        position.Set(time, loss is { } value ? new(new ExactSum(value), 1) : null);
        Account(position, first, count);
        for (TimelineNode? group = position.Above; group is not null; group = group.Above)
        {
            count = group.TimeCount;
            group.Replace(time, old, loss);
            Totals += group.TimeCount - count;
        }
    }

    private static void Await(TimelineNode position, long time, BookChange change)
    {
        long before = position.Awaited;
        position.Await(time);
        change.Touch(position);
        change.OnUndo(() => position.Await(before));
    }

    private static void Complete(TimelineNode node, long time, BookChange change)
    {
        if (node.CompleteThrough is var before && time > before)
        {
            node.CompleteTo(time);
            change.OnUndo(() => node.CompleteTo(before));
        }
    }

    private static void CountLate(TimelineNode position, int late)
    {
        for (TimelineNode? node = position; node is not null; node = node.Above)
        {
            node.Late += late;
        }
    }

    private void Remove(TimelineNode position, BookChange change)
    {
        Await(position, TimelineNode.NoneOpen, change);
        SetAll(position, [.. position.Between(NoTime, long.MaxValue).Select(value => (value.Time, (double?)null))],
            change);
        nodes.Remove(position, change);
    }

    private void Write(TimelineNode position, PositionLosses values, BookChange change)
    {
        List<(long Time, double? Loss)> kept = new(values.Losses.Length);
        long reached = position.CompleteThrough;
        for (int k = 0; k < values.Losses.Length; k++)
        {
            long time = settings.RoundDown(values.TimesUnixNanos.Span[k]);
            reached = Math.Max(reached, time);
            if (time > DroppedThrough)
            {
                kept.Add((time, values.Losses.Span[k]));
            }
        }

        if (values.Losses.Length - kept.Count is > 0 and var late)
        {
            CountLate(position, late);
            change.OnUndo(() => CountLate(position, -late));
        }

        SetAll(position, kept, change);
        Complete(position, reached, change);
        Await(position, reached, change);
    }

    /// <summary>Writes the values, and keeps the list for the ones that they replace.</summary>
    private void SetAll(TimelineNode position, List<(long Time, double? Loss)> values, BookChange change)
    {
        long complete = NoTime;
        for (TimelineNode? group = position.Above; group is not null; group = group.Above)
        {
            complete = Math.Max(complete, group.CompleteThrough);
        }

        for (int k = 0; k < values.Count; k++)
        {
            (long time, double? loss) = values[k];
            double? old = position.ValueAt(time);
            Set(position, time, loss);
            values[k] = (time, old);
            if (time <= complete && old != loss)
            {
                change.Note(new BookAmendment(position.Path, time, old, loss));
            }
        }

        change.OnUndo(() => values.ForEach(value => Set(position, value.Time, value.Loss)));
    }

    private void DropOldTimes(BookChange change)
    {
        var root = (TimelineNode)nodes.Root;
        if (settings.WindowCount == 0 || root.CompleteCount <= settings.WindowCount)
        {
            return;
        }

        long before = DroppedThrough;
        int excess = root.CompleteCount - (int)settings.WindowCount;
        DroppedThrough = root.Between(NoTime, root.CompleteThrough).ElementAt(excess - 1).Time;
        change.OnUndo(() => DroppedThrough = before);
        while (_byFirstTime.Count > 0 && _byFirstTime.Min is var (first, position) && first <= DroppedThrough)
        {
            change.Touch(position);
            for (TimelineNode? node = position; node is not null; node = node.Above)
            {
                if (node.TimeCount > 0 && node.FirstTime <= DroppedThrough)
                {
                    Drop(node, change);
                }
            }
        }
    }

    private void Drop(TimelineNode node, BookChange change)
    {
        List<(long Time, TimeTotal Total)> old = [.. node.Between(NoTime, DroppedThrough)];
        (long first, int count, long dropped) = (node.FirstTime, node.TimeCount, node.Dropped);
        old.ForEach(_ => node.DropFirst());
        Account(node, first, count);
        change.OnUndo(() =>
        {
            (first, count, node.Dropped) = (node.FirstTime, node.TimeCount, dropped);
            node.ForgetDistribution();
            old.ForEach(value => node.Set(value.Time, value.Total));
            Account(node, first, count);
        });
    }

    private void Account(TimelineNode node, long firstBefore, int countBefore)
    {
        if (!node.IsPosition)
        {
            Totals += node.TimeCount - countBefore;
            return;
        }

        Values += node.TimeCount - countBefore;
        if (settings.WindowCount > 0 && node.FirstTime != firstBefore)
        {
            _byFirstTime.Remove((firstBefore, node));
            if (node.TimeCount > 0)
            {
                _byFirstTime.Add((node.FirstTime, node));
            }
        }
    }
}
