using System.Runtime.CompilerServices;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Sets, deletes and lists risk limits, and sends their events.</summary>
internal sealed class LimitService(CommitLog log, ServerLimits quotas)
{
    private const int EventsPerRead = 64;

    public LimitListing Listing { get; } = new(log, quotas);

    public async ValueTask<SetLimitResponse> SetLimitAsync(
        Caller caller, SetLimitRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Admin, request.Feed, quotas);
        RiskLimit limit = LimitMessages.Checked(request.Limit, quotas);
        _ = log.Store;
        using Outcome outcome = await log.ChangeAsync(new(request.Feed, Decide), cancellation);
        LimitMonitor limits = LiveFeed.Require(outcome.Machines[0], request.Feed).State.Limits;
        return new SetLimitResponse
        {
            Status = limits.States.Single(state => state.Limit.Name == limit.Name).ToMessage(),
            Breaches = { outcome.Events.ToMessages() },
        };

        void Decide(Plan plan, Draft? draft)
        {
            LiveFeed.Require(draft?.Machine, request.Feed, request.FeedId);
            FeedChanges.SetLimit(plan, draft!, limit, quotas);
        }
    }

    public async ValueTask<DeleteLimitResponse> DeleteLimitAsync(
        Caller caller, DeleteLimitRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Admin, request.Feed, quotas);
        Names.Check(request.Name, "the limit's name", quotas);
        (await log.ChangeAsync(new(request.Feed, Decide) { IsUrgent = true }, cancellation)).Dispose();
        return new DeleteLimitResponse();

        void Decide(Plan plan, Draft? draft)
        {
            LiveFeed.Require(draft?.Machine, request.Feed, request.FeedId);
            FeedChanges.DeleteLimit(plan, draft!, request.Name);
        }
    }

    public ValueTask<ListLimitsResponse> ListLimitsAsync(
        Caller caller, ListLimitsRequest request, CancellationToken cancellation) => request.HasPrefix
        ? Listing.PageAsync(caller, request, cancellation)
        : ListOwnAsync(caller, request, cancellation);

    private async ValueTask<ListLimitsResponse> ListOwnAsync(
        Caller caller, ListLimitsRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Read, request.Feed, quotas);
        using Outcome read = await log.ReadAsync(request.Feed, cancellation);
        LiveFeed feed = LiveFeed.Require(read.Machines[0], request.Feed);
        return new ListLimitsResponse
        {
            Limits = { feed.State.Limits.States.Select(LimitMessages.ToMessage) },
            Cursor = new BreachCursor { FeedId = feed.FeedId, Revision = (ulong)feed.Applied.Revision },
        };
    }

    // Subscribers are served from the store alone, so a slow one has no queue, and none sees what a crash could undo.
    public async IAsyncEnumerable<WatchBreachesResponse> WatchBreaches(
        Caller caller, WatchBreachesRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        string name = request.Feed;
        caller.Require(Role.Read, name, quotas);
        Store store = log.Store;
        var stored = new Signal();
        using IDisposable events = log.Table.Events.Add([name], stored);

        // A replica keeps a watched feed loaded and follows it, which is what checks its limits.
        using IDisposable followed = log.Table.Changes.Add([name], new Signal());
        (string id, long after) = await StartAsync(name, request.After ?? new BreachCursor(), cancellation);
        while (true)
        {
            long version = stored.Version;
            (LiveFeed feed, long revision) = await FindAsync(name, "", cancellation);
            if (feed.FeedId != id)
            {
                throw RejectedException.MissingFeed(name);
            }

            if (request.HistoryOnly)
            {
                await log.Checkpoints.FlushAsync(feed, revision).OrUnavailable();
            }

            List<RevisionEvents> found;
            do
            {
                found = await store.ReadEventsAsync(feed.Id, after, EventsPerRead, cancellation).OrUnavailable();
                foreach (RevisionEvents next in found)
                {
                    after = next.Revision;
                    yield return new WatchBreachesResponse
                    {
                        Events = { next.Crossings.ToMessages() },
                        Cursor = new BreachCursor { FeedId = id, Revision = (ulong)after },
                    };
                }
            }
            while (found.Count == EventsPerRead);

            if (request.HistoryOnly)
            {
                yield break;
            }

            await stored.WaitAsync(version, cancellation);
        }
    }

    private async ValueTask<(string Id, long After)> StartAsync(
        string name, BreachCursor cursor, CancellationToken cancellation)
    {
        (LiveFeed feed, long revision) = await FindAsync(name, cursor.FeedId, cancellation);
        return cursor.Revision <= (ulong)revision
            ? (feed.FeedId, (long)cursor.Revision)
            : throw RejectedException.OfFeed(
                RefusalKind.OutOfRange,
                name,
                $"the cursor is at revision {cursor.Revision}, but the feed at {revision}");
    }

    private async ValueTask<(LiveFeed Feed, long Revision)> FindAsync(
        string name, string id, CancellationToken cancellation)
    {
        using Outcome read = await log.ReadAsync(name, cancellation);
        LiveFeed feed = LiveFeed.Require(read.Machines[0], name, id);
        return (feed, feed.Applied.Revision);
    }
}
