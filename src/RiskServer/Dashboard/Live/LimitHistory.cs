using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>Looks back through stored limit events, for the latest few and for the start of each breach.</summary>
internal sealed class LimitHistory(Viewer viewer)
{
    private const int EventsShown = 5;

    private readonly Task[] _lanes = [.. Enumerable.Repeat(Task.CompletedTask, 4)];
    private int _lane;
    private Dictionary<Breach, Task<long?>> _starts = [];
    private Dictionary<Breach, Task<long?>> _earlierStarts = [];
    private (string Changes, LimitEvent[] Events)? _latest;

    /// <summary>The lookups that the last frame wanted.</summary>
    public IEnumerable<Task> Lookups => _starts.Values;

    /// <summary>Forgets the breaches that the last frame did not show.</summary>
    public void BeginFrame() => (_earlierStarts, _starts) = (_starts, []);

    /// <summary>In milliseconds since 1970. It never waits: until the store has answered it gives null.</summary>
    public long? StartOf(LimitStatus status, string feedId)
    {
        var breach = new Breach(status.Feed, feedId, status.Limit.Name, status.SinceRevision);
        if (!_starts.TryGetValue(breach, out Task<long?>? start))
        {
            start = _earlierStarts.GetValueOrDefault(breach);
            bool isWanted = start is null or { IsCompletedSuccessfully: true, Result: null };
            _starts[breach] = start = isWanted ? Enqueue(breach) : start!;
        }

        return start.IsCompletedSuccessfully ? start.Result : null;
    }

    /// <summary>A feed's latest few events, oldest first.</summary>
    public async Task<FeedEvents> LatestAsync(string feed)
    {
        ListLimitsResponse now =
            await viewer.Engine.Limits.ListLimitsAsync(viewer.Caller, new() { Feed = feed }, viewer.Leaving);

        // An event moves the revision since which its limit has stood as it does.
        string changes = string.Join(' ', now.Limits.Select(limit => limit.SinceRevision)) + now.Cursor.FeedId;
        if (_latest?.Changes != changes)
        {
            _latest = (changes, await LookBackAsync(feed, now.Cursor, EventsShown, _ => true));
        }

        return new FeedEvents(now.Cursor.FeedId, _latest.Value.Events);
    }

    // A thousand breaches are looked up a few at a time.
    private Task<long?> Enqueue(Breach breach)
    {
        _lane = (_lane + 1) % _lanes.Length;
        Task<long?> lookup = FindStartAsync(breach, after: _lanes[_lane]);
        _lanes[_lane] = lookup;
        return lookup;
    }

    // A limit that was replaced while breached has stood since then, but its breach is older.
    private async Task<long?> FindStartAsync(Breach breach, Task after)
    {
        await after;
        try
        {
            var until = new BreachCursor { FeedId = breach.FeedId, Revision = breach.SinceRevision };
            return await LookBackAsync(breach.Feed, until, 1, found => found.Limit.Name == breach.Limit) is [var start]
                ? start.TimeUnixNanos / 1_000_000
                : null;
        }
        catch (RejectedException)
        {
            // The page shows the revision meanwhile, and the next frame asks again.
            return null;
        }
    }

    // Events are read forwards only, and a limit that flaps has millions: look back in growing steps.
    private async Task<LimitEvent[]> LookBackAsync(
        string feed, BreachCursor until, int count, Func<LimitEvent, bool> isWanted)
    {
        for (ulong reach = 16; ; reach *= 16)
        {
            var after = new BreachCursor(until) { Revision = until.Revision - Math.Min(reach, until.Revision) };
            LimitEvent[] events = await viewer.Engine.Limits
                .WatchBreaches(viewer.Caller, new() { Feed = feed, After = after, HistoryOnly = true }, viewer.Leaving)
                .SelectMany(response => response.Events)
                .TakeWhile(found => found.Revision <= until.Revision)
                .Where(isWanted)
                .TakeLast(count)
                .ToArrayAsync(viewer.Leaving);
            if (events.Length == count || after.Revision == 0)
            {
                return events;
            }
        }
    }

    private sealed record Breach(string Feed, string FeedId, string Limit, ulong SinceRevision);
}

/// <summary>Events, and the id of the feed that had them.</summary>
internal sealed record FeedEvents(string FeedId, LimitEvent[] Events);
