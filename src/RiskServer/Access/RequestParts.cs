using System.Buffers;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Access;

/// <summary>
/// Counts the parts of a request before it is parsed. Two bytes on the wire can become an object of hundreds, so a
/// request within the quota on bytes could otherwise take gigabytes.
/// </summary>
internal static class RequestParts
{
    /// <summary>The nested messages, such as batches, in one request.</summary>
    public const int Max = 100_000;

    public static void Check(long parts)
    {
        if (parts > Max)
        {
            throw RejectedException.TooLarge("the request has", parts, "batches and other nested messages", Max);
        }
    }

    public static void Check(in ReadOnlySequence<byte> message, MessageDescriptor type)
    {
        if (message.Length > 2 * Max)
        {
            Check(Count(message, type));
        }
    }

    // Counting stops at damage, and so will the parser. No request's type contains itself, which bounds the depth.
    private static long Count(in ReadOnlySequence<byte> message, MessageDescriptor type)
    {
        var reader = new SequenceReader<byte>(message);
        long parts = 0;
        while (TryReadVarint(ref reader, out var tag))
        {
            var field = type.FindFieldByNumber(WireFormat.GetTagFieldNumber((uint)tag));
            var wireType = WireFormat.GetTagWireType((uint)tag);
            var length = wireType switch
            {
                WireFormat.WireType.Fixed32 => 4,
                WireFormat.WireType.Fixed64 => 8,
                WireFormat.WireType.LengthDelimited => TryReadVarint(ref reader, out var given) ? (uint)given : -1L,
                WireFormat.WireType.Varint => TryReadVarint(ref reader, out _) ? 0 : -1,
                WireFormat.WireType.StartGroup => throw RejectedException.Invalid("the request holds a protobuf group"),
                _ => -1,
            };
            if (length < 0 || length > reader.Remaining)
            {
                break;
            }

            if (field?.FieldType == FieldType.Message)
            {
                parts += 1 + Count(reader.UnreadSequence.Slice(0, length), field.MessageType);
            }

            reader.Advance(length);
        }

        return parts;
    }

    private static bool TryReadVarint(ref SequenceReader<byte> reader, out ulong value)
    {
        value = 0;
        for (var shift = 0; shift < 70 && reader.TryRead(out var next); shift += 7)
        {
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return true;
            }
        }

        return false;
    }
}
