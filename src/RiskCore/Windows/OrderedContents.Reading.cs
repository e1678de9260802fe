namespace RiskGrpc.Core;

// Reading some of the samples without copying them all.
internal sealed partial class OrderedContents
{
    /// <summary>The samples that have weight and are at least <paramref name="floor"/>, in arrival order.</summary>
    public IEnumerable<IndexedSample> From(double floor)
    {
        for (int position = 0; position < Queue.Length; position++)
        {
            if (Queue[position].Loss >= floor && At(position) is { Weight: > 0 } sample)
            {
                yield return sample;
            }
        }
    }

    private IndexedSample At(int position)
    {
        (HeldSample held, long index) = (Queue[position], Queue.IndexAt(position));
        return new(
            index,
            held.Loss,
            Queue.IsStruck(position) ? 0 : Decay.Apply(held.Weight, index),
            held.Time,
            States.NameOf(held.State),
            Queue.HasBackground ? held.Background : null);
    }
}
