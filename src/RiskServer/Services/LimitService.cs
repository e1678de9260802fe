using System.Runtime.CompilerServices;
using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Sets, deletes and lists risk limits, and sends their events.</summary>
internal sealed class LimitService(CommitLog log, AuditService audit, StatisticsReader statistics, ServerLimits quotas)
{
    private const int EventsPerRead = 64;

    public LimitListing Listing { get; } = new(statistics, quotas);

    public async ValueTask<SetLimitResponse> SetLimitAsync(
        Caller caller, SetLimitRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Admin, request.Feed, quotas);
        RiskLimit limit = LimitMessages.Checked(request.Limit, quotas);
        _ = log.Store;
        Author author = caller.AuthorWith(request.Reason, quotas);
        using Outcome outcome = await log.ChangeAsync(new(request.Feed, Decide) { Author = author }, cancellation);
        IEnumerable<LimitState> limits =
            Owner(caller, outcome.Machines[0], request.Feed).LimitStates(request.Feed, false);
        return new SetLimitResponse
        {
            Status = limits.Single(state => state.Limit.Name == limit.Name).ToMessage(),
            Breaches = { outcome.Events.ToMessages() },
        };

        void Decide(Plan plan, Draft? draft) => Owner(caller, draft?.Machine, request.Feed, request.FeedId)
            .SetLimit(plan, draft!, request.Feed, limit, quotas);
    }

    public async ValueTask<DeleteLimitResponse> DeleteLimitAsync(
        Caller caller, DeleteLimitRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Admin, request.Feed, quotas);
        Names.Check(request.Name, "the limit's name", quotas);
        Author author = caller.AuthorWith(request.Reason, quotas);
        (await log.ChangeAsync(new(request.Feed, Decide) { IsUrgent = true, Author = author }, cancellation)).Dispose();
        return new DeleteLimitResponse();

        void Decide(Plan plan, Draft? draft) => Owner(caller, draft?.Machine, request.Feed, request.FeedId)
            .DeleteLimit(plan, draft!, request.Feed, request.Name);
    }

    public ValueTask<ListLimitsResponse> ListLimitsAsync(
        Caller caller, ListLimitsRequest request, CancellationToken cancellation) => request.HasPrefix
        ? Listing.PageAsync(caller, request, cancellation)
        : ListOwnAsync(caller, request, cancellation);

    private async ValueTask<ListLimitsResponse> ListOwnAsync(
        Caller caller, ListLimitsRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Read, request.Feed, quotas);
        using Outcome read = await log.ReadAsync(request.Feed, cancellation);
        ILimitedSubjects owner = Owner(caller, read.Machines[0], request.Feed);
        return new ListLimitsResponse
        {
            Limits = { owner.LimitStates(request.Feed, request.IncludeBeneath).Select(LimitMessages.ToMessage) },
            Cursor = new BreachCursor { FeedId = owner.FeedId, Revision = (ulong)read.Machines[0]!.Applied.Revision },
        };
    }

    // Subscribers are served from the store alone, so a slow one has no queue, and none sees what a crash could undo.
    public IAsyncEnumerable<WatchBreachesResponse> WatchBreaches(
        Caller caller, WatchBreachesRequest request, CancellationToken cancellation) =>
        request.DeletedFeedId.Length > 0
            ? RecallDeleted(caller, request, cancellation)
            : Follow(caller, request, cancellation);

    private async IAsyncEnumerable<WatchBreachesResponse> RecallDeleted(
        Caller caller, WatchBreachesRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        string id = request.DeletedFeedId;
        FormerMachine former = await audit.FindDeletedAsync(caller, id, request.Feed, cancellation);
        if (request.After is { FeedId.Length: > 0 } cursor && cursor.FeedId != id)
        {
            throw RejectedException.Invalid("the cursor is of another feed than deleted_feed_id");
        }

        long after = long.CreateSaturating(request.After?.Revision ?? 0);
        await foreach (RevisionEvents next in ReadStored(former.Id, after, cancellation))
        {
            if (Select(request, id, next) is { } response)
            {
                yield return response;
            }
        }
    }

    private async IAsyncEnumerable<WatchBreachesResponse> Follow(
        Caller caller, WatchBreachesRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        string name = request.Feed;
        caller.RequireNode(Role.Read, name, quotas);
        _ = log.Store;
        var stored = new Signal();
        using IDisposable events = log.Table.Events.Add([name], stored);

        // A replica keeps a watched feed loaded and follows it, which is what checks its limits.
        using IDisposable followed = log.Table.Changes.Add([name], new Signal());
        (string id, long after) = await StartAsync(caller, name, request.After ?? new BreachCursor(), cancellation);
        while (true)
        {
            long version = stored.Version;
            (StateMachine feed, string current, long revision) = await FindAsync(caller, name, "", cancellation);
            if (current != id)
            {
                throw RejectedException.MissingFeed(name);
            }

            if (request.HistoryOnly)
            {
                await log.Checkpoints.FlushAsync(feed, revision).OrUnavailable();
            }

            await foreach (RevisionEvents next in ReadStored(feed.Id, after, cancellation))
            {
                after = next.Revision;
                if (Select(request, id, next) is { } response)
                {
                    yield return response;
                }
            }

            if (request.HistoryOnly)
            {
                yield break;
            }

            await stored.WaitAsync(version, cancellation);
        }
    }

    private async IAsyncEnumerable<RevisionEvents> ReadStored(
        long machine, long after, [EnumeratorCancellation] CancellationToken cancellation)
    {
        List<RevisionEvents> found;
        do
        {
            found = await log.Store.ReadEventsAsync(machine, after, EventsPerRead, cancellation).OrUnavailable();
            foreach (RevisionEvents next in found)
            {
                after = next.Revision;
                yield return next;
            }
        }
        while (found.Count == EventsPerRead);
    }

    // All the nodes of a book share one history.
    private static WatchBreachesResponse? Select(WatchBreachesRequest request, string id, RevisionEvents events)
    {
        LimitCrossing[] asked = [.. events.Crossings.Where(one => request.Feed.Length == 0
            || one.Subject == request.Feed
            || (request.IncludeBeneath && NodePath.IsAtOrBeneath(one.Subject, request.Feed)))];
        return asked.Length == 0 ? null : new WatchBreachesResponse
        {
            Events = { asked.ToMessages() },
            Cursor = new BreachCursor { FeedId = id, Revision = (ulong)events.Revision },
        };
    }

    /// <summary>What answers for a name, if the key may see that, and it has the id that a request expects.</summary>
    private static ILimitedSubjects Owner(Caller caller, StateMachine? machine, string name, string expectedId = "")
    {
        caller.RequireOwned(name, machine);
        return machine is LiveBook book
            ? LiveBook.Require(book, book.Name, expectedId)
            : LiveFeed.Require(machine, name, expectedId);
    }

    private async ValueTask<(string Id, long After)> StartAsync(
        Caller caller, string name, BreachCursor cursor, CancellationToken cancellation)
    {
        (_, string id, long revision) = await FindAsync(caller, name, cursor.FeedId, cancellation);
        return cursor.Revision <= (ulong)revision
            ? (id, (long)cursor.Revision)
            : throw RejectedException.OfFeed(
                RefusalKind.OutOfRange,
                name,
                $"the cursor is at revision {cursor.Revision}, but the feed at {revision}");
    }

    private async ValueTask<(StateMachine Machine, string Id, long Revision)> FindAsync(
        Caller caller, string name, string id, CancellationToken cancellation)
    {
        using Outcome read = await log.ReadAsync(name, cancellation);
        string found = Owner(caller, read.Machines[0], name, id).FeedId;
        return (read.Machines[0]!, found, read.Machines[0]!.Applied.Revision);
    }
}
