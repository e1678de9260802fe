using RiskGrpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Feeds;

/// <summary>The feeds that last for one evaluation.</summary>
internal static class TemporaryFeeds
{
    /// <summary>The time that reading them takes, and the memory that they and the reading take.</summary>
    public static Work WorkOf(CheckedBatches batches, Effort effort)
    {
        var feeds = new FeedMetadata?[batches.Feeds.Length];
        foreach (CheckedBatch item in batches.Items)
        {
            feeds[item.Feed] = (feeds[item.Feed] ?? new FeedMetadata(FeedConfiguration.Default))
                .With(item, now: 0, countsProducer: false);
        }

        return feeds.Aggregate(default(Work), (sum, feed) =>
        {
            var size = new DataSize(feed!.Total, Math.Max(1, feed.States.Count)) { KeepsSummaries = true };
            WindowFootprint window = FeedFootprint.Window(feed, feed.Total);
            var sorting = new Work(size.Sort.Nanoseconds, window.MostBytes + window.WorkingBytes);
            return sum.Holding(sorting).Holding(effort.WorkOn(size));
        });
    }

    public static FeedView[] Build(CheckedBatches batches, ServerLimits quotas)
    {
        LossWindow[] windows = Array.ConvertAll(batches.Feeds, _ => new LossWindow());
        var states = new HashSet<string>?[windows.Length];
        for (int position = 0; position < batches.Items.Length; position++)
        {
            (V1.Batch batch, int feed, _, _, Dictionary<string, int>? named) = batches.Items[position];
            if (batch.Losses.Count > 0 && windows[feed].HasBackground == (batch.Background.Count == 0))
            {
                throw RejectedException.OfBatch(
                    RefusalKind.FailedPrecondition,
                    batch.Feed,
                    position,
                    "a feed has background on all samples or on none");
            }

            if (named is not null)
            {
                HashSet<string> seen = states[feed] ??= [];
                seen.UnionWith(named.Keys.Where(state => state.Length > 0));
                if (seen.Count > quotas.MaxStatesPerFeed)
                {
                    throw CheckedBatches.TooManyStates(batch.Feed, position, seen.Count, quotas);
                }
            }

            windows[feed].Add(batch, arrival: 0);
        }

        return [.. windows.Select((window, i) => new FeedView(
            batches.Feeds[i], "", window.Count, window.Total, 0, 0, window.NewestTimeUnixNanos, 0, window.Empirical))];
    }
}
