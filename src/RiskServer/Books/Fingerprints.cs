using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using RiskGrpc.Core;

namespace RiskGrpc.Server.Books;

/// <summary>
/// The first 64 bits of SHA-256, which stand for an update's id and its content. They are stored, so they never change.
/// </summary>
internal static class Fingerprints
{
    public static long Of(string id)
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(MemoryMarshal.AsBytes(id.AsSpan()), digest);
        return BinaryPrimitives.ReadInt64LittleEndian(digest);
    }

    public static long Of(BookUpdate update, string producer, ulong? sourcePosition)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        Add<int>([update.Positions.Count, update.Remove.Count, update.Close.Count]);
        Add($"{update.ScenarioSet}\n{producer}\n{sourcePosition}".AsSpan());
        foreach (string path in update.Paths)
        {
            Add(path.AsSpan());
        }

        foreach (PositionLosses position in update.Positions)
        {
            Add(position.Losses.Span);
            Add(position.TimesUnixNanos.Span);
            Add(position.StagedLosses.Span);
        }

        return BinaryPrimitives.ReadInt64LittleEndian(hash.GetHashAndReset());

        // With its length, so that no two updates give the same bytes.
        void Add<T>(ReadOnlySpan<T> values)
            where T : unmanaged
        {
            hash.AppendData(MemoryMarshal.AsBytes([values.Length]));
            hash.AppendData(MemoryMarshal.AsBytes(values));
        }
    }
}
