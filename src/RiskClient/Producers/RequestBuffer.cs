using System.Threading.Channels;
using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Producers;

/// <summary>
/// A sender's unanswered requests, oldest first: those sent on the present stream, those numbered but still to be
/// sent, and those whose callers wait for room.
/// </summary>
internal sealed class RequestBuffer<TRequest, TResponse>(StreamProtocol<TRequest, TResponse> protocol, long maxBytes)
    where TRequest : IMessage
{
    private readonly Lock _lock = new();
    private readonly LinkedList<Waiter> _waiting = [];
    private readonly Channel<bool> _changed =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private Queue<PendingRequest<TRequest, TResponse>> _sent = [];
    private Queue<PendingRequest<TRequest, TResponse>> _unsent = [];
    private Task _lastResponse = Task.CompletedTask;
    private Task? _unflushedFailure;
    private Exception? _closed;
    private int _slots;
    private long _bytes;

    // A request larger than any that this stream has answered goes alone. If the server ends the stream over a
    // message's size, it is then plain which one, and that one is never sent again.
    private int _provenBytes;
    private bool _isProbing;
    private Query? _queryInForce;

    /// <summary>Completes when the request is in the buffer and has its offsets, in the order of the calls.</summary>
    public async ValueTask AddAsync(PendingRequest<TRequest, TResponse> pending, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        LinkedListNode<Waiter> waiter;
        lock (_lock)
        {
            if (_closed is not null)
            {
                throw _closed;
            }

            if (_waiting.Count == 0 && TryAdmit(pending))
            {
                return;
            }

            waiter = _waiting.AddLast(new Waiter(pending, new(TaskCreationOptions.RunContinuationsAsynchronously)));
        }

        using (cancellation.Register(() => Withdraw(waiter, cancellation)))
        {
            await waiter.Value.Room.Task.ConfigureAwait(false);
        }
    }

    /// <summary>Completes when every request that is in the buffer now has been answered.</summary>
    public async Task DrainAsync(CancellationToken cancellation)
    {
        await Volatile.Read(ref _lastResponse).WaitAsync(cancellation)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
    }

    public Task? TakeUnflushedFailure() => Interlocked.Exchange(ref _unflushedFailure, null);

    public async ValueTask WaitForRequestAsync(CancellationToken cancellation)
    {
        while (IsEmpty())
        {
            await _changed.Reader.ReadAsync(cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>Waits for the next request that the present stream may carry.</summary>
    public async ValueTask<TRequest> NextToSendAsync(CancellationToken cancellation)
    {
        TRequest? request;
        while ((request = TryTake()) is null)
        {
            await _changed.Reader.ReadAsync(cancellation).ConfigureAwait(false);
        }

        return request;
    }

    /// <summary>Answers the oldest request on the stream.</summary>
    public void Answer(TResponse response)
    {
        lock (_lock)
        {
            if (!_sent.TryDequeue(out var pending))
            {
                throw new RpcException(new Status(StatusCode.Internal, "the server answered a request never sent"));
            }

            _provenBytes = Math.Max(_provenBytes, pending.Bytes);
            _isProbing = false;
            if (protocol.RejectionOf(response) is { } rejection)
            {
                Reject(pending, rejection);
            }
            else
            {
                protocol.Accepted(pending.Request, response);
                pending.Succeed(response);
            }

            Release(pending);
        }
    }

    /// <summary>The size of the request that is alone on the stream, or 0 if none is.</summary>
    public int ProbeBytes()
    {
        lock (_lock)
        {
            return _isProbing ? _sent.Peek().Bytes : 0;
        }
    }

    /// <summary>Rejects the request whose size ended the stream. False if none can have.</summary>
    public bool TryRejectOversized(string reason)
    {
        lock (_lock)
        {
            // One that another server may have stored cannot be called rejected.
            if (!_isProbing || _sent.Peek().MayBeStored)
            {
                return false;
            }

            var pending = _sent.Dequeue();
            Reject(pending, new() { Code = (int)StatusCode.ResourceExhausted, Message = reason });
            _isProbing = false;
            Release(pending);
            return true;
        }
    }

    /// <summary>The stream has ended, so what it left unanswered is the first to go on the next.</summary>
    /// <returns>Whether the server may have stored a request in the buffer.</returns>
    public bool Rewind(bool mayHaveArrived)
    {
        lock (_lock)
        {
            foreach (var pending in _sent)
            {
                pending.MayBeStored |= mayHaveArrived;
            }

            (_unsent, _sent) = (new(_sent.Concat(_unsent)), []);
            (_provenBytes, _isProbing, _queryInForce) = (0, false, null);
            protocol.Rewound();
            return _unsent.Any(pending => pending.MayBeStored);
        }
    }

    /// <summary>Fails every request. The failure must be final if any of them may have been stored.</summary>
    public void FailAll(Exception failure, bool isFinal)
    {
        lock (_lock)
        {
            _closed = isFinal ? failure : null;
            foreach (var pending in _sent.Concat(_unsent))
            {
                protocol.Failed(pending.Request, null);
                Fail(pending, failure);
            }

            foreach (var (_, room) in _waiting)
            {
                room.SetException(failure);
            }

            _waiting.Clear();
            (_sent, _unsent, _slots, _bytes) = ([], [], 0, 0);
            protocol.Drained();
        }
    }

    public bool IsEmpty()
    {
        lock (_lock)
        {
            return _slots == 0;
        }
    }

    private bool TryAdmit(PendingRequest<TRequest, TResponse> pending)
    {
        var isFull = _slots + pending.Slots > Numbering.MaxBatches || _bytes + pending.Bytes > maxBytes;
        if (_slots > 0 && (isFull || protocol.MustDrain))
        {
            return false;
        }

        protocol.Admit(pending.Request);
        _unsent.Enqueue(pending);
        _slots += pending.Slots;
        _bytes += pending.Bytes;
        _lastResponse = pending.Response;
        _changed.Writer.TryWrite(true);
        return true;
    }

    private TRequest? TryTake()
    {
        lock (_lock)
        {
            if (_isProbing
                || !_unsent.TryPeek(out var pending)
                || (pending.Bytes > _provenBytes && _sent.Count > 0)
                || !protocol.MaySend(pending.Request))
            {
                return default;
            }

            _sent.Enqueue(_unsent.Dequeue());
            _isProbing = pending.Bytes > _provenBytes;
            protocol.Sending(pending.Request, pending.Query.Equals(_queryInForce) ? null : pending.Query);
            _queryInForce = pending.Query;
            return pending.Request;
        }
    }

    private void Reject(PendingRequest<TRequest, TResponse> pending, Rejection rejection)
    {
        protocol.Failed(pending.Request, rejection);

        // The query may be what was refused, and then the stream has none.
        _queryInForce = null;
        Fail(pending, new PushRejectedException(rejection));
    }

    private void Fail(PendingRequest<TRequest, TResponse> pending, Exception failure)
    {
        if (pending.FailsFlush)
        {
            Interlocked.CompareExchange(ref _unflushedFailure, pending.Response, null);
        }

        pending.Fail(failure);
    }

    private void Release(PendingRequest<TRequest, TResponse> pending)
    {
        _slots -= pending.Slots;
        _bytes -= pending.Bytes;
        if (_slots == 0)
        {
            protocol.Drained();
        }

        AdmitWaiting();
        if (_unsent.Count > 0)
        {
            _changed.Writer.TryWrite(true);
        }
    }

    private void AdmitWaiting()
    {
        while (_waiting.First is { } first && TryAdmit(first.Value.Request))
        {
            _waiting.RemoveFirst();
            first.Value.Room.SetResult();
        }
    }

    private void Withdraw(LinkedListNode<Waiter> waiter, CancellationToken token)
    {
        lock (_lock)
        {
            if (waiter.List is not null)
            {
                _waiting.Remove(waiter);
                waiter.Value.Room.SetCanceled(token);
                AdmitWaiting();
            }
        }
    }

    private sealed record Waiter(PendingRequest<TRequest, TResponse> Request, TaskCompletionSource Room);
}
