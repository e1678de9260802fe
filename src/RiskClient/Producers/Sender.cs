using Google.Protobuf;
using RiskGrpc.Client.Connections;

namespace RiskGrpc.Client.Producers;

/// <summary>A buffer of requests and its delivery: all that a producer and a book's writer have in common.</summary>
internal sealed class Sender<TRequest, TResponse> : IAsyncDisposable
    where TRequest : IMessage
{
    private readonly TimeSpan _disposalGrace = TimeSpan.FromSeconds(5);
    private readonly CancellationTokenSource _stopping;
    private readonly RequestBuffer<TRequest, TResponse> _buffer;
    private readonly Task _delivery;
    private bool _isDisposed;

    public Sender(ServerList servers, StreamProtocol<TRequest, TResponse> protocol, long maxBufferedBytes, string owner)
    {
        _buffer = new(protocol, maxBufferedBytes);
        _stopping = CancellationTokenSource.CreateLinkedTokenSource(servers.Closing);
        _delivery = new Delivery<TRequest, TResponse>(servers, protocol, _buffer).RunAsync(owner, _stopping.Token);
    }

    public async Task<TResponse> SendAsync(PendingRequest<TRequest, TResponse> pending, CancellationToken cancellation)
    {
        await _buffer.AddAsync(pending, cancellation).ConfigureAwait(false);
        return await pending.Response.WaitAsync(cancellation).ConfigureAwait(false);
    }

    public async ValueTask<Task<TResponse>> EnqueueAsync(
        PendingRequest<TRequest, TResponse> pending, CancellationToken cancellation)
    {
        pending.FailsFlush = true;
        await _buffer.AddAsync(pending, cancellation).ConfigureAwait(false);
        return pending.Response;
    }

    public async Task FlushAsync(CancellationToken cancellation)
    {
        await _buffer.DrainAsync(cancellation).ConfigureAwait(false);
        await (_buffer.TakeUnflushedFailure() ?? Task.CompletedTask).ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        using var grace = new CancellationTokenSource(_disposalGrace);
        await _buffer.DrainAsync(grace.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!Interlocked.Exchange(ref _isDisposed, true))
        {
            await _stopping.CancelAsync().ConfigureAwait(false);
            await _delivery.ConfigureAwait(false);
            _stopping.Dispose();
        }
    }
}
