using System.Collections.Concurrent;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using RiskGrpc.Cli;

namespace RiskGrpc.Kafka;

/// <summary>
/// Polls Kafka, and hands each partition's messages to its worker. It never waits for the server: a partition that
/// falls behind is paused, so the others go on and the instance keeps its place in the group.
/// </summary>
internal sealed class GroupMember : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly Pipeline _pipeline;
    private readonly IConsumer<byte[]?, byte[]?> _consumer;
    private readonly GroupOffsets _offsets;
    private readonly ConcurrentDictionary<TopicPartition, PartitionWorker> _workers = [];
    private readonly HashSet<PartitionWorker> _paused = [];
    private readonly CancellationToken _stopping;

    public GroupMember(Pipeline pipeline, KafkaSettings settings, string[] topics, CancellationToken stopping)
    {
        (_pipeline, _stopping) = (pipeline, stopping);
        Membership = new(pipeline.Time);
        Counts = topics.ToDictionary(topic => topic, _ => new MessageCounts());
        _consumer = KafkaClients.Build(new ConsumerBuilder<byte[]?, byte[]?>(settings.ForConsumer())
            .SetLogHandler((_, entry) => KafkaClients.Write(pipeline.Log, entry))
            .SetErrorHandler((_, error) => RequireNotFatal(error))
            .SetStatisticsHandler((_, statistics) => Membership.Update(statistics))
            .SetPartitionsAssignedHandler((_, partitions) => Assign(partitions))
            .SetPartitionsRevokedHandler((_, partitions) => Release(partitions.Select(each => each.TopicPartition)))
            .SetPartitionsLostHandler((_, partitions) => Release(partitions.Select(each => each.TopicPartition)))
            .Build);
        _offsets = new(_consumer);
    }

    public Membership Membership { get; }

    /// <summary>By topic.</summary>
    public IReadOnlyDictionary<string, MessageCounts> Counts { get; }

    public ICollection<PartitionWorker> Workers => _workers.Values;

    /// <summary>Takes the calling thread until it is stopped, and then commits and leaves the group.</summary>
    /// <exception cref="CommandException">Kafka refuses something that trying again will not cure.</exception>
    public void Run()
    {
        _consumer.Subscribe(Counts.Keys);
        try
        {
            for (long tendedAt = 0; !_stopping.IsCancellationRequested;)
            {
                Poll();
                if (_pipeline.Time.GetElapsedTime(tendedAt) >= PollInterval)
                {
                    tendedAt = _pipeline.Time.GetTimestamp();
                    TendWorkers();
                }
            }
        }
        finally
        {
            Release(_workers.Keys);
        }

        _consumer.Close();
    }

    public void Dispose() => _consumer.Dispose();

    // librdkafka logs the others, and recovers from them.
    private static void RequireNotFatal(Error error)
    {
        if (error.IsFatal)
        {
            throw new CommandException($"Kafka: {error.Reason}");
        }
    }

    private void Poll()
    {
        try
        {
            if (_consumer.Consume(PollInterval) is { } record
                && _workers.TryGetValue(record.TopicPartition, out PartitionWorker? worker))
            {
                worker.Inbox.Add(record);
                if (worker.Inbox.IsFull && _paused.Add(worker))
                {
                    _consumer.Pause([worker.Partition]);
                }
            }
        }
        catch (ConsumeException failure)
        {
            Handle(failure.Error, failure.ConsumerRecord);
        }
    }

    private void Handle(Error error, ConsumeResult<byte[], byte[]> place)
    {
        PartitionWorker? worker = place.Topic is null ? null : _workers.GetValueOrDefault(place.TopicPartition);
        switch (error.Code)
        {
            case ErrorCode.Local_AutoOffsetReset when worker is not null:
                worker.Inbox.Break(
                    $"Kafka no longer has the next offset, as when retention deletes unread messages ({error.Reason})");
                break;

            // librdkafka goes on after the messages that it could not decode.
            case ErrorCode.Local_BadMsg or ErrorCode.Local_BadCompression or ErrorCode.Local_NotImplemented
                when worker is not null:
                worker.Inbox.Break($"Kafka's records at offset {place.Offset} cannot be decoded ({error.Reason})");
                break;

            // The partitions concerned would go to nobody, so no metric would tell of them.
            case ErrorCode.UnknownTopicOrPart or ErrorCode.TopicAuthorizationFailed
                or ErrorCode.GroupAuthorizationFailed or ErrorCode.Local_Fatal:
                throw new CommandException($"Kafka: {error.Reason}");
            default:
                _pipeline.Log.FromKafka(LogLevel.Warning, error.Reason);
                break;
        }
    }

    private void TendWorkers()
    {
        foreach ((_, PartitionWorker worker) in _workers)
        {
            if (worker.Work.IsFaulted)
            {
                worker.Work.GetAwaiter().GetResult();
            }

            if (worker.Inbox.HasRoom)
            {
                Resume(worker);
            }
        }
    }

    private void Resume(PartitionWorker worker)
    {
        if (_paused.Remove(worker))
        {
            _consumer.Resume([worker.Partition]);
        }
    }

    private List<TopicPartitionOffset> Assign(List<TopicPartition> partitions)
    {
        // While it stops, it takes them only to give them back: without a worker nothing is stored or committed.
        if (ReadCommitted(partitions) is not { } offsets)
        {
            return partitions.ConvertAll(partition => new TopicPartitionOffset(partition, Offset.End));
        }

        List<TopicPartitionOffset> starts = [];
        foreach (var (partition, committed) in partitions.Zip(offsets))
        {
            var worker = _workers[partition] = new(_pipeline, partition, _offsets, Counts[partition.Topic], committed);
            string start = committed.Offset is { } offset ? $"offset {offset}" : "its beginning";
            _pipeline.Log.Assigned(worker.Name, start);
            starts.Add(new(partition, committed.Offset ?? Offset.Beginning));
        }

        return starts;
    }

    private (long? Offset, byte[] Metadata)[]? ReadCommitted(List<TopicPartition> partitions)
    {
        while (partitions.Count > 0 && !_stopping.IsCancellationRequested)
        {
            try
            {
                return _offsets.Read(partitions);
            }
            catch (KafkaException failure)
            {
                _pipeline.Log.WaitingForKafka($"the group's offsets cannot be read: {failure.Message}");
                _stopping.WaitHandle.WaitOne(TimeSpan.FromSeconds(1));
            }
        }

        return null;
    }

    private void Release(IEnumerable<TopicPartition> partitions)
    {
        List<PartitionWorker> leaving = [.. partitions.Select(_workers.GetValueOrDefault).OfType<PartitionWorker>()];
        leaving.ForEach(worker => worker.Close());
        foreach (PartitionWorker worker in leaving)
        {
            worker.Work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            _workers.TryRemove(worker.Partition, out _);
            worker.Dispose();

            // librdkafka would still have it paused if it came back.
            Resume(worker);
            _pipeline.Log.Revoked(worker.Name);
        }
    }
}
