using RiskGrpc.Client;
using RiskGrpc.V1;

namespace RiskGrpc.Kafka;

/// <summary>Appends each message, a <see cref="Batch"/>, to a feed.</summary>
internal sealed class FeedTarget(RiskClient client, MessageFormat format, string? feed) : ITarget
{
    public string? Name => feed;

    // The server recognises a producer's last 1,024 batches when they come again.
    public int MostPerRequest => 1000;

    public Write Read(Record record)
    {
        Batch batch = format.Parse(record.Message.Value, Batch.Parser);
        batch.Feed = batch.Feed.Length > 0 ? batch.Feed : feed ?? "";
        string? fault = batch switch
        {
            { Feed: "" } => "names no feed, and there is no --feed",
            _ when feed is not null && batch.Feed != feed =>
                $"names the feed \"{batch.Feed}\", but --feed is \"{feed}\"",
            { Losses: [] } => "has no losses",
            { Producer: not "" } or { HasOffset: true } or { HasSourcePosition: true } =>
                "sets producer, offset or source_position, which come from its partition",
            _ => null,
        };
        return fault is null
            ? new(record, batch.Feed, batch, batch.Losses.Count)
            : throw new InvalidDataException($"the message {fault}");
    }

    public async Task<bool> StoreAsync(
        IReadOnlyList<Write> writes, Source source, Func<string, Bookmark> bookmarkOf, CancellationToken cancellation)
    {
        var request = new AppendRequest();
        Dictionary<string, ulong> offsets = [];
        foreach (Write write in writes)
        {
            Bookmark bookmark = bookmarkOf(write.Feed);
            Batch batch = ((Batch)write.Message).Clone();
            (batch.Producer, batch.SourcePosition) = (source.Producer, (ulong)write.Offset);
            batch.FeedId = batch.FeedId.Length > 0 ? batch.FeedId : bookmark.FeedId;
            batch.Offset = offsets.GetValueOrDefault(write.Feed, bookmark.Samples);
            offsets[write.Feed] = batch.Offset + (ulong)write.Samples;
            request.Batches.Add(batch);
        }

        return !(await client.AppendAsync(request, cancellation)).Duplicate;
    }
}
