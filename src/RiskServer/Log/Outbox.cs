using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Log;

/// <summary>
/// What a machine has worked out from its log and not yet stored. Nobody waits for it, since after a crash the log
/// gives it again. A checkpoint is never stored before the events that it covers. Safe on any thread.
/// </summary>
internal sealed class Outbox
{
    /// <summary>With so many revisions' events waiting, the machine's writers wait for the store too.</summary>
    public const int MostEvents = 4096;

    // A save takes at least so many, and half of a longer queue, so that it keeps up with any writer.
    private const int FewEvents = 256;

    private readonly Queue<RevisionEvents> _events = [];
    private Lazy<EncodedCheckpoint>? _checkpoint;
    private long _checkpointRevision, _checked, _firstUnstored = long.MaxValue;
    private bool _isClaimed;

    // What must be stored before the checkpoint: the pieces to come, and the one on its way.
    private IEnumerator<Piece>? _pieces;
    private EncodedPiece? _piece;
    private long _piecesStored;

    public bool HasCheckpoint => _checkpoint is not null;

    public bool IsFull => _events.Count >= MostEvents;

    /// <summary>The limits have been checked up to this revision, and all their events are in the store.</summary>
    public long StoredThrough => Math.Min(Volatile.Read(ref _checked), Volatile.Read(ref _firstUnstored) - 1);

    /// <summary>Why the latest attempt to store it failed; null if it did not.</summary>
    public string? Failure { get; set; }

    private bool IsEmpty => _events.Count == 0 && _checkpoint is null;

    public void Checked(long revision, RevisionEvents? events)
    {
        if (events is not null)
        {
            lock (_events)
            {
                _events.Enqueue(events);
                Volatile.Write(ref _firstUnstored, _events.Peek().Revision);
            }
        }

        Volatile.Write(ref _checked, revision);
    }

    /// <summary>Replaces any checkpoint that is waiting. It is completed when first asked for, off the lock.</summary>
    public void Add(LogPosition position, long time, Func<Checkpoint> complete)
    {
        lock (_events)
        {
            _checkpointRevision = position.Revision;
            _checkpoint = new Lazy<EncodedCheckpoint>(Encode, LazyThreadSafetyMode.PublicationOnly);
        }

        EncodedCheckpoint Encode()
        {
            Checkpoint checkpoint = complete();
            (checkpoint.Revision, checkpoint.Stamp) = position;
            (checkpoint.Pieces, checkpoint.TimeUnixNanos) = (_piecesStored, time);
            return new EncodedCheckpoint(checkpoint);
        }
    }

    /// <summary>
    /// Gives the next checkpoint pieces, which are made and stored one at a time. None may be waiting.
    /// </summary>
    public void AddPieces(IEnumerable<Piece> pieces)
    {
        lock (_events)
        {
            (_pieces, _piecesStored) = (pieces.GetEnumerator(), 0);
        }
    }

    /// <summary>The next piece of the checkpoint, until it is stored. Only the holder of the claim may ask.</summary>
    public EncodedPiece? PeekPiece()
    {
        IEnumerator<Piece>? pieces;
        lock (_events)
        {
            pieces = HasCheckpoint ? _pieces : null;
        }

        if (_piece is not null || pieces is null)
        {
            return _piece;
        }

        try
        {
            _piece =
                pieces.MoveNext() ? new(_checkpointRevision, _piecesStored, RecordCodec.Encode(pieces.Current)) : null;
            _pieces = _piece is null ? null : pieces;
            return _piece;
        }
        catch
        {
            // Going on would leave a piece out, so this checkpoint is given up.
            ForgoCheckpoint();
            throw;
        }
    }

    /// <summary>Gives up the checkpoint that is waiting, if any. Only the holder of the claim may.</summary>
    public void ForgoCheckpoint()
    {
        lock (_events)
        {
            (_pieces, _piece, _checkpoint) = (null, null, null);
        }
    }

    public RevisionEvents[] Waiting()
    {
        lock (_events)
        {
            return [.. _events];
        }
    }

    public void PieceStored() => (_piece, _piecesStored) = (null, _piecesStored + 1);

    /// <summary>The oldest events, and the checkpoint if they reach it.</summary>
    public (RevisionEvents[] Events, Lazy<EncodedCheckpoint>? Checkpoint) Peek()
    {
        lock (_events)
        {
            RevisionEvents[] events = [.. _events.Take(Math.Clamp(_events.Count / 2, FewEvents, MostEvents))];
            bool reach = events.Length == _events.Count || events[^1].Revision >= _checkpointRevision;
            return (events, reach && _pieces is null ? _checkpoint : null);
        }
    }

    public void Stored(long eventsThrough, Lazy<EncodedCheckpoint>? checkpoint)
    {
        lock (_events)
        {
            Failure = null;
            while (_events.TryPeek(out RevisionEvents? oldest) && oldest.Revision <= eventsThrough)
            {
                _events.Dequeue();
            }

            Volatile.Write(
                ref _firstUnstored, _events.TryPeek(out RevisionEvents? next) ? next.Revision : long.MaxValue);
            _checkpoint = ReferenceEquals(_checkpoint, checkpoint) ? null : _checkpoint;
        }
    }

    /// <summary>True if there is something to store and nobody is storing it. The caller now is.</summary>
    public bool TryClaim()
    {
        lock (_events)
        {
            bool free = !_isClaimed && !IsEmpty;
            _isClaimed |= free;
            return free;
        }
    }

    /// <summary>Gives up the claim, unless there is more.</summary>
    public bool TryRelease()
    {
        lock (_events)
        {
            _isClaimed = !IsEmpty;
            return !_isClaimed;
        }
    }
}
