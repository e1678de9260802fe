using RiskGrpc.Client.Connections;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

// Feeds, their producers and their corrections.
public sealed partial class RiskClient
{
    /// <summary>A stream of samples that the server stores exactly once. Keep it for as long as you push.</summary>
    /// <param name="query">What each response reports. By default, counts only.</param>
    /// <param name="name">
    /// By default a random one. Give a name only to continue a sequence that an earlier process began, and then
    /// set <see cref="Batch.Offset"/> to say where.
    /// </param>
    public Producer CreateProducer(Query? query = null, string? name = null)
    {
        ObjectDisposedException.ThrowIf(_servers.Closing.IsCancellationRequested, this);
        return new(_servers, name ?? NewId(), query?.Clone() ?? new Query(), _maxBufferedBytes);
    }

    /// <summary>
    /// Appends batches in one call. It is repeated through an outage only if every batch has a producer and an offset.
    /// <see cref="CreateProducer"/> sees to that by itself.
    /// </summary>
    public Task<AppendResponse> AppendAsync(AppendRequest request, CancellationToken cancellationToken = default) =>
        Rpc.AppendAsync(request, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>Creates a feed with a window or other settings. Repeating it with the same settings succeeds.</summary>
    public async Task<Feed> CreateFeedAsync(
        string name, FeedSettings settings, CancellationToken cancellationToken = default)
    {
        var request = new CreateFeedRequest { Name = name, Settings = settings };
        return (await Rpc.CreateFeedAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false)).Feed;
    }

    /// <summary>Gives a feed another window or history. The request has all the settings, as they are to be.</summary>
    public Task<UpdateFeedResponse> UpdateFeedAsync(
        UpdateFeedRequest request, CancellationToken cancellationToken = default) =>
        Rpc.UpdateFeedAsync(request, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>A feed's settings and counts.</summary>
    public async Task<Feed> GetFeedAsync(string name, CancellationToken cancellationToken = default) =>
        (await Rpc.GetFeedAsync(new() { Name = name }, cancellationToken: cancellationToken).ConfigureAwait(false))
        .Feed;

    /// <summary>The feeds whose names start with the prefix, by name.</summary>
    public IAsyncEnumerable<Feed> ListFeedsAsync(string prefix = "", CancellationToken cancellationToken = default) =>
        Paging.ReadAsync(
            (page, token) => Rpc.ListFeedsAsync(
                new() { Prefix = prefix, PageSize = Paging.Size, PageToken = page }, cancellationToken: token),
            response => (response.Feeds, response.NextPageToken),
            cancellationToken);

    /// <summary>Deletes the feed that has this name now, and never one that is created in its place.</summary>
    public async Task DeleteFeedAsync(string name, string reason = "", CancellationToken cancellationToken = default)
    {
        var feed = await GetFeedAsync(name, cancellationToken).ConfigureAwait(false);
        var request = new DeleteFeedRequest { Name = name, FeedId = feed.FeedId, Reason = reason };
        await UntilGoneAsync(
            Rpc.DeleteFeedAsync(request, cancellationToken: cancellationToken),
            async () => (await GetFeedAsync(name, cancellationToken).ConfigureAwait(false)).FeedId == feed.FeedId)
            .ConfigureAwait(false);
    }

    /// <summary>One snapshot of a feed's window, in arrival order. An outage part-way is an error.</summary>
    public IAsyncEnumerable<ExportFeedResponse> ExportFeedAsync(
        string name, CancellationToken cancellationToken = default) => ResumedStream.ReadAsync(
        _servers,
        (rpc, token) => rpc.ExportFeed(new() { Name = name }, cancellationToken: token),
        StreamKind.Snapshot,
        cancellationToken);

    /// <summary>How far a named producer has come on a feed or a book, so that it can resume.</summary>
    public Task<GetProducerResponse> GetProducerAsync(
        string feed, string producer, CancellationToken cancellationToken = default) =>
        Rpc.GetProducerAsync(new() { Feed = feed, Producer = producer }, cancellationToken: cancellationToken)
            .ResponseAsync;

    /// <summary>The producers that a feed or a book remembers, by name.</summary>
    public IAsyncEnumerable<ProducerStatus> ListProducersAsync(
        string feed, CancellationToken cancellationToken = default) => Paging.ReadAsync(
        (page, token) => Rpc.ListProducersAsync(
            new() { Feed = feed, PageSize = Paging.Size, PageToken = page }, cancellationToken: token),
        response => (response.Producers, response.NextPageToken),
        cancellationToken);

    /// <summary>Makes a feed or a book forget a producer, whose data stays. An unknown producer is no error.</summary>
    public Task<ForgetProducerResponse> ForgetProducerAsync(
        string feed, string producer, CancellationToken cancellationToken = default) =>
        Rpc.ForgetProducerAsync(new() { Feed = feed, Producer = producer }, cancellationToken: cancellationToken)
            .ResponseAsync;

    /// <summary>Replaces or voids one sample, exactly once. A request without an id gets a random one.</summary>
    public Task<AmendResponse> AmendAsync(AmendRequest request, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        var named = request.AmendmentId.Length > 0 ? request : new(request) { AmendmentId = NewId() };
        return Rpc.AmendAsync(named, cancellationToken: cancellationToken).ResponseAsync;
    }

    /// <summary>A feed's corrections, oldest first.</summary>
    public IAsyncEnumerable<Amendment> ListAmendmentsAsync(
        string feed, CancellationToken cancellationToken = default) => Paging.ReadAsync(
        (page, token) => Rpc.ListAmendmentsAsync(
            new() { Feed = feed, PageSize = Paging.Size, PageToken = page }, cancellationToken: token),
        response => (response.Amendments, response.NextPageToken),
        cancellationToken);
}
