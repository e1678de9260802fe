namespace RiskGrpc.Core.Tests.Windows;

/// <summary>A window beside a plain list that is given the same changes.</summary>
internal sealed class NaiveWindow(WindowSettings settings)
{
    private long _newest = long.MinValue;

    public LossWindow Window { get; } = new(settings);

    public List<(long Index, Sample Sample)> Held { get; } = [];

    /// <summary>The losses that have weight, in arrival order.</summary>
    public double[] Losses => [.. Held.Where(item => item.Sample.Weight > 0).Select(item => item.Sample.Loss)];

    public void Add(params Sample[] batch)
    {
        Held.AddRange(batch.Select((sample, k) => (Window.Total + k, sample)));
        _newest = batch.Aggregate(_newest, (newest, sample) => Math.Max(newest, sample.TimeUnixNanos ?? newest));
        if (batch is [var only] && only == new Sample(only.Loss))
        {
            Window.Add(only.Loss);
        }
        else
        {
            Window.Add(new SampleColumns
            {
                Losses = [.. batch.Select(sample => sample.Loss)],
                Weights = batch.All(sample => sample.Weight == 1) ? [] : [.. batch.Select(sample => sample.Weight)],
                TimesUnixNanos = [.. batch.Select(sample => sample.TimeUnixNanos).OfType<long>()],
                States = batch.All(sample => sample.State == "") ? [] : [.. batch.Select(sample => sample.State)],
            });
        }

        Evict();
    }

    public void Amend(int position, Func<Sample, Sample> change)
    {
        Held[position] = (Held[position].Index, change(Held[position].Sample));
        Window.Amend(Held[position].Index, Held[position].Sample);
    }

    public void Resize(long count, long nanoseconds)
    {
        Window.Resize(count, TimeSpan.FromTicks(nanoseconds / 100));
        Evict();
    }

    /// <summary>A held sample's weight after decay, relative to the newest.</summary>
    public double WeightOf((long Index, Sample Sample) item) => item.Sample.Weight
        * (settings.HalfLife == 0 ? 1 : Math.Pow(0.5, (Window.Total - 1 - item.Index) / settings.HalfLife));

    private void Evict()
    {
        long count = Window.Settings.Count, duration = Window.Settings.Duration.Ticks * 100, total = Window.Total;
        Held.RemoveAll(item => (count > 0 && total - item.Index > count)
            || (duration > 0 && !(item.Sample.TimeUnixNanos > _newest - duration)));
    }
}
