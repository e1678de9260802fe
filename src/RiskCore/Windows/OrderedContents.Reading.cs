namespace RiskGrpc.Core;

// Reading some of the samples without copying them all.
internal sealed partial class OrderedContents
{
    private const int MostFollowers = 8;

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

    /// <summary>A copy of the latest samples that have weight.</summary>
    public SampleArrays Latest(int count)
    {
        int first = Queue.Length, found = 0;
        for (int oldest = FirstWithWeight; found < count && first > oldest;)
        {
            found += At(--first).Weight > 0 ? 1 : 0;
        }

        var arrays = new SampleArrays(
            new long[found],
            new double[found],
            HasUnitWeights ? null : new double[found],
            Queue.HasTimes ? new long[found] : null,
            States.IsSplit ? new string[found] : null,
            Queue.HasBackground ? new double[found] : null);
        for (int position = first, k = 0; k < found; position++)
        {
            if (At(position) is { Weight: > 0 } sample)
            {
                (arrays.Indices[k], arrays.Losses[k]) = (sample.Index, sample.Loss);
                arrays.Weights?[k] = sample.Weight;
                arrays.TimesUnixNanos?[k] = sample.TimeUnixNanos;
                arrays.States?[k] = sample.State;
                arrays.Background?[k] = sample.Background ?? 0;
                k++;
            }
        }

        return arrays;
    }

    /// <summary>The distribution of those samples, from a window that is kept between calls.</summary>
    public EmpiricalDistribution FollowLatest(int count) =>
        Followers is [var usual, ..] && usual.Count == count ? usual.Read() : FindFollower(count)?.Read() ?? Law;

    /// <summary>The sample at a position of the queue. One that has been struck out has no weight.</summary>
    public IndexedSample At(int position)
    {
        (HeldSample held, long index) = (Queue[position], Queue.IndexAt(position));
        return Queue.IsStruck(position) ? default : new(
            index,
            held.Loss,
            Decay.Apply(held.Weight, index),
            held.Time,
            States.NameOf(held.State),
            Queue.HasBackground ? held.Background : null);
    }

    // None is needed while the whole window is short enough.
    private LatestWindow? FindFollower(int count)
    {
        LatestWindow? found = null;
        for (int k = 0; k < Followers?.Count; k++)
        {
            found = Followers[k].Count == count ? Followers[k] : found;
        }

        if (found is null && CountWithWeight <= count)
        {
            return null;
        }

        found ??= new LatestWindow(this, count);
        Followers ??= [];
        bool isNew = !Followers.Remove(found);
        Followers.Insert(0, found);

        // Together they hold at most about twice the window.
        while (isNew && Followers.Count > 1
            && (Followers.Count > MostFollowers || Followers.Sum(one => (long)one.Count) > (2L * Queue.Count) + 4096))
        {
            Followers.RemoveAt(Followers.Count - 1);
        }

        return found;
    }
}
