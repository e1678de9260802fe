using System.Buffers.Binary;
using System.Numerics;
using Google.Protobuf;

namespace RiskGrpc.Server.Storage.Records;

/// <summary>
/// A stored record is its protobuf encoding and then a CRC-32C of that. A database checks its own structure but not
/// the bytes inside a value, and a flipped bit in a loss would otherwise be reported as risk.
/// </summary>
internal static class RecordCodec
{
    public static byte[] Encode(IMessage record)
    {
        int size = record.CalculateSize();
        byte[] bytes = GC.AllocateUninitializedArray<byte>(size + sizeof(uint));
        record.WriteTo(bytes.AsSpan(0, size));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(size), Checksum(bytes.AsSpan(0, size)));
        return bytes;
    }

    public static T Decode<T>(MessageParser<T> parser, ReadOnlySpan<byte> bytes)
        where T : IMessage<T>
    {
        int size = bytes.Length - sizeof(uint);
        if (size < 0 || BinaryPrimitives.ReadUInt32LittleEndian(bytes[size..]) != Checksum(bytes[..size]))
        {
            throw new InvalidDataException($"{Describe<T>()} fails its checksum");
        }

        // A field that this version does not know is dropped, which shows in the size.
        T record = (Strict<T>.Parser ??= parser.WithDiscardUnknownFields(true)).ParseFrom(bytes[..size]);
        return record.CalculateSize() == size
            ? record
            : throw new InvalidDataException($"{Describe<T>()} holds something that this version does not know");
    }

    private static string Describe<T>() => $"a {typeof(T).Name.Replace("Record", "")} record";

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte next in bytes)
        {
            crc = BitOperations.Crc32C(crc, next);
        }

        return ~crc;
    }

    private static class Strict<T>
        where T : IMessage<T>
    {
        public static MessageParser<T>? Parser { get; set; }
    }
}
