namespace RiskGrpc.Core;

/// <summary>Samples kept one by one, and evicted by count and by time.</summary>
internal sealed partial class OrderedContents : WindowContents
{
    // The version that the last slide left. Until another kind of change, the next loss can slide too.
    private long _slidAt = -1;

    public OrderedContents(WindowSettings settings)
    {
        Decay = new(settings.HalfLife, 0);
        Resize(settings);
    }

    public override long Count => Queue.Count;

    public long OldestIndex => Queue.Length > 0 ? Queue.IndexAt(0) : Total;

    public override WindowFootprint Footprint => base.Footprint with
    {
        MostEntries = _countLimit,
        HasDuration = _duration > 0,
        Stragglers = _stragglers?.Count ?? 0,
        StragglerSlots = _stragglers?.Capacity ?? 0,
    };

    // A window that only ever got bare losses has no gaps in its indices, so new ones run on from the last.
    private bool HoldsBareLosses => Queue.IsBare && _duration == 0 && Decay.HalfLife == 0 && !States.IsSplit
        && OldestIndex + Queue.Length == Total;

    public override void Add(in SampleColumns samples)
    {
        int length = samples.Losses.Length;
        BeginChange(Total + length, samples.TimesUnixNanos);

        // Unlike an eviction, an arrival leaves more to sort, so it takes twice as many.
        if (IsBulk(length / 2))
        {
            DropTrees();
        }

        if (samples.IsBare && HoldsBareLosses)
        {
            AddBare(samples.Losses);
        }
        else
        {
            AddEach(samples);
        }

        EndChange(length);
    }

    /// <summary>The usual tick, in which a bare loss takes the place of the oldest; false where it cannot.</summary>
    public bool TrySlide(double loss)
    {
        if (_slidAt != Version && (Queue.Length != _countLimit || !HoldsBareLosses))
        {
            return false;
        }

        Sorted.Remove(Queue.Rotate(loss + 0.0), 1);
        Sorted.Insert(loss + 0.0, 1);
        Total++;
        EndChange(1);
        _slidAt = Version;
        return true;
    }

    public void SkipTo(long index)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(index, Total);
        BeginChange(index, []);
        Total = index;
        Evict();
        EndChange(0);
    }

    public override void Resume(long late, long newestTime)
    {
        base.Resume(late, newestTime);
        BeginChange(Total, []);
        Evict();
        EndChange(0);
    }

    public bool TryGet(long index, out Sample sample)
    {
        int position = Queue.Find(index);
        if (position < 0)
        {
            sample = default;
            return false;
        }

        HeldSample held = Queue[position];
        sample = new(held.Loss)
        {
            Weight = held.Weight,
            TimeUnixNanos = held.Time == SampleArrays.NoTime ? null : held.Time,
            State = States.NameOf(held.State),
            Background = Queue.HasBackground ? held.Background : null,
        };
        return true;
    }

    public void Amend(long index, Sample sample)
    {
        int position = Queue.Find(index);
        if (position < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(index), index, "No sample in the window has this index.");
        }

        long time = Queue.TimeAt(position);
        Replace(
            position, new(sample.Loss + 0.0, sample.Weight, time, States.Hold(sample.State), sample.Background ?? 0));
        EndChange(1);
    }

    /// <summary>
    /// The samples of one state, or of all; with their weights as added, or as they count in the law.
    /// </summary>
    public SampleArrays Export(string? state, bool decayed)
    {
        StateGroup? only = state is null ? null : States.Find(state);
        int length = state is null ? Queue.Count : only?.Held ?? 0;
        var arrays = new SampleArrays(
            new long[length],
            new double[length],
            Queue.HasWeights || (decayed && Decay.HalfLife > 0) ? new double[length] : null,
            Queue.HasTimes ? new long[length] : null,
            States.IsSplit ? new string[length] : null,
            Queue.HasBackground ? new double[length] : null);
        for (int position = 0, k = 0; k < length; position++)
        {
            HeldSample sample = Queue[position];
            if (!Queue.IsStruck(position) && (only is null || sample.State == only.Id))
            {
                long index = Queue.IndexAt(position);
                (arrays.Indices[k], arrays.Losses[k]) = (index, sample.Loss);
                arrays.Weights?[k] = decayed ? Decay.Apply(sample.Weight, index) : sample.Weight;
                arrays.TimesUnixNanos?[k] = sample.Time;
                arrays.States?[k] = States.NameOf(sample.State);
                arrays.Background?[k] = sample.Background;
                k++;
            }
        }

        return arrays;
    }

    public override WindowContents Clone()
    {
        var copy = (OrderedContents)base.Clone();
        copy._stragglers = null;
        return copy;
    }

    private void AddBare(ReadOnlySpan<double> losses)
    {
        int room = (int)Math.Min(_countLimit - Queue.Length, losses.Length);
        if (room > 0)
        {
            Sorted.Exchange([], losses[..room]);
            States.HoldUnnamed(room);
            Queue.Enqueue(Total, losses[..room]);
        }

        Total += losses.Length;
        for (losses = losses[room..]; !losses.IsEmpty;)
        {
            ReadOnlySpan<double> oldest = Queue.Oldest();
            int length = Math.Min(oldest.Length, losses.Length);
            Sorted.Exchange(oldest[..length], losses[..length]);
            Queue.Rotate(losses[..length]);
            losses = losses[length..];
        }
    }

    private void AddEach(in SampleColumns samples)
    {
        bool hasBackground = !samples.Background.IsEmpty;
        for (int k = 0; k < samples.Losses.Length; k++)
        {
            long index = Total++, time = samples.TimeAt(k);
            NewestTime = Math.Max(NewestTime, time);
            Evict();
            if (HasExpired(time, NewestTime))
            {
                Late++;
                continue;
            }

            // Adding 0 turns −0 into 0, so that equal losses are one value.
            double loss = samples.Losses[k] + 0.0, background = hasBackground ? samples.Background[k] : 0;
            var sample = new HeldSample(loss, samples.WeightAt(k), time, States.Hold(samples.StateAt(k)), background);
            Queue.Enqueue(index, sample, hasBackground);
            Enter(index, sample);
            if (_duration > 0 && time < NewestTime)
            {
                AddStraggler(index, time);
            }
        }
    }
}
