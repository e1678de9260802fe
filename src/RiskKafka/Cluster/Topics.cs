using System.Buffers.Binary;
using System.Buffers.Text;
using System.Collections.Concurrent;
using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace RiskGrpc.Kafka;

/// <summary>Asks the brokers about topics. A call fails with a <see cref="KafkaException"/> within seconds.</summary>
internal sealed class Topics(IClient client, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    // Shorter than it takes to delete a topic, create it again and fill it up to a reader's offset.
    private static readonly TimeSpan IdLifetime = TimeSpan.FromSeconds(1);

    private readonly IAdminClient _admin = new DependentAdminClientBuilder(client.Handle).Build();
    private readonly ConcurrentDictionary<string, (string Id, long AskedAt)> _ids = [];

    /// <summary>The id of the topic that has this name now, as Kafka's tools print it.</summary>
    public async ValueTask<string> IdAsync(string topic, CancellationToken cancellation)
    {
        if (_ids.TryGetValue(topic, out var known) && time.GetElapsedTime(known.AskedAt) < IdLifetime)
        {
            return known.Id;
        }

        long askedAt = time.GetTimestamp();
        try
        {
            DescribeTopicsResult found = await _admin
                .DescribeTopicsAsync(TopicCollection.OfTopicNames([topic]), new() { RequestTimeout = Patience })
                .WaitAsync(cancellation);
            return (_ids[topic] = (Spell(found.TopicDescriptions[0].TopicId), askedAt)).Id;
        }
        catch (DescribeTopicsException failure)
        {
            Error error = failure.Results.TopicDescriptions[0].Error;
            throw new KafkaException(new Error(error.Code, $"topic \"{topic}\": {error.Reason}"), failure);
        }
    }

    /// <summary>The offset after a partition's last message, open transactions included.</summary>
    public async Task<long> EndAsync(TopicPartition partition, CancellationToken cancellation)
    {
        ListOffsetsResult found = await _admin.ListOffsetsAsync(
            [new() { TopicPartition = partition, OffsetSpec = OffsetSpec.Latest() }],
            new() { RequestTimeout = Patience, IsolationLevel = IsolationLevel.ReadUncommitted })
            .WaitAsync(cancellation);
        return found.ResultInfos is [{ TopicPartitionOffsetError.Offset.Value: >= 0 and var end }]
            ? end
            : throw new KafkaException(ErrorCode.LeaderNotAvailable);
    }

    public void Dispose() => _admin.Dispose();

    // A broker before Kafka 2.8 gives none, which reads as all zeros.
    private static string Spell(Uuid? id)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteInt64BigEndian(bytes, id?.MostSignificantBits ?? 0);
        BinaryPrimitives.WriteInt64BigEndian(bytes[8..], id?.LeastSignificantBits ?? 0);
        return Base64Url.EncodeToString(bytes);
    }
}
