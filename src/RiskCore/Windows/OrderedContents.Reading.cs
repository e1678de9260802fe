namespace RiskGrpc.Core;

// Reading some of the samples without copying them all.
internal sealed partial class OrderedContents
{
    /// <summary>The samples that have weight and are at least <paramref name="floor"/>, in arrival order.</summary>
    public IEnumerable<IndexedSample> From(double floor)
    {
        for (int position = 0; position < _queue.Length; position++)
        {
            if (_queue[position].Loss >= floor && At(position) is { Weight: > 0 } sample)
            {
                yield return sample;
            }
        }
    }

    private IndexedSample At(int position)
    {
        (HeldSample held, long index) = (_queue[position], _queue.IndexAt(position));
        return new(
            index,
            held.Loss,
            _queue.IsStruck(position) ? 0 : _decay.Apply(held.Weight, index),
            held.Time,
            Trees.NameOf(held.State),
            _queue.HasBackground ? held.Background : null);
    }
}
