using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Feeds;

/// <summary>
/// How many more entries a window would hold after some batches, where their count does not tell. It takes time in
/// proportion to the batches and to what they evict.
/// </summary>
internal static class WindowGrowth
{
    public static long Of(LossWindow window, CheckedBatch[] batches, long now) => Math.Max(
        0, window.Settings.SignificantDigits > 0 ? NewlyMerged(window, batches) : ByTime(window, batches, now));

    private static long NewlyMerged(LossWindow window, CheckedBatch[] batches) => batches
        .Select(item => item.Batch)
        .SelectMany(batch =>
            batch.Losses.Select((loss, i) => (Loss: loss, State: batch.States.Count > 0 ? batch.States[i] : "")))
        .Where(sample => !window.HasEntryFor(sample.Loss, sample.State))
        .DistinctBy(sample => (DecimalRounding.Up(sample.Loss, window.Settings.SignificantDigits), sample.State))
        .Count();

    private static long ByTime(LossWindow window, CheckedBatch[] batches, long now)
    {
        long newest = batches.Where(item => item.Count > 0).Select(item => item.NewestTime ?? now)
            .Append(window.NewestTimeUnixNanos ?? long.MinValue).Max();
        Int128 start = (Int128)newest - window.Settings.Duration.Nanos();
        long kept = batches.Sum(item =>
            item.NewestTime is null ? item.Count : item.Batch.TimesUnixNanos.Count(time => time > start));
        return Math.Min(kept, window.Settings.Count > 0 ? window.Settings.Count : kept)
            - window.CountEvicted(batches.Sum(item => item.Count), newest);
    }
}
