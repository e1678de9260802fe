using RiskGrpc.Core;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Books;

/// <summary>
/// Keeps a book's disk in step with its live positions. Once half of what is stored has been replaced, the whole book
/// is written out in pieces, in the background, and the log up to then is let go.
/// </summary>
internal sealed class BookCheckpoints
{
    private const int PieceBytes = 512 << 10, SlackBytes = 1 << 20, ReceiptsPerPiece = PieceBytes / 32;

    // The last checkpoint and the log since.
    private long _storedBytes;

    public void Logged(long bytes) => _storedBytes += bytes;

    public Func<Checkpoint>? BeginIfDue(LiveBook book)
    {
        long live = book.State.Committed.Bytes + book.Ids.Bytes + (book.Size.Samples * sizeof(double))
            + (book.Current.LimitCount + book.Current.Producers.Count) * 256L;
        if (_storedBytes <= (2 * live) + SlackBytes || book.Outbox.HasCheckpoint)
        {
            return null;
        }

        _storedBytes = live;
        BookSnapshot snapshot = book.State.Committed.Snapshot();
        BookMetadata metadata = book.Current;
        NodeLimitsRecord[] limits = [.. book.Limits.Save()];
        book.Outbox.AddPieces(Pieces(snapshot.Records, book.Ids.Snapshot()));
        return () => new Checkpoint
        {
            TrimThrough = snapshot.Head.Revision,
            Book = new BookCheckpoint
            {
                Head = snapshot.Head.ToRecord(),
                Limits = { limits },
                Producers = { metadata.Producers.Select(pair => pair.Value.ToRecord(pair.Key)) },
            },
        };
    }

    private static IEnumerable<Piece> Pieces(IEnumerable<NodeRecord> nodes, IEnumerable<Receipt> receipts)
    {
        (Piece piece, long bytes) = (new(), 0);
        foreach (NodeRecord node in nodes)
        {
            piece.Nodes.Add(node.ToRecord());
            bytes += piece.Nodes[^1].CalculateSize();
            if (bytes >= PieceBytes)
            {
                yield return piece;
                (piece, bytes) = (new(), 0);
            }
        }

        foreach (Receipt[] some in receipts.Chunk(ReceiptsPerPiece))
        {
            piece.Receipts = some.ToRecord();
            yield return piece;
            piece = new();
        }

        if (piece.Nodes.Count > 0)
        {
            yield return piece;
        }
    }
}
