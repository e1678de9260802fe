namespace RiskGrpc.Core;

/// <summary>
/// A window of the latest so many samples of a longer one that have weight. It catches up when it is read, so a tick
/// costs what it would on a window of that length.
/// </summary>
internal sealed class LatestWindow(OrderedContents source, int count)
{
    // Null until it is read, and after a change other than an arrival or an eviction in order. Where samples without
    // weight were skipped, its indices run behind the source's.
    private OrderedContents? _copy;
    private long _seen = source.Total;
    private double _epoch;

    public int Count => count;

    public long Bytes => _copy?.HeldBytes ?? 0;

    /// <summary>Whether so many samples have come unread that starting afresh would cost no more.</summary>
    public bool IsAbandoned => source.Total - _seen > count + 4096L;

    /// <summary>Learns that the sample with this index was amended, or left out of turn.</summary>
    public void Edited(long index)
    {
        if (_copy is not null && (index >= _copy.OldestIndex || _copy.Count < count))
        {
            _copy = null;
        }
    }

    public EmpiricalDistribution Read()
    {
        long unseen = source.Total - _seen;
        if (_copy is null || unseen > count || _epoch != source.Decay.Epoch)
        {
            return Rebuild();
        }

        SampleQueue queue = source.Queue;
        bool slid = unseen == 1 && queue.IsBare && source.HasUnitWeights && !source.States.IsSplit && queue.Length > 0
            && queue.IndexAt(queue.Length - 1) == _seen && _copy.TrySlide(queue[queue.Length - 1].Loss);
        if (unseen > 0 && !slid)
        {
            for (int position = queue.PositionFrom(_seen); position < queue.Length; position++)
            {
                Append(source.At(position));
            }
        }

        _seen += unseen;
        while (_copy.Count > source.CountWithWeight)
        {
            _copy.RemoveOldest();
        }

        return _copy.Law;
    }

    private EmpiricalDistribution Rebuild()
    {
        SampleArrays latest = source.Latest(count);
        _copy = new OrderedContents(new WindowSettings { Count = count });
        _copy.SkipTo(latest.Indices.FirstOrDefault());
        _copy.Add(SampleColumns.Of(latest, ..));
        (_seen, _epoch) = (source.Total, source.Decay.Epoch);
        return _copy.Law;
    }

    private void Append(IndexedSample sample)
    {
        if (sample.Weight > 0)
        {
            _copy!.Add(new SampleColumns
            {
                Losses = [sample.Loss],
                Weights = [sample.Weight],
                TimesUnixNanos = [sample.TimeUnixNanos],
                States = [sample.State],
                Background = sample.Background is { } background ? [background] : [],
            });
        }
    }
}
