using RiskGrpc.Server.Books;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Tells how far the producers of a feed or a book have come, and forgets them.</summary>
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
        if (machine is not LiveBook)
        {
            caller.RequireFeed(name);
        }

        string id = Require(machine, name).PublicId;
        ProducerStatus status = Describe(metadata!, request.Producer);
        GetProducerResponse response = new() { FeedId = id, Offset = status.Offset, RunningHash = status.RunningHash };
        if (status.HasSourcePosition)
        {
            response.SourcePosition = status.SourcePosition;
        }

        return response;
    }

    public async ValueTask<ListProducersResponse> ListProducersAsync(
        Caller caller, ListProducersRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Read, request.Feed, quotas);
        string after = Pages.Read(request.PageToken, "producers") ?? "";
        int size = Pages.Size(request.PageSize, MostOnPage);
        (StateMachine? machine, Metadata? metadata) = await ReadAsync(request.Feed, cancellation);
        caller.RequireOwned(request.Feed, isNode: machine is LiveBook);
        string id = Require(machine, request.Feed).PublicId;
        IEnumerable<string> all =
            metadata is BookMetadata book ? book.Producers.Keys : ((FeedMetadata)metadata!).Producers.All.Keys;
        string[] names = [.. all.Where(name => Names.Compare(name, after) > 0).Order(Names.Order).Take(size + 1)];
        return new ListProducersResponse
        {
            Producers = { names.Take(size).Select(name => Describe(metadata, name)) },
            NextPageToken = names.Length > size ? Pages.Token("producers", names[size - 1]) : "",
            FeedId = id,
        };
    }

    public async ValueTask<ForgetProducerResponse> ForgetProducerAsync(
        Caller caller, ForgetProducerRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Write, request.Feed, quotas);
        Names.Check(request.Producer, "the producer name", quotas);
        var response = new ForgetProducerResponse();
        (await log.ChangeAsync(new(request.Feed, Decide) { Author = caller.Author }, cancellation)).Dispose();
        return response;

        void Decide(Plan plan, Draft? draft)
        {
            caller.RequireOwned(request.Feed, isNode: draft?.Machine is LiveBook);
            response.Forgotten = Require(draft?.Machine, request.Feed, request.FeedId) is LiveBook
                ? BookChanges.ForgetProducer(plan, draft!, request.Producer)
                : FeedChanges.ForgetProducer(plan, draft!, request.Producer);
        }
    }

    private static StateMachine Require(StateMachine? machine, string name, string expectedId = "") =>
        machine is LiveBook ? LiveBook.Require(machine, name, expectedId) : LiveFeed.Require(machine, name, expectedId);

    private static ProducerStatus Describe(Metadata metadata, string name)
    {
        var status = new ProducerStatus { Name = name };
        ulong? position = null;
        if (metadata is FeedMetadata feed)
        {
            ProducerHistory history = feed.Producers[name];
            (status.Offset, status.RunningHash) = ((ulong)history.Offset, history.Hash);
            (position, status.LastSeenUnixNanos) = (history.SourcePosition, history.Seen);
        }
        else if (((BookMetadata)metadata).Producers.TryGetValue(name, out Bookmark bookmark))
        {
            (position, status.LastSeenUnixNanos) = (bookmark.SourcePosition, bookmark.Seen);
        }

        if (position is { } known)
        {
            status.SourcePosition = known;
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
