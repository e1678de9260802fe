using System.Buffers;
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
    private const int BufferBytes = 16 << 10;

    // Making a hash, and each call of one, costs more than a position's losses do.
    [ThreadStatic]
    private static Hasher? _idle;

    public static long Of(string id)
    {
        Hasher hash = Take();
        hash.Append(MemoryMarshal.AsBytes(id.AsSpan()));
        return Finish(hash);
    }

    public static long Of(BookUpdate update, string producer, ulong? sourcePosition)
    {
        Hasher hash = Take();
        hash.Add<int>([update.Positions.Count, update.Remove.Count, update.Close.Count]);
        hash.Add($"{update.ScenarioSet}\n{producer}\n{sourcePosition}".AsSpan());
        foreach (string path in update.Paths)
        {
            hash.Add(path.AsSpan());
        }

        foreach (PositionLosses position in update.Positions)
        {
            hash.Add(position.Losses.Span);
            hash.Add(position.TimesUnixNanos.Span);
            hash.Add(position.StagedLosses.Span);
        }

        return Finish(hash);
    }

    // One that is left half-way by an exception is not used again.
    private static Hasher Take() =>
        Interlocked.Exchange(ref _idle, null) ?? new(IncrementalHash.CreateHash(HashAlgorithmName.SHA256));

    private static long Finish(Hasher hash)
    {
        long fingerprint = hash.Finish();
        _idle = hash;
        return fingerprint;
    }

    private sealed class Hasher(IncrementalHash hash)
    {
        private readonly ArrayBufferWriter<byte> _buffer = new(BufferBytes);

        /// <summary>Appends values with their number, so that no two updates give the same bytes.</summary>
        public void Add<T>(ReadOnlySpan<T> values)
            where T : unmanaged
        {
            Append(MemoryMarshal.AsBytes([values.Length]));
            Append(MemoryMarshal.AsBytes(values));
        }

        public void Append(ReadOnlySpan<byte> bytes)
        {
            if (bytes.Length <= _buffer.FreeCapacity)
            {
                _buffer.Write(bytes);
                return;
            }

            Flush();
            hash.AppendData(bytes);
        }

        public long Finish()
        {
            Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
            Flush();
            hash.GetHashAndReset(digest);
            return BinaryPrimitives.ReadInt64LittleEndian(digest);
        }

        private void Flush()
        {
            hash.AppendData(_buffer.WrittenSpan);
            _buffer.ResetWrittenCount();
        }
    }
}
