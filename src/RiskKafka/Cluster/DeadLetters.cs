using System.Globalization;
using System.Text;
using Confluent.Kafka;

namespace RiskGrpc.Kafka;

/// <summary>Why a message is not stored.</summary>
/// <param name="Code">UNREADABLE, or the gRPC code of the server's rejection.</param>
/// <param name="Reason">For people.</param>
internal sealed record Fault(string Code, string Reason);

/// <summary>The topic of the messages that cannot be stored.</summary>
internal sealed class DeadLetters(IProducer<byte[]?, byte[]?> producer, string topic)
{
    private const string Prefix = "riskgrpc.";
    private const int LongestReason = 2000;

    /// <summary>Sends a message unchanged, with its fault and origin, and completes when Kafka has it.</summary>
    /// <exception cref="KafkaException">Kafka may not have it.</exception>
    public async Task SendAsync(Record record, Fault fault, CancellationToken cancellation)
    {
        Headers headers = [];

        // A dead letter that was sent back and fails again tells only of its latest failure.
        foreach (IHeader header in record.Message.Headers ?? [])
        {
            if (!header.Key.StartsWith(Prefix, StringComparison.Ordinal))
            {
                headers.Add(header.Key, header.GetValueBytes());
            }
        }

        Add("code", fault.Code);
        Add("reason", fault.Reason.Length > LongestReason ? fault.Reason[..LongestReason] + "…" : fault.Reason);
        Add("topic", record.Topic);
        Add("partition", record.Partition.Value);
        Add("offset", record.Offset.Value);
        Add("timestamp", record.Message.Timestamp.UnixTimestampMs);
        try
        {
            // It gets a timestamp of its own, or retention could take an old message's dead letter at once.
            (byte[]? key, byte[]? value) = (record.Message.Key, record.Message.Value);
            await producer.ProduceAsync(topic, new() { Key = key, Value = value, Headers = headers }, cancellation);
        }
        catch (KafkaException failure)
        {
            string reason =
                $"the dead-letter topic \"{topic}\" has not taken offset {record.Offset}: {failure.Message}";
            throw new KafkaException(new Error(failure.Error.Code, reason, failure.Error.IsFatal), failure);
        }

        void Add(string name, object value) =>
            headers.Add(Prefix + name, Encoding.UTF8.GetBytes(Convert.ToString(value, CultureInfo.InvariantCulture)!));
    }
}
