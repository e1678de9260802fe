using Google.Protobuf;
using RiskGrpc.Server.Http;

namespace RiskGrpc.Kafka;

/// <summary>How a Kafka message's value spells a message of the contract.</summary>
internal enum MessageFormat
{
    Json,
    Protobuf,
}

internal static class MessageFormats
{
    /// <exception cref="InvalidDataException">The value is no such message.</exception>
    public static T Parse<T>(this MessageFormat format, byte[]? value, MessageParser<T> parser)
        where T : IMessage<T>, new() => value switch
        {
            null => throw new InvalidDataException("the message is a tombstone: it has no value"),
            [0, _, _, _, _, ..] => throw new InvalidDataException(
                "the message starts with a zero byte, as a schema registry's framing does; send it without"),
            _ when format == MessageFormat.Json => JsonMessage.Parse<T>(new(value), "the message"),
            _ => ParseBinary(value, parser),
        };

    private static T ParseBinary<T>(byte[] value, MessageParser<T> parser)
        where T : IMessage<T>, new()
    {
        try
        {
            // Bytes of another type often parse, as fields that this one does not have.
            T message = parser.WithDiscardUnknownFields(true).ParseFrom(value);
            return message.CalculateSize() == value.Length || message.Equals(parser.ParseFrom(value))
                ? message
                : throw new InvalidDataException($"the message has a field that {message.Descriptor.Name} does not");
        }
        catch (Exception exception) when (exception is InvalidProtocolBufferException or InvalidOperationException)
        {
            throw new InvalidDataException(
                $"the message is not a binary {new T().Descriptor.Name}: {exception.Message}", exception);
        }
    }
}
