using Confluent.Kafka;

namespace RiskGrpc.Kafka;

/// <summary>One assigned partition: it stores the messages in its inbox, and moves the group's offset.</summary>
internal sealed class PartitionWorker : IDisposable
{
    // An idle partition checks the server and the topic this often.
    private static readonly TimeSpan IdleInterval = TimeSpan.FromSeconds(5);

    // Time to finish a step, so that an orderly handover repeats no dead letter.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly Pipeline _pipeline;
    private readonly GroupOffsets _offsets;
    private readonly MessageCounts _counts;
    private readonly LogEnd _end;
    private readonly Retrier _retrier;
    private readonly CancellationTokenSource _closing = new();
    private readonly CancellationTokenSource _aborting = new();
    private long _next = -1;
    private volatile bool _isStopped;

    /// <summary>Starts work from the group's committed offset, if it has one, and that offset's metadata.</summary>
    public PartitionWorker(
        Pipeline pipeline,
        TopicPartition partition,
        GroupOffsets offsets,
        MessageCounts counts,
        (long? Offset, byte[] Metadata) committed)
    {
        (_pipeline, Partition, _offsets, _counts) = (pipeline, partition, offsets, counts);
        _end = new(partition, pipeline.Topics, pipeline.Time);
        _retrier = new(Name, pipeline.Log, pipeline.Time, _closing.Token);
        Work = Task.Run(() => RunAsync(committed.Offset, Checkpoint.Parse(committed.Metadata)));
    }

    public TopicPartition Partition { get; }

    public string Name => $"{Partition.Topic}:{Partition.Partition.Value}";

    public Inbox Inbox { get; } = new();

    /// <summary>Ends after <see cref="Close"/>, or with a failure that the process cannot survive.</summary>
    public Task Work { get; }

    /// <summary>The offsets that are still to be dealt with. Null while that is not known.</summary>
    public long? Lag => !_isStopped && Interlocked.Read(ref _next) is >= 0 and var next && _end.Offset is { } end
        ? Math.Max(0, Math.Max(end, Inbox.End) - next)
        : null;

    public bool IsBlocked => _isStopped || _retrier.IsBlocked || _end.IsOverdue;

    public void Close()
    {
        _closing.Cancel();
        _aborting.CancelAfter(Grace);
    }

    public void Dispose()
    {
        _closing.Dispose();
        _aborting.Dispose();
    }

    private async Task RunAsync(long? committed, Checkpoint? checkpoint)
    {
        Task following = _end.FollowAsync(_closing.Token);
        try
        {
            await StoreAllAsync(committed, checkpoint);
        }
        catch (ContinuityException broken)
        {
            _isStopped = true;
            _pipeline.Log.Stopped(Name, broken.Message);
        }
        catch (OperationCanceledException) when (_closing.IsCancellationRequested)
        {
            // The next owner goes on from the bookmarks.
        }

        await following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task StoreAllAsync(long? committed, Checkpoint? checkpoint)
    {
        string topicId = await TopicIdAsync(checkpoint?.TopicId);
        List<Record> records = [];
        while (committed is null && records.Count == 0)
        {
            records = await Inbox.TakeAsync(IdleInterval, _closing.Token);
        }

        long next = committed ?? records[0].Offset.Value;
        Interlocked.Exchange(ref _next, next);
        checkpoint ??= new(topicId, FirstOffset: committed is null ? next : null, LastStored: null);
        var bookmarks = new Bookmarks(
            _pipeline, Name, new(Partition.Topic, Partition.Partition, topicId), _end, checkpoint);

        // From now on a loss to retention is noticed, even if the server never answers.
        _offsets.Store(Partition, next, checkpoint.ToBytes());
        while (true)
        {
            // Asked after the messages were fetched, so that they cannot be from a later topic.
            await TopicIdAsync(topicId);
            next = records is [.., var last] ? Inbox.OffsetAfter(last) : next;
            var pending = new PendingMessages(_pipeline, Name, bookmarks, _counts, records);
            do
            {
                await _retrier.RunAsync(() => pending.StepAsync(_aborting.Token));
                _offsets.Store(Partition, pending.FirstOffset ?? next, bookmarks.Checkpoint.ToBytes());
                Interlocked.Exchange(ref _next, pending.FirstOffset ?? next);
            }
            while (pending.FirstOffset is not null);

            records = await Inbox.TakeAsync(IdleInterval, _closing.Token);
        }
    }

    private async Task<string> TopicIdAsync(string? expected)
    {
        string id = "";
        await _retrier.RunAsync(async () => id = await _pipeline.Topics.IdAsync(Partition.Topic, _closing.Token));
        return expected is null || id == expected ? id : throw new ContinuityException(
            $"the group has read the topic with the id {expected}, but the topic of that name now has the id {id}");
    }
}
