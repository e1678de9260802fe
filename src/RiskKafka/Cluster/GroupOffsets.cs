using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace RiskGrpc.Kafka;

/// <summary>
/// A group's offsets with their metadata. Kafka and librdkafka carry it, but Confluent.Kafka's public types leave it
/// out, so this calls that package's own bindings. The tool ships with the version that it was tested on.
/// </summary>
internal sealed unsafe class GroupOffsets(IClient consumer)
{
    private const string Bindings = "Confluent.Kafka.Impl.Librdkafka, Confluent.Kafka";
    private const int TimeoutMilliseconds = 3000;

    private nint Client => ((SafeHandle)HandleOf(consumer.Handle)).DangerousGetHandle();

    /// <summary>The committed offset of each partition, if it has one, and the metadata.</summary>
    /// <exception cref="KafkaException">The group's coordinator did not tell.</exception>
    public (long? Offset, byte[] Metadata)[] Read(IReadOnlyList<TopicPartition> partitions)
    {
        nint list = NewList(null, partitions.Count);
        try
        {
            // The list has room for all, so its elements stay where they are.
            nint[] elements = [.. partitions.Select(each => Add(null, list, each.Topic, each.Partition))];
            Require(Committed(null, Client, list, TimeoutMilliseconds));
            return Array.ConvertAll(elements, address =>
            {
                Element element = *(Element*)address;
                Require(element.Error);
                return (
                    element.Offset < 0 ? (long?)null : element.Offset,
                    new ReadOnlySpan<byte>(element.Metadata, (int)element.MetadataSize).ToArray());
            });
        }
        finally
        {
            Destroy(null, list);
        }
    }

    /// <summary>Sets what the next commit says of a partition. It does nothing once the partition is lost.</summary>
    public void Store(TopicPartition partition, long offset, byte[] metadata)
    {
        nint list = NewList(null, 1);
        var element = (Element*)Add(null, list, partition.Topic, partition.Partition);
        ErrorCode outcome;
        fixed (byte* bytes = metadata)
        {
            *element = *element with { Offset = offset, Metadata = bytes, MetadataSize = (nuint)metadata.Length };
            outcome = StoreOffsets(null, Client, list);

            // librdkafka has copied the bytes, and would free them with the list.
            *element = *element with { Metadata = null, MetadataSize = 0 };
        }

        Destroy(null, list);
        Require(outcome is ErrorCode.Local_State or ErrorCode.Local_UnknownPartition ? ErrorCode.NoError : outcome);
    }

    private static void Require(ErrorCode outcome)
    {
        if (outcome != ErrorCode.NoError)
        {
            throw new KafkaException(outcome);
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_LibrdkafkaHandle")]
    [return: UnsafeAccessorType("Confluent.Kafka.Impl.SafeKafkaHandle, Confluent.Kafka")]
    private static extern object HandleOf(Handle handle);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "topic_partition_list_new")]
    private static extern nint NewList([UnsafeAccessorType(Bindings)] object? type, nint size);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "topic_partition_list_add")]
    private static extern nint Add([UnsafeAccessorType(Bindings)] object? type, nint list, string topic, int partition);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "topic_partition_list_destroy")]
    private static extern void Destroy([UnsafeAccessorType(Bindings)] object? type, nint list);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "committed")]
    private static extern ErrorCode Committed(
        [UnsafeAccessorType(Bindings)] object? type, nint client, nint list, nint timeoutMilliseconds);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "offsets_store")]
    private static extern ErrorCode StoreOffsets([UnsafeAccessorType(Bindings)] object? type, nint client, nint list);

    /// <summary>The public fields of librdkafka's <c>rd_kafka_topic_partition_t</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Element
    {
        public nint Topic;
        public int Partition;
        public long Offset;
        public byte* Metadata;
        public nuint MetadataSize;
        public nint Opaque;
        public ErrorCode Error;
    }
}
