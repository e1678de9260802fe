using RiskGrpc.Client.Connections;
using RiskGrpc.Client.Producers;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

/// <summary>
/// Pushes samples to any feeds, in the order of the calls, so that the server stores each exactly once. It numbers
/// every batch, holds it until it is acknowledged, and sends it again after an outage. It is safe from any thread.
/// </summary>
/// <remarks>
/// A <see cref="PushRejectedException"/> means that nothing of that request was stored. Requests to the same feed
/// that were already buffered behind it are rejected too, since the producer never renumbers; later ones go on.
/// Cancelling a push stops the wait, but a request that has entered the buffer is still delivered.
/// </remarks>
public sealed class Producer : IAsyncDisposable
{
    private readonly Sender<PushRequest, PushResponse> _sender;
    private readonly Query _query;

    internal Producer(ServerList servers, string name, Query query, long maxBufferedBytes)
    {
        (Name, _query) = (name, query);
        _sender = new(servers, new Numbering(), maxBufferedBytes, nameof(Producer));
    }

    /// <summary>The name under which the server counts this producer's samples on each feed.</summary>
    public string Name { get; }

    /// <summary>Pushes one loss, and waits until it is committed.</summary>
    /// <exception cref="PushRejectedException">The server refused it.</exception>
    public Task<PushResponse> PushAsync(string feed, double loss, CancellationToken cancellationToken = default) =>
        _sender.SendAsync(
            Prepare(new() { Batches = { new Batch { Feed = feed, Losses = { loss } } } }), cancellationToken);

    /// <summary>Pushes a copy of one batch, and waits until it is committed.</summary>
    /// <exception cref="PushRejectedException">The server refused it.</exception>
    public Task<PushResponse> PushAsync(Batch batch, CancellationToken cancellationToken = default) =>
        PushAsync(new PushRequest { Batches = { batch } }, cancellationToken);

    /// <summary>Pushes a copy of several batches, all or none, and waits until they are committed.</summary>
    /// <param name="request">
    /// A query here holds for this request alone. A batch's offset and feed id are filled in unless they are set;
    /// later batches follow on from one that is set.
    /// </param>
    /// <param name="cancellationToken">Stops the wait.</param>
    /// <exception cref="PushRejectedException">The server refused it.</exception>
    public Task<PushResponse> PushAsync(PushRequest request, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        return _sender.SendAsync(Prepare(request.Clone()), cancellationToken);
    }

    /// <summary>Pushes a copy of a request without waiting for the server, but only for room in the buffer.</summary>
    /// <returns>The response to come. It may be ignored, since <see cref="FlushAsync"/> reports a failure.</returns>
    public async ValueTask<Task<PushResponse>> EnqueueAsync(
        PushRequest request, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        return await _sender.EnqueueAsync(Prepare(request.Clone()), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Waits until every request in the buffer is answered.</summary>
    /// <exception cref="Grpc.Core.RpcException">The first enqueued request to fail since the last flush.</exception>
    public Task FlushAsync(CancellationToken cancellationToken = default) => _sender.FlushAsync(cancellationToken);

    /// <summary>
    /// Gives buffered requests five seconds to be answered, fails the rest, and closes the stream. It throws
    /// nothing: call <see cref="FlushAsync"/> first to be sure of what was enqueued.
    /// </summary>
    public ValueTask DisposeAsync() => _sender.DisposeAsync();

    private PendingRequest<PushRequest, PushResponse> Prepare(PushRequest request)
    {
        foreach (var batch in request.Batches)
        {
            if (batch.Producer.Length > 0 && batch.Producer != Name)
            {
                throw new ArgumentException($"a batch names the producer \"{batch.Producer}\", but this is \"{Name}\"");
            }

            batch.Producer = Name;
        }

        // The server could not recognise such a request if it came again.
        if (request.Batches.Count > Numbering.MaxBatches
            && request.Batches.CountBy(batch => batch.Feed).MaxBy(feed => feed.Value) is var most
            && most.Value > Numbering.MaxBatches)
        {
            throw new ArgumentException(
                $"the request has {most.Value} batches for feed \"{most.Key}\"; the limit is {Numbering.MaxBatches}");
        }

        request.Query ??= _query;
        return new(request, request.Query, slots: Math.Max(1, request.Batches.Count));
    }
}
