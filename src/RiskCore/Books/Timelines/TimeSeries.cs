namespace RiskGrpc.Core;

/// <summary>Values by time, in short sorted blocks, so that one can be found, added or removed anywhere.</summary>
internal sealed class TimeSeries<T>
    where T : struct
{
    private const int BlockLength = 256;

    private List<Block> _blocks = [];
    private bool _isShared;

    public int Count { get; private set; }

    public long FirstTime => Count == 0 ? SampleArrays.NoTime : _blocks[0].Times[0];

    public long LastTime => Count == 0 ? SampleArrays.NoTime : _blocks[^1].Times[^1];

    /// <summary>Promises that this series never changes again, so that another thread may read it.</summary>
    public TimeSeries<T> Share()
    {
        _isShared = true;
        return this;
    }

    /// <summary>This series, or a copy if it is shared.</summary>
    public TimeSeries<T> Writable() => !_isShared ? this : new()
    {
        _blocks = _blocks.ConvertAll(block => new Block([.. block.Times], [.. block.Values])),
        Count = Count,
    };

    public T? Find(long time) => Locate(time) is (int block, >= 0 and int at) ? _blocks[block].Values[at] : null;

    /// <summary>The latest time that is not after this one.</summary>
    public long TimeAtOrBefore(long time)
    {
        (int block, int at) = Locate(time);
        return at == -1 ? SampleArrays.NoTime : _blocks[block].Times[at >= 0 ? at : ~at - 1];
    }

    /// <summary>The entries with <paramref name="after"/> &lt; time ≤ <paramref name="through"/>, in order.</summary>
    public IEnumerable<(long Time, T Value)> Between(long after, long through)
    {
        (int block, int at) = Locate(after);
        for (at = at >= 0 ? at + 1 : ~at; block < _blocks.Count; block++, at = 0)
        {
            for ((List<long> times, List<T> values) = _blocks[block]; at < times.Count; at++)
            {
                if (times[at] > through)
                {
                    yield break;
                }

                yield return (times[at], values[at]);
            }
        }
    }

    /// <summary>Sets the value at a time, or with null removes it.</summary>
    public void Set(long time, T? value)
    {
        (int block, int at) = Locate(time);
        if (at >= 0 && value is { } replacement)
        {
            _blocks[block].Values[at] = replacement;
        }
        else if (at >= 0)
        {
            RemoveAt(block, at);
        }
        else if (value is { } added)
        {
            Insert(block, ~at, time, added);
        }
    }

    /// <summary>
    /// The last block that starts by this time, or the first; and the result of a binary search in it.
    /// </summary>
    private (int Block, int At) Locate(long time)
    {
        int low = 0;
        for (int high = _blocks.Count - 1; low < high;)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = _blocks[middle].Times[0] <= time ? (middle, high) : (low, middle - 1);
        }

        return (low, Count == 0 ? ~0 : _blocks[low].Times.BinarySearch(time));
    }

    private void Insert(int block, int at, long time, T value)
    {
        if (Count == 0 || (at == BlockLength && block == _blocks.Count - 1))
        {
            // Times mostly arrive in order, and so fill each block before the next.
            (block, at) = (_blocks.Count, 0);
            _blocks.Add(new Block([], []));
        }
        else if (_blocks[block] is { Times.Count: BlockLength } full)
        {
            const int Half = BlockLength / 2;
            _blocks.Insert(block + 1, new Block(full.Times[Half..], full.Values[Half..]));
            full.Times.RemoveRange(Half, Half);
            full.Values.RemoveRange(Half, Half);
            (block, at) = at > Half ? (block + 1, at - Half) : (block, at);
        }

        _blocks[block].Times.Insert(at, time);
        _blocks[block].Values.Insert(at, value);
        Count++;
    }

    private void RemoveAt(int block, int at)
    {
        _blocks[block].Times.RemoveAt(at);
        _blocks[block].Values.RemoveAt(at);
        Count--;
        if (_blocks[block].Times.Count == 0)
        {
            _blocks.RemoveAt(block);
        }
    }

    private readonly record struct Block(List<long> Times, List<T> Values);
}
