using Google.Protobuf;
using Google.Protobuf.Collections;
using RiskGrpc.Core;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Feeds;

/// <summary>Reads the contract's columns in place.</summary>
internal static class Columns
{
    public static ReadOnlySpan<T> AsSpan<T>(this RepeatedField<T> column) => UnsafeCollectionOperations.AsSpan(column);

    /// <summary>Adds a batch. A window with a duration gives samples that have no time their arrival time.</summary>
    public static void Add(this LossWindow window, Batch batch, long arrival)
    {
        ReadOnlySpan<long> times = batch.TimesUnixNanos.AsSpan();
        if (times.IsEmpty && window.Settings.Duration > TimeSpan.Zero)
        {
            long[] arrivals = new long[batch.Losses.Count];
            Array.Fill(arrivals, arrival);
            times = arrivals;
        }

        window.Add(new SampleColumns
        {
            Losses = batch.Losses.AsSpan(),
            Weights = batch.Weights.AsSpan(),
            TimesUnixNanos = times,
            States = batch.States.AsSpan(),
            Background = batch.Background.AsSpan(),
        });
    }

    /// <summary>A copy without the feed's name and id, which every row would repeat.</summary>
    public static BatchRecord ToRecord(this Batch batch)
    {
        var record = new BatchRecord { Producer = batch.Producer };
        if (batch.HasOffset)
        {
            record.Offset = batch.Offset;
        }

        if (batch.HasSourcePosition)
        {
            record.SourcePosition = batch.SourcePosition;
        }

        record.Losses.AddRange(batch.Losses);
        record.Weights.AddRange(batch.Weights);
        record.TimesUnixNanos.AddRange(batch.TimesUnixNanos);
        record.States.AddRange(batch.States);
        record.Background.AddRange(batch.Background);
        return record;
    }

    public static Batch ToBatch(BatchRecord record)
    {
        var batch = new Batch
        {
            Producer = record.Producer,
            Losses = { record.Losses },
            Weights = { record.Weights },
            TimesUnixNanos = { record.TimesUnixNanos },
            States = { record.States },
            Background = { record.Background },
        };
        if (record.HasOffset)
        {
            batch.Offset = record.Offset;
        }

        if (record.HasSourcePosition)
        {
            batch.SourcePosition = record.SourcePosition;
        }

        return batch;
    }
}
