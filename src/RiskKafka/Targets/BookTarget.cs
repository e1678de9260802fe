using RiskGrpc.Client;
using RiskGrpc.V1;

namespace RiskGrpc.Kafka;

/// <summary>Applies each message, an <see cref="UpdateBookRequest"/>, to one book.</summary>
internal sealed class BookTarget(RiskClient client, MessageFormat format, string book) : ITarget
{
    public string Name => book;

    // An update sent behind one that is then refused would move the bookmark past it, before its dead letter is safe.
    public int MostPerRequest => 1;

    public Write Read(Record record)
    {
        UpdateBookRequest update = format.Parse(record.Message.Value, UpdateBookRequest.Parser);
        string? fault = update switch
        {
            { Book: not "" } when update.Book != book => $"names the book \"{update.Book}\", but --book is \"{book}\"",
            { Positions: [], Remove: [], Close: [] } => "has no positions to write, remove or close",
            { Producer: not "" } or { HasSourcePosition: true } =>
                "sets producer or source_position, which come from its partition",
            _ => null,
        };

        // Nobody would read the report.
        (update.Book, update.Query) = (book, null);
        return fault is null ? new(record, book, update) : throw new InvalidDataException($"the message {fault}");
    }

    public async Task<bool> StoreAsync(
        IReadOnlyList<Write> writes, Source source, Func<string, Bookmark> bookmarkOf, CancellationToken cancellation)
    {
        Write write = writes.Single();
        UpdateBookRequest update = ((UpdateBookRequest)write.Message).Clone();
        (update.Producer, update.SourcePosition) = (source.Producer, (ulong)write.Offset);
        update.UpdateId = update.UpdateId.Length > 0 ? update.UpdateId : $"{source.Producer}/{write.Offset}";
        update.BookId = update.BookId.Length > 0 ? update.BookId : bookmarkOf(book).FeedId;
        return !(await client.UpdateBookAsync(update, cancellation)).Duplicate;
    }
}
