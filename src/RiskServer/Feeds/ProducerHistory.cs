using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Feeds;

/// <summary>
/// How far a producer has come, and its latest batches. A value never changes. Successive ones share a buffer that
/// is only written past the end of the one being extended, so only the newest may be extended; a successor that is
/// thrown away is simply overwritten by the next.
/// </summary>
internal sealed class ProducerHistory
{
    /// <summary>The batches that are recognised when sent again.</summary>
    public const int Remembered = 1024;

    private readonly Receipt[] _buffer;
    private readonly int _end;

    private ProducerHistory(Receipt[] buffer, int end, long offset, ulong hash, long seen) =>
        (_buffer, _end, Offset, Hash, Seen) = (buffer, end, offset, hash, seen);

    public static ProducerHistory None { get; } = new([], 0, 0, 0, 0);

    /// <summary>The samples stored from this producer.</summary>
    public long Offset { get; }

    public ulong Hash { get; }

    /// <summary>When its latest batch was accepted.</summary>
    public long Seen { get; }

    /// <summary>Its bookmark in its own source, if it keeps one here.</summary>
    public ulong? SourcePosition { get; private init; }

    /// <summary>About how much memory it takes, with its name.</summary>
    public long Bytes => _buffer.Length == 0 ? 0 : 400 + (24L * _buffer.Length);

    private ReadOnlySpan<Receipt> Latest => _buffer.AsSpan(Math.Max(0, _end - Remembered).._end);

    public static ProducerHistory Restore(ProducerRecord record)
    {
        Receipt[] receipts =
            [.. record.Counts.Select((n, i) => new Receipt(n, record.Hashes[i], record.FirstIndices[i]))];
        return new ProducerHistory(receipts, receipts.Length, record.Offset, record.RunningHash, record.SeenUnixNanos)
        {
            SourcePosition = record.HasSourcePosition ? record.SourcePosition : null,
        };
    }

    public ProducerHistory With(in CheckedBatch batch, long firstIndex, long now)
    {
        (Receipt[] buffer, int end) = (_buffer, _end);
        if (end == buffer.Length)
        {
            end = Latest.Length;
            buffer = new Receipt[Math.Min((2 * end) + 1, Remembered + (Remembered / 4))];
            Latest.CopyTo(buffer);
        }

        buffer[end] = new Receipt(batch.Count, batch.Hash, firstIndex);
        return new ProducerHistory(buffer, end + 1, Offset + batch.Count, Hash + batch.Hash, now)
        {
            SourcePosition = batch.Batch.HasSourcePosition ? batch.Batch.SourcePosition : SourcePosition,
        };
    }

    /// <summary>The feed index at which this very batch was stored, if it is one of the latest.</summary>
    public long? Recognise(in CheckedBatch batch)
    {
        ReadOnlySpan<Receipt> latest = Latest;
        ulong start = (ulong)Offset;
        for (int i = latest.Length - 1; i >= 0 && start > batch.Batch.Offset; i--)
        {
            start -= (ulong)latest[i].Count;
            if (start == batch.Batch.Offset && latest[i].Count == batch.Count && latest[i].Hash == batch.Hash)
            {
                return latest[i].FirstIndex;
            }
        }

        return null;
    }

    public ProducerRecord ToRecord(string name)
    {
        var record = new ProducerRecord { Name = name, Offset = Offset, RunningHash = Hash, SeenUnixNanos = Seen };
        if (SourcePosition is { } position)
        {
            record.SourcePosition = position;
        }

        foreach (Receipt receipt in Latest)
        {
            record.Counts.Add(receipt.Count);
            record.Hashes.Add(receipt.Hash);
            record.FirstIndices.Add(receipt.FirstIndex);
        }

        return record;
    }

    private readonly record struct Receipt(int Count, ulong Hash, long FirstIndex);
}
