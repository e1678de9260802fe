using System.Threading.Channels;

namespace RiskGrpc.Kafka;

/// <summary>A partition's fetched messages and end-of-partition events, between the consumer and the worker.</summary>
internal sealed class Inbox
{
    private const long FullBytes = 8 << 20;
    private const long MostTakenBytes = 1 << 20;

    // About what the objects around a value take.
    private const int OverheadBytes = 500;

    private readonly Channel<Record> _records = Channel.CreateUnbounded<Record>(new() { SingleWriter = true });
    private long _bytes;
    private long _end;

    /// <summary>The offset after all that it has been given.</summary>
    public long End => Interlocked.Read(ref _end);

    /// <summary>Whether the partition should be paused.</summary>
    public bool IsFull => Interlocked.Read(ref _bytes) >= FullBytes;

    /// <summary>Whether a paused partition should be resumed.</summary>
    public bool HasRoom => Interlocked.Read(ref _bytes) < FullBytes / 2;

    public static long OffsetAfter(Record record) => record.Offset.Value + (record.IsPartitionEOF ? 0 : 1);

    public void Add(Record record)
    {
        Interlocked.Add(ref _bytes, SizeOf(record));
        Interlocked.Exchange(ref _end, OffsetAfter(record));
        _records.Writer.TryWrite(record);
    }

    /// <summary>Takes no more. The worker meets the break after the messages that came before it.</summary>
    public void Break(string reason) => _records.Writer.TryComplete(new ContinuityException(reason));

    /// <summary>The next records, about a megabyte at most; none if the time passes first.</summary>
    /// <exception cref="ContinuityException">The next thing is a break.</exception>
    public async Task<List<Record>> TakeAsync(TimeSpan patience, CancellationToken cancellation)
    {
        using var wait = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        wait.CancelAfter(patience);
        try
        {
            await _records.Reader.WaitToReadAsync(wait.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return [];
        }

        List<Record> taken = [];
        long bytes = 0;
        while (bytes < MostTakenBytes && _records.Reader.TryRead(out Record? record))
        {
            taken.Add(record);
            bytes += SizeOf(record);
        }

        Interlocked.Add(ref _bytes, -bytes);
        return taken;
    }

    private static long SizeOf(Record record) => OverheadBytes + (record.Message is not { } message ? 0
        : (message.Value?.Length ?? 0) + (message.Key?.Length ?? 0)
            + (message.Headers?.Sum(header => header.GetValueBytes()?.Length ?? 0) ?? 0));
}
