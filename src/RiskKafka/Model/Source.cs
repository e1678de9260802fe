using System.Security.Cryptography;
using System.Text;

namespace RiskGrpc.Kafka;

/// <summary>
/// A partition as a producer on the server. The name holds the topic's id, so that offsets of one topic are never
/// compared with those of another of the same name. It holds no group, so that a new group stores nothing twice.
/// </summary>
internal sealed class Source
{
    // A topic's name may have 249 characters, and a producer's name or an update's id 200.
    private const int LongestTopic = 120;

    private readonly string _prefix;

    public Source(string topic, int partition, string topicId)
    {
        string name = topic.Length <= LongestTopic
            ? topic
            : $"{topic[..100]}~{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(topic)))[..16]}";
        _prefix = $"kafka/{name}/{partition}/";
        (TopicId, Producer) = (topicId, _prefix + topicId);
    }

    public string TopicId { get; }

    public string Producer { get; }

    /// <summary>Whether a producer stands for this partition of another topic with the same name.</summary>
    public bool IsNamesake(string producer) =>
        producer != Producer && producer.StartsWith(_prefix, StringComparison.Ordinal);
}
