using Confluent.Kafka;

namespace RiskGrpc.Kafka;

/// <summary>Where a partition ends. It is asked of the leader, since a paused consumer hears nothing of it.</summary>
internal sealed class LogEnd(TopicPartition partition, Topics topics, TimeProvider time)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(5);

    private volatile Reading _latest = new(null, time.GetTimestamp());

    /// <summary>The offset after the last message. Null unless the leader has told it lately.</summary>
    public long? Offset => _latest is var latest && IsFresh(latest) ? latest.Offset : null;

    /// <summary>Whether the leader has not answered for some time.</summary>
    public bool IsOverdue => !IsFresh(_latest);

    /// <summary>Keeps asking, until it is cancelled.</summary>
    public async Task FollowAsync(CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                await AskAsync(cancellation);
            }
            catch (KafkaException)
            {
                _latest = _latest with { Offset = null };
            }

            await Task.Delay(Interval, time, cancellation);
        }
    }

    /// <summary>Whether the partition has ever had this offset.</summary>
    public async ValueTask<bool> IsBeyondAsync(long offset, CancellationToken cancellation) =>
        Offset > offset || await AskAsync(cancellation) > offset;

    private async Task<long> AskAsync(CancellationToken cancellation)
    {
        long askedAt = time.GetTimestamp(), offset = await topics.EndAsync(partition, cancellation);
        _latest = new(offset, askedAt);
        return offset;
    }

    private bool IsFresh(Reading reading) => time.GetElapsedTime(reading.At) < Lifetime;

    private sealed record Reading(long? Offset, long At);
}
