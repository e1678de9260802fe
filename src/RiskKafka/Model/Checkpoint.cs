using System.Text.Json;
using System.Text.Json.Serialization;

namespace RiskGrpc.Kafka;

/// <summary>
/// The metadata of a committed offset: what the next owner of the partition checks before it trusts that offset. An
/// offset that an operator has set has none, and so is taken on trust.
/// </summary>
/// <param name="TopicId">The topic that the offset belongs to.</param>
/// <param name="FirstOffset">Where the group began to read, unless an operator chose the place.</param>
/// <param name="LastStored">The bookmark of the latest stored message. A server that has it has all before it.</param>
internal sealed partial record Checkpoint(string TopicId, long? FirstOffset, Bookmark? LastStored)
{
    /// <summary>Null for metadata that this tool did not write.</summary>
    public static Checkpoint? Parse(ReadOnlySpan<byte> metadata)
    {
        try
        {
            return metadata.IsEmpty ? null : JsonSerializer.Deserialize(metadata, Json.Default.Checkpoint);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public byte[] ToBytes() => JsonSerializer.SerializeToUtf8Bytes(this, Json.Default.Checkpoint);

    [JsonSerializable(typeof(Checkpoint))]
    [JsonSourceGenerationOptions(JsonSerializerDefaults.Web, RespectRequiredConstructorParameters = true)]
    private sealed partial class Json : JsonSerializerContext;
}
