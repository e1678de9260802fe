using Google.Protobuf;

namespace RiskGrpc.Kafka;

/// <summary>A Kafka message that has been read as a write to one feed or book.</summary>
internal sealed record Write(Record Record, string Feed, IMessage Message, int Samples = 0)
{
    public long Offset => Record.Offset.Value;
}

/// <summary>Where messages go: feeds, or a book. It keeps no state, so all partitions share it.</summary>
internal interface ITarget
{
    /// <summary>The one feed or book that the command line names. Null if each message names its feed.</summary>
    string? Name { get; }

    /// <summary>The most messages that the server takes all or none.</summary>
    int MostPerRequest { get; }

    /// <exception cref="InvalidDataException">The message cannot be read.</exception>
    Write Read(Record record);

    /// <summary>Stores writes, all or none. The server refuses them if another writer has got there first.</summary>
    /// <returns>False if the server took the request for one that it had stored before.</returns>
    Task<bool> StoreAsync(
        IReadOnlyList<Write> writes, Source source, Func<string, Bookmark> bookmarkOf, CancellationToken cancellation);
}
