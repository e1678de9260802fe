using System.Numerics.Tensors;

namespace RiskGrpc.Core;

// What leaves the window, and when.
internal sealed partial class OrderedContents
{
    // After so many evictions in one change, it pays to count how many more will follow.
    private const int ManyEvictions = 2048;

    private long _countLimit, _duration;

    // A sample that came after a newer one expires before its turn in the queue: indices, by time.
    private PriorityQueue<long, long>? _stragglers;

    // Where the change under way will end, and how many samples it has evicted.
    private long _finalTotal, _finalTime;
    private int _evicted;

    public void Resize(WindowSettings settings)
    {
        _duration = settings.Duration.Ticks * TimeSpan.NanosecondsPerTick;
        _countLimit = WindowFootprint.MostEntriesOf(settings);
        _stragglers = null;
        BeginChange(Total, []);
        if (_duration > 0 && Queue.Length > 0)
        {
            SweepExpired();
        }

        Evict();
        Queue.Limit(_countLimit);
        EndChange(0);
    }

    public void RemoveOldest()
    {
        BeginChange(Total, []);
        EvictFirst();
        EndChange(1);
    }

    public bool HasUntimedSamples() =>
        Enumerable.Range(0, Queue.Length).Any(at => Queue.TimeAt(at) == SampleArrays.NoTime && !Queue.IsStruck(at));

    /// <summary>How many samples would be gone at this total and this newest time.</summary>
    public int CountLeaving(long total, long newest)
    {
        int leaving = 0, position = 0;
        for (; position < Queue.Length && (Queue.IsStruck(position) || IsOutside(position, total, newest)); position++)
        {
            leaving += Queue.IsStruck(position) ? 0 : 1;
        }

        // Whatever expires behind a sample that stays is a straggler.
        if (position == Queue.Length || !HasExpiredStraggler(newest))
        {
            return leaving;
        }

        long staying = Queue.IndexAt(position);
        List<(long Index, long Time)> expired = [];
        while (expired.Count < ManyEvictions && HasExpiredStraggler(newest))
        {
            _stragglers!.TryDequeue(out long index, out long time);
            expired.Add((index, time));
        }

        expired.ForEach(item => _stragglers!.Enqueue(item.Index, item.Time));
        IEnumerable<(long Index, long Time)> candidates =
            expired.Count < ManyEvictions ? expired : _stragglers!.UnorderedItems;
        return leaving + candidates.Count(item => item.Index > staying && HasExpired(item.Time, newest));
    }

    /// <summary>Whether sorting what stays costs less than taking so many samples out of the trees.</summary>
    private bool IsBulk(int leaving) => leaving >= Math.Max(Queue.Count / 4, 256);

    // Unsigned, since two times can be further apart than a long holds.
    private bool HasExpired(long time, long newest) =>
        _duration > 0 && ((ulong)(newest - time) >= (ulong)_duration || time == SampleArrays.NoTime);

    private bool HasExpiredStraggler(long newest) =>
        _stragglers is not null && _stragglers.TryPeek(out _, out long time) && HasExpired(time, newest);

    private bool IsOutside(int position, long total, long newest) =>
        total - Queue.IndexAt(position) > _countLimit || (_duration > 0 && HasExpired(Queue.TimeAt(position), newest));

    private void BeginChange(long finalTotal, ReadOnlySpan<long> times)
    {
        (_finalTotal, _evicted) = (finalTotal, 0);
        _finalTime = _duration == 0 || times.IsEmpty ? NewestTime : Math.Max(NewestTime, TensorPrimitives.Max(times));
        if (Decay.HalfLife > 0)
        {
            MoveEpoch(Decay.At(Math.Max(finalTotal - 1, 0)));
        }
    }

    private void Evict()
    {
        while (Queue.Length > 0 && IsOutside(0, Total, NewestTime))
        {
            EvictFirst();
        }

        for (int taken = 0; HasExpiredStraggler(NewestTime); taken++)
        {
            if (taken > Math.Max(ManyEvictions, Queue.Length / 128))
            {
                SweepExpired();
            }
            else if (Queue.Find(_stragglers!.Dequeue()) is int position and >= 0)
            {
                Strike(position);
                Queue.Tidy();
            }
        }
    }

    private void EvictFirst()
    {
        if (++_evicted == ManyEvictions && HasTrees && IsBulk(CountLeaving(_finalTotal, _finalTime)))
        {
            DropTrees();
        }

        Leave(Queue.IndexAt(0), Queue[0]);
        Queue.Dequeue();
    }

    /// <summary>Evicts by time in a pass, and finds the stragglers anew.</summary>
    private void SweepExpired()
    {
        int expired = 0, late = 0;
        long newest = SampleArrays.NoTime;
        for (int position = 0; position < Queue.Length; position++)
        {
            long time = Queue.TimeAt(position);
            if (!Queue.IsStruck(position))
            {
                expired += HasExpired(time, NewestTime) ? 1 : 0;
                late += time < newest && !HasExpired(time, NewestTime) ? 1 : 0;
                newest = Math.Max(newest, time);
            }
        }

        if (IsBulk(expired))
        {
            DropTrees();
        }

        List<(long Index, long Time)> stragglers = new(late);
        newest = SampleArrays.NoTime;
        for (int position = 0; position < Queue.Length; position++)
        {
            long time = Queue.TimeAt(position);
            if (Queue.IsStruck(position))
            {
                continue;
            }

            if (HasExpired(time, NewestTime))
            {
                Strike(position);
            }
            else if (time < newest)
            {
                stragglers.Add((Queue.IndexAt(position), time));
            }

            newest = Math.Max(newest, time);
        }

        Queue.Tidy();
        _stragglers = late > 0 ? new(stragglers) : null;
    }

    private void AddStraggler(long index, long time)
    {
        if (_stragglers is null || _stragglers.Count == _stragglers.Capacity)
        {
            // Those that have left by count would otherwise pile up while time stands still.
            long oldest = OldestIndex;
            (long, long)[] kept = [.. _stragglers?.UnorderedItems.Where(item => item.Element >= oldest) ?? []];
            _stragglers = new((int)WindowFootprint.StragglerSlotsFor(kept.Length));
            _stragglers.EnqueueRange(kept);
        }

        _stragglers.Enqueue(index, time);
    }
}
