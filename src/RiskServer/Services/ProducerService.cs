using RiskGrpc.Server.Books;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Tells how far a feed's producers have come, and forgets them.</summary>
internal sealed class ProducerService(CommitLog log, ServerLimits quotas)
{
    private const int MostOnPage = 1000;

    public async ValueTask<GetProducerResponse> GetProducerAsync(
        Caller caller, GetProducerRequest request, CancellationToken cancellation)
    {
        string name = request.Feed;
        caller.RequireBook(Role.Read, name, quotas);
        Names.Check(request.Producer, "the producer name", quotas);
        (StateMachine? machine, Metadata? metadata) = await ReadAsync(name, cancellation);
        var response = new GetProducerResponse();
        ulong? bookmark;
        if (metadata is BookMetadata book)
        {
            response.FeedId = LiveBook.Require(machine, name).FeedId;
            bookmark = book.Producers.TryGetValue(request.Producer, out Bookmark known) ? known.SourcePosition : null;
        }
        else
        {
            caller.RequireFeed(name);
            response.FeedId = LiveFeed.Require(machine, name).FeedId;
            ProducerHistory history = ((FeedMetadata)metadata!).Producers[request.Producer];
            (response.Offset, response.RunningHash, bookmark) =
                ((ulong)history.Offset, history.Hash, history.SourcePosition);
        }

        if (bookmark is { } position)
        {
            response.SourcePosition = position;
        }

        return response;
    }

    public async ValueTask<ListProducersResponse> ListProducersAsync(
        Caller caller, ListProducersRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Read, request.Feed, quotas);
        string after = Pages.Read(request.PageToken, "producers") ?? "";
        int size = Pages.Size(request.PageSize, MostOnPage);
        (StateMachine? machine, Metadata? metadata) = await ReadAsync(request.Feed, cancellation);
        LiveFeed feed = LiveFeed.Require(machine, request.Feed);
        ProducerSet producers = ((FeedMetadata)metadata!).Producers;
        string[] names =
            [.. producers.All.Keys.Where(name => Names.Compare(name, after) > 0).Order(Names.Order).Take(size + 1)];
        return new ListProducersResponse
        {
            Producers = { names.Take(size).Select(name => Describe(name, producers[name])) },
            NextPageToken = names.Length > size ? Pages.Token("producers", names[size - 1]) : "",
            FeedId = feed.FeedId,
        };
    }

    public async ValueTask<ForgetProducerResponse> ForgetProducerAsync(
        Caller caller, ForgetProducerRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Write, request.Feed, quotas);
        Names.Check(request.Producer, "the producer name", quotas);
        var response = new ForgetProducerResponse();
        (await log.ChangeAsync(new(request.Feed, Decide), cancellation)).Dispose();
        return response;

        void Decide(Plan plan, Draft? draft)
        {
            LiveFeed.Require(draft?.Machine, request.Feed, request.FeedId);
            response.Forgotten = FeedChanges.ForgetProducer(plan, draft!, request.Producer);
        }
    }

    private static ProducerStatus Describe(string name, ProducerHistory history)
    {
        var status = new ProducerStatus
        {
            Name = name,
            Offset = (ulong)history.Offset,
            RunningHash = history.Hash,
            LastSeenUnixNanos = history.Seen,
        };
        if (history.SourcePosition is { } position)
        {
            status.SourcePosition = position;
        }

        return status;
    }

    // A producer will skip what this says is stored, so it goes through a commit as a duplicate does.
    private async ValueTask<(StateMachine?, Metadata?)> ReadAsync(string name, CancellationToken cancellation)
    {
        (StateMachine?, Metadata?) found = default;
        var read = new ChangeCommand(name, (_, draft) => found = (draft?.Machine, draft?.Metadata))
        { IsUrgent = true, TakesLock = false };
        (await log.ChangeAsync(read, cancellation)).Dispose();
        return found;
    }
}
