using System.Collections.Immutable;
using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Books;

/// <summary>Rebuilds a book from its checkpoint's pieces and the log since.</summary>
internal sealed class BookReplay : Replay
{
    private readonly LiveBook _book;
    private readonly BookCheckpoint _saved;
    private BookMetadata _metadata = BookMetadata.Empty;

    public BookReplay(LiveBook book, StoredMachine stored)
        : base(book, stored)
    {
        (_book, _saved) = (book, stored.Checkpoint.Book ?? new BookCheckpoint());
        if (_saved.Head is { } head)
        {
            book.State = new TentativeBook(head.ToModel(stored.Checkpoint.Revision).NewBook());
        }
    }

    public override void AddPiece(Piece piece)
    {
        _book.Checkpoints.Logged(piece.CalculateSize());
        foreach (BookNodeRecord node in piece.Nodes)
        {
            _book.State.Committed.Restore(node.ToModel());
        }

        foreach (Receipt receipt in piece.Receipts?.ToModel() ?? [])
        {
            _book.Ids.Add(receipt);
        }
    }

    protected override void RestoreOld(LogEntry row, bool isFirst)
    {
        // The pieces hold all that it did.
    }

    protected override Metadata RestoreCheckpoint() => _metadata = _book.Limits.Restore(_saved.Limits, _metadata with
    {
        Producers = _saved.Producers.ToImmutableDictionary(
            producer => producer.Name, producer => new Bookmark(producer.SourcePosition, producer.SeenUnixNanos)),
    });

    protected override void Restore(Entry entry)
    {
        _metadata = ((BookEntry)entry).Metadata;
        try
        {
            _book.Change((BookEntry)entry);
            _book.Limits.ForgetUnlimited((BookEntry)entry);
        }
        catch (BookException misfit)
        {
            throw new InvalidDataException(
                $"revision {entry.Position.Revision} of book \"{_book.Name}\" does not fit it: {misfit.Message}");
        }
    }

    protected override void EndBulk(bool isLast)
    {
        _book.Limits.Resume(_metadata, _saved.Limits, Stored.Events.SelectMany(events => events.Crossings));
        _book.Reach(_metadata);
    }
}
