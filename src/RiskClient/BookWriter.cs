using RiskGrpc.Client.Connections;
using RiskGrpc.Client.Producers;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

/// <summary>
/// Updates one book, so that the server applies each update exactly once, and those of a position in the order of the
/// calls. It names every update, holds it until it is answered, and sends it again after an outage. It is safe from any
/// thread.
/// </summary>
/// <remarks>
/// A <see cref="PushRejectedException"/> means that nothing of that update was stored, and the updates behind it go on.
/// When the gate refuses a trade, <see cref="Rejection.Limits"/> has the limits that block it. Cancelling a call stops
/// the wait, but an update that has entered the buffer is still delivered.
/// </remarks>
public sealed class BookWriter : IAsyncDisposable
{
    private readonly Sender<PushBookRequest, PushBookResponse> _sender;
    private readonly Query _query;

    internal BookWriter(ServerList servers, string book, Query query, long maxBufferedBytes)
    {
        (Book, _query) = (book, query);
        _sender = new(servers, new BookOrdering(), maxBufferedBytes, nameof(BookWriter));
    }

    /// <summary>The book's name.</summary>
    public string Book { get; }

    /// <summary>Sends a copy of an update, and waits until it is committed.</summary>
    /// <param name="update">
    /// The book's name and id, and a random update id, are filled in unless they are set. A query here holds for this
    /// update alone.
    /// </param>
    /// <param name="cancellationToken">Stops the wait.</param>
    /// <exception cref="PushRejectedException">The server refused it.</exception>
    public Task<PushBookResponse> UpdateAsync(PushBookRequest update, CancellationToken cancellationToken = default) =>
        _sender.SendAsync(Prepare(update), cancellationToken);

    /// <summary>Sends a copy of an update without waiting for the server, but only for room in the buffer.</summary>
    /// <returns>The response to come. It may be ignored, since <see cref="FlushAsync"/> reports a failure.</returns>
    public ValueTask<Task<PushBookResponse>> EnqueueAsync(
        PushBookRequest update, CancellationToken cancellationToken = default) =>
        _sender.EnqueueAsync(Prepare(update), cancellationToken);

    /// <summary>Waits until every update in the buffer is answered.</summary>
    /// <exception cref="Grpc.Core.RpcException">The first enqueued update to fail since the last flush.</exception>
    public Task FlushAsync(CancellationToken cancellationToken = default) => _sender.FlushAsync(cancellationToken);

    /// <summary>
    /// Gives buffered updates five seconds to be answered, fails the rest, and closes the stream. It throws nothing:
    /// call <see cref="FlushAsync"/> first to be sure of what was enqueued.
    /// </summary>
    public ValueTask DisposeAsync() => _sender.DisposeAsync();

    private PendingRequest<PushBookRequest, PushBookResponse> Prepare(PushBookRequest update)
    {
        ArgumentNullException.ThrowIfNull(update);
        if (update.Book.Length > 0 && update.Book != Book)
        {
            throw new ArgumentException($"the update names the book \"{update.Book}\", but this writes \"{Book}\"");
        }

        var request = new PushBookRequest(update) { Book = Book };
        request.UpdateId = request.UpdateId.Length > 0 ? request.UpdateId : RiskClient.NewId();
        request.Query ??= _query;
        return new(request, request.Query, slots: 1);
    }
}
