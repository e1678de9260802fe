namespace RiskGrpc.Core;

/// <summary>Samples kept one by one, and evicted by count and by time.</summary>
internal sealed partial class OrderedContents : WindowContents
{
    // Below this size, sorting a batch and building the trees anew gains nothing.
    private const int LeastBulkLoad = 512;

    private readonly long _countLimit, _duration;
    private SampleQueue _queue;
    private Decay _decay;

    // A sample that came after a newer one expires before its turn in the queue: indices, by time.
    private PriorityQueue<long, long>? _stragglers;

    // Set while a batch goes to the queue alone, to be loaded into the trees at its end.
    private bool _reloading;

    // The same, for every change until the end of a load.
    private bool _loading;

    public OrderedContents(WindowSettings settings)
    {
        _decay = new(settings.HalfLife, 0);
        _duration = settings.Duration.Ticks * TimeSpan.NanosecondsPerTick;
        _countLimit = settings.Count > 0 ? settings.Count : _duration == 0 && _decay.HalfLife > 0
            ? _decay.Reach
            : long.MaxValue;
        _queue = new(_countLimit);
    }

    public override long Count => _queue.Count;

    public override long HeldCount => _queue.Count;

    public long OldestIndex => _queue.Length > 0 ? _queue.IndexAt(0) : Total;

    private bool IsFullOfBareLosses =>
        _queue.Length == _countLimit && _queue.IsBare && _duration == 0 && _decay.HalfLife == 0 && !Trees.IsSplit;

    public override void Add(in SampleColumns samples)
    {
        int length = samples.Losses.Length;
        BeginChange(Total + length, bulk: length >= Math.Max(LeastBulkLoad, 2L * _queue.Count));
        if (samples.IsBare && IsFullOfBareLosses && !_reloading)
        {
            Slide(samples.Losses);
            return;
        }

        bool hasBackground = !samples.Background.IsEmpty;
        for (int k = 0; k < length; k++)
        {
            long index = Total++, time = samples.TimeAt(k);
            NewestTime = Math.Max(NewestTime, time);
            Evict();
            if (HasExpired(time))
            {
                Late++;
                continue;
            }

            // Adding 0 turns −0 into 0, so that equal losses are one value.
            var sample = new HeldSample(
                samples.Losses[k] + 0.0, samples.WeightAt(k), time, Trees.Hold(samples.StateAt(k)), hasBackground
                    ? samples.Background[k]
                    : 0);
            _queue.Enqueue(index, sample, hasBackground);
            Enter(index, sample);
            if (_duration > 0 && time < NewestTime)
            {
                AddStraggler(index, time);
            }
        }

        EndChange();
    }

    public void BeginLoad() => _loading = _reloading = true;

    public void EndLoad()
    {
        _loading = false;
        EndChange();
    }

    public void SkipTo(long index)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(index, Total);
        BeginChange(index, bulk: false);
        Total = index;
        Evict();
        EndChange();
    }

    public void RemoveOldest() => EvictAt(0);

    public override void Resume(long late, long newestTime)
    {
        base.Resume(late, newestTime);
        Evict();
    }

    public bool TryGet(long index, out Sample sample)
    {
        int position = _queue.Find(index);
        if (position < 0)
        {
            sample = default;
            return false;
        }

        HeldSample held = _queue[position];
        sample = new(held.Loss)
        {
            Weight = held.Weight,
            TimeUnixNanos = held.Time == SampleArrays.NoTime ? null : held.Time,
            State = Trees.NameOf(held.State),
            Background = _queue.HasBackground ? held.Background : null,
        };
        return true;
    }

    public void Amend(long index, Sample sample)
    {
        int position = _queue.Find(index);
        if (position < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(index), index, "No sample in the window has this index.");
        }

        HeldSample old = _queue[position];
        Leave(index, old);
        var amended = new HeldSample(
            sample.Loss + 0.0, sample.Weight, old.Time, Trees.Hold(sample.State), sample.Background ?? 0);
        _queue.Set(position, amended);
        Enter(index, amended);
    }

    /// <summary>
    /// The samples of one state, or of all; with their weights as added, or as they count in the law.
    /// </summary>
    public SampleArrays Export(string? state, bool decayed)
    {
        StateGroup? only = state is null ? null : Trees.Find(state);
        int length = state is null ? _queue.Count : only?.Held ?? 0;
        var arrays = new SampleArrays(
            new long[length],
            new double[length],
            _queue.HasWeights || (decayed && _decay.HalfLife > 0) ? new double[length] : null,
            _queue.HasTimes ? new long[length] : null,
            Trees.IsSplit ? new string[length] : null,
            _queue.HasBackground ? new double[length] : null);
        for (int position = 0, k = 0; k < length; position++)
        {
            HeldSample sample = _queue[position];
            if (!_queue.IsStruck(position) && (only is null || sample.State == only.Id))
            {
                long index = _queue.IndexAt(position);
                (arrays.Indices[k], arrays.Losses[k]) = (index, sample.Loss);
                arrays.Weights?[k] = decayed ? _decay.Apply(sample.Weight, index) : sample.Weight;
                arrays.TimesUnixNanos?[k] = sample.Time;
                arrays.States?[k] = Trees.NameOf(sample.State);
                arrays.Background?[k] = sample.Background;
                k++;
            }
        }

        return arrays;
    }

    public override WindowContents Clone()
    {
        var copy = (OrderedContents)base.Clone();
        (copy._queue, copy._stragglers) = (_queue.Clone(), null);
        return copy;
    }

    /// <summary>The usual case, in which each loss simply takes the place of the oldest.</summary>
    private void Slide(ReadOnlySpan<double> losses)
    {
        OrderTree tree = Trees.All;
        foreach (double loss in losses)
        {
            tree.Remove(_queue.Rotate(loss + 0.0), 1);
            tree.Insert(loss + 0.0, 1);
        }

        Total += losses.Length;
    }

    // Unsigned, since two times can be further apart than a long holds.
    private bool HasExpired(long time) => _duration > 0 && (ulong)(NewestTime - time) >= (ulong)_duration;

    private void Evict()
    {
        while (_queue.Length > 0
            && (Total - _queue.IndexAt(0) > _countLimit || (_duration > 0 && HasExpired(_queue[0].Time))))
        {
            EvictAt(0);
        }

        while (_stragglers is not null && _stragglers.TryPeek(out long index, out long time) && HasExpired(time))
        {
            _stragglers.Dequeue();
            if (_queue.Find(index) is int position and >= 0)
            {
                EvictAt(position);
            }
        }
    }

    private void EvictAt(int position)
    {
        Leave(_queue.IndexAt(position), _queue[position]);
        _queue.Remove(position);
    }

    private void AddStraggler(long index, long time)
    {
        _stragglers ??= new();
        if (_stragglers.Count > (2L * _queue.Count) + 64)
        {
            // Most have left by count, and would otherwise pile up while time stands still.
            long oldest = OldestIndex;
            _stragglers = new(_stragglers.UnorderedItems.Where(item => item.Element >= oldest));
        }

        _stragglers.Enqueue(index, time);
    }

    private void Enter(long index, in HeldSample sample)
    {
        if (!_reloading)
        {
            Trees.Insert(sample.State, sample.Loss, _decay.Apply(sample.Weight, index));
        }
    }

    private void Leave(long index, in HeldSample sample)
    {
        if (!_reloading)
        {
            Trees.Remove(sample.State, sample.Loss, _decay.Apply(sample.Weight, index));
        }

        Trees.Release(sample.State);
    }

    private void BeginChange(long newTotal, bool bulk)
    {
        Decay next = _decay.At(Math.Max(newTotal - 1, 0));
        _reloading = _loading || bulk || next.Epoch != _decay.Epoch;
        _decay = next;
    }

    private void EndChange()
    {
        if (_reloading && !_loading)
        {
            Reload();
            _reloading = false;
        }
    }

    private void Reload()
    {
        int start = _queue.PositionFrom(_decay.FirstWithWeight), most = _queue.Length - start, used = 0;
        double[] losses = new double[most];
        double[]? weights = _queue.HasWeights || _decay.HalfLife > 0 ? new double[most] : null;
        int[]? states = Trees.IsSplit ? new int[most] : null;
        for (int position = start; position < _queue.Length; position++)
        {
            HeldSample sample = _queue[position];
            double weight = _decay.Apply(sample.Weight, _queue.IndexAt(position));
            if (weight > 0 && !_queue.IsStruck(position))
            {
                losses[used] = sample.Loss;
                weights?[used] = weight;
                states?[used] = sample.State;
                used++;
            }
        }

        Trees.Load(losses.AsSpan(0, used), weights is null ? default : weights.AsSpan(0, used), states);
    }
}
