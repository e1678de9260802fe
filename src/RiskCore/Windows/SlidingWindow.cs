namespace RiskGrpc.Core;

/// <summary>A window of so many samples that moves forward over an array of them, in O(log n) a step.</summary>
internal sealed class SlidingWindow(SampleArrays samples, int length)
{
    private OrderedContents? _contents;
    private int _end;

    /// <summary>
    /// The distribution of the samples just before a position, which never moves back. It holds until the next call.
    /// </summary>
    public EmpiricalDistribution Before(int end)
    {
        int start = Math.Max(_end, end - length);
        if (_contents is null || start > _end)
        {
            _contents = new OrderedContents(new WindowSettings { Count = length });
            _contents.SkipTo(samples.Indices[start]);
        }

        _contents.Add(SampleColumns.Of(samples, start..end));
        _end = end;
        return _contents.Law;
    }
}
