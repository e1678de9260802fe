using System.Threading.Channels;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Producers;

/// <summary>
/// A producer's unanswered requests, oldest first: those sent on the present stream, those numbered but still to be
/// sent, and those whose callers wait for room.
/// </summary>
internal sealed class PushBuffer(long maxBytes)
{
    /// <summary>As many as the server remembers of a producer, so that it knows every one that comes again.</summary>
    public const int MaxBatches = 1024;

    private readonly Lock _lock = new();
    private readonly Numbering _numbering = new();
    private readonly LinkedList<(PendingPush Push, TaskCompletionSource Room)> _waiting = [];
    private readonly Channel<bool> _changed =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private Queue<PendingPush> _sent = [];
    private Queue<PendingPush> _unsent = [];
    private Task _lastResponse = Task.CompletedTask;
    private Task? _unflushedFailure;
    private Exception? _closed;
    private int _batches;
    private long _bytes;

    // A request larger than any that this stream has answered goes alone. If the server ends the stream over a
    // message's size, it is then plain which one, and that one is never sent again.
    private int _provenBytes;
    private bool _isProbing;
    private Query? _queryInForce;

    /// <summary>Completes when the request has its place and its offsets, in the order of the calls.</summary>
    public async ValueTask AddAsync(PendingPush push, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        LinkedListNode<(PendingPush Push, TaskCompletionSource Room)> place;
        lock (_lock)
        {
            if (_closed is not null)
            {
                throw _closed;
            }

            if (_waiting.Count == 0 && TryAdmit(push))
            {
                return;
            }

            place = _waiting.AddLast((push, new(TaskCreationOptions.RunContinuationsAsynchronously)));
        }

        using (cancellation.Register(() => Withdraw(place, cancellation)))
        {
            await place.Value.Room.Task.ConfigureAwait(false);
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
    public async ValueTask<PushRequest> NextToSendAsync(CancellationToken cancellation)
    {
        PushRequest? request;
        while ((request = TryTake()) is null)
        {
            await _changed.Reader.ReadAsync(cancellation).ConfigureAwait(false);
        }

        return request;
    }

    /// <summary>Answers the oldest request on the stream.</summary>
    public void Answer(PushResponse response)
    {
        lock (_lock)
        {
            if (!_sent.TryDequeue(out var push))
            {
                throw new RpcException(new Status(StatusCode.Internal, "the server answered a request never sent"));
            }

            _provenBytes = Math.Max(_provenBytes, push.Bytes);
            _isProbing = false;
            if (response.Rejection is { } rejection)
            {
                Reject(push, rejection);
            }
            else
            {
                _numbering.Accepted(push.Request, response.Report ?? new());
                push.Succeed(response);
            }

            Release(push);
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

            Answer(new() { Rejection = new() { Code = (int)StatusCode.ResourceExhausted, Message = reason } });
            return true;
        }
    }

    /// <summary>The stream has ended, so what it left unanswered is the first to go on the next.</summary>
    /// <returns>Whether the server may have stored a request in the buffer.</returns>
    public bool Rewind(bool mayHaveArrived)
    {
        lock (_lock)
        {
            foreach (var push in _sent)
            {
                push.MayBeStored |= mayHaveArrived;
            }

            (_unsent, _sent) = (new(_sent.Concat(_unsent)), []);
            (_provenBytes, _isProbing, _queryInForce) = (0, false, null);
            return _unsent.Any(push => push.MayBeStored);
        }
    }

    /// <summary>Fails every request. The failure must be final if any of them may have been stored.</summary>
    public void FailAll(Exception failure, bool isFinal)
    {
        lock (_lock)
        {
            _closed = isFinal ? failure : null;
            foreach (var push in _sent.Concat(_unsent))
            {
                Fail(push, failure);
            }

            foreach (var (_, room) in _waiting)
            {
                room.SetException(failure);
            }

            _waiting.Clear();
            (_sent, _unsent, _batches, _bytes) = ([], [], 0, 0);
            _numbering.CloseGaps();
        }
    }

    public bool IsEmpty()
    {
        lock (_lock)
        {
            return _batches == 0;
        }
    }

    private bool TryAdmit(PendingPush push)
    {
        // After a rejection the buffer drains first. Otherwise a new request could take the rejected one's offsets,
        // and an older one behind it, sent again, could be accepted out of order.
        var isFull = _batches + push.Batches > MaxBatches || _bytes + push.Bytes > maxBytes;
        if (_batches > 0 && (isFull || _numbering.HasGap))
        {
            return false;
        }

        _numbering.Number(push.Request);
        _unsent.Enqueue(push);
        _batches += push.Batches;
        _bytes += push.Bytes;
        _lastResponse = push.Response;
        _changed.Writer.TryWrite(true);
        return true;
    }

    private PushRequest? TryTake()
    {
        lock (_lock)
        {
            if (_isProbing || !_unsent.TryPeek(out var push) || (push.Bytes > _provenBytes && _sent.Count > 0))
            {
                return null;
            }

            _sent.Enqueue(_unsent.Dequeue());
            _isProbing = push.Bytes > _provenBytes;
            _numbering.AddFeedIds(push.Request);
            push.Request.Query = push.Query.Equals(_queryInForce) ? null : push.Query;
            _queryInForce = push.Query;
            return push.Request;
        }
    }

    private void Reject(PendingPush push, Rejection rejection)
    {
        if (rejection.HasExpectedOffset && _numbering.FollowsGap(rejection.Feed))
        {
            rejection.Message += " (a request ahead of this one was rejected)";
        }

        // The query may be what was refused, and then the stream has none.
        _queryInForce = null;
        Fail(push, new PushRejectedException(rejection));
    }

    private void Fail(PendingPush push, Exception failure)
    {
        _numbering.Rejected(push.Request);
        if (push.FailsFlush)
        {
            Interlocked.CompareExchange(ref _unflushedFailure, push.Response, null);
        }

        push.Fail(failure);
    }

    private void Release(PendingPush push)
    {
        _batches -= push.Batches;
        _bytes -= push.Bytes;
        if (_batches == 0)
        {
            _numbering.CloseGaps();
        }

        AdmitWaiting();
        if (_unsent.Count > 0)
        {
            _changed.Writer.TryWrite(true);
        }
    }

    private void AdmitWaiting()
    {
        while (_waiting.First is { } first && TryAdmit(first.Value.Push))
        {
            _waiting.RemoveFirst();
            first.Value.Room.SetResult();
        }
    }

    private void Withdraw(LinkedListNode<(PendingPush Push, TaskCompletionSource Room)> place, CancellationToken token)
    {
        lock (_lock)
        {
            if (place.List is not null)
            {
                _waiting.Remove(place);
                place.Value.Room.SetCanceled(token);
                AdmitWaiting();
            }
        }
    }
}
