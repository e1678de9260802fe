using Grpc.Core;

namespace RiskGrpc.Kafka;

/// <summary>
/// Consecutive messages of a partition on their way to the server or the dead-letter topic. Nothing is stored until
/// every message before it has been stored, or Kafka has acknowledged its dead letter. Any owner of the partition keeps
/// to that, so a bookmark vouches for all before it, and an owner that has been replaced can do no harm.
/// </summary>
internal sealed class PendingMessages
{
    private const int MostLogged = 10;

    private readonly Pipeline _pipeline;
    private readonly string _partition;
    private readonly Bookmarks _bookmarks;
    private readonly MessageCounts _counts;
    private readonly List<Write> _writes = [];
    private readonly List<(Record Record, Fault Fault)> _deadLetters = [];
    private string? _lastFeed;
    private bool _isVerified;
    private int _mostPerRequest;
    private int _logged;

    public PendingMessages(
        Pipeline pipeline, string partition, Bookmarks bookmarks, MessageCounts counts, IEnumerable<Record> records)
    {
        (_pipeline, _partition, _bookmarks, _counts) = (pipeline, partition, bookmarks, counts);
        _mostPerRequest = pipeline.Target.MostPerRequest;
        foreach (Record record in records.Where(record => !record.IsPartitionEOF))
        {
            try
            {
                _writes.Add(pipeline.Target.Read(record));
            }
            catch (InvalidDataException unreadable)
            {
                _deadLetters.Add((record, new("UNREADABLE", unreadable.Message)));
            }
        }
    }

    /// <summary>After a step: the offset of the first message that is left, if any is.</summary>
    public long? FirstOffset => _writes is [var first, ..] ? first.Offset : null;

    /// <summary>Makes one request to store. After a failure it can be called again.</summary>
    public async Task StepAsync(CancellationToken cancellation)
    {
        try
        {
            if (!_isVerified)
            {
                await _bookmarks.VerifyAsync(cancellation);
                _isVerified = true;
            }

            await SendDeadLettersAsync(cancellation);
            await SkipStoredAsync(cancellation);
            if (_writes.Count > 0)
            {
                await StoreAsync(_writes[..Math.Min(_mostPerRequest, _writes.Count)], cancellation);
                await SendDeadLettersAsync(cancellation);
            }

            if (_lastFeed is not null)
            {
                await _bookmarks.WitnessAsync(_lastFeed, cancellation);
            }
        }
        catch (RpcException)
        {
            // The server that comes back may have less than the one that went.
            _isVerified = false;
            throw;
        }
    }

    private async Task SkipStoredAsync(CancellationToken cancellation)
    {
        await _bookmarks.LoadAsync(_writes.Select(write => write.Feed), cancellation);
        _lastFeed = _writes.FindLast(IsPassed)?.Feed ?? _lastFeed;
        _counts.Add(Outcome.Skipped, _writes.RemoveAll(IsPassed));

        bool IsPassed(Write write) => write.Offset <= _bookmarks.Of(write.Feed).Position;
    }

    private async Task StoreAsync(List<Write> writes, CancellationToken cancellation)
    {
        try
        {
            if (await _pipeline.Target.StoreAsync(writes, _bookmarks.Source, _bookmarks.Of, cancellation))
            {
                _bookmarks.Advance(writes);
                _lastFeed = writes[^1].Feed;
                _mostPerRequest = Math.Min(2 * _mostPerRequest, _pipeline.Target.MostPerRequest);
                Finish(writes.Count, Outcome.Stored);
            }
            else if (!await IsOutOfDateAsync(writes[0], cancellation))
            {
                // A book remembers an update's id even when its producer has been forgotten.
                Finish(writes.Count, Outcome.Skipped);
            }
        }
        catch (RpcException failure) when (Rejections.Of(failure) is { } rejection)
        {
            int culprit = (int)rejection.Batch;
            if (await IsOutOfDateAsync(writes[culprit], cancellation))
            {
                return;
            }

            // A verdict on a message counts only once those before it have been stored.
            if (rejection.HasBatch ? culprit > 0 : writes.Count > 1)
            {
                _mostPerRequest = rejection.HasBatch ? culprit : writes.Count / 2;
                return;
            }

            if (rejection.FaultOfMessage(_pipeline.Target) is not { } fault)
            {
                throw new RpcException(new(failure.StatusCode, $"offset {writes[0].Offset}: {rejection.Message}"));
            }

            _deadLetters.Add((writes[0].Record, fault));
            _writes.RemoveAt(0);

            // Or a run of bad messages would send all that follows it again for each.
            _mostPerRequest = Math.Max(1, _mostPerRequest / 2);
        }
    }

    // Another owner of the partition, or a request whose answer was lost, may have moved the bookmark.
    private async Task<bool> IsOutOfDateAsync(Write write, CancellationToken cancellation)
    {
        bool hasChanged = await _bookmarks.HasChangedAsync(write.Feed, cancellation);
        _isVerified &= !hasChanged;
        return hasChanged;
    }

    private void Finish(int count, Outcome outcome)
    {
        _writes.RemoveRange(0, count);
        _counts.Add(outcome, count);
    }

    private async Task SendDeadLettersAsync(CancellationToken cancellation)
    {
        var sent = _deadLetters.ConvertAll(
            letter => (letter, delivery: _pipeline.DeadLetters.SendAsync(letter.Record, letter.Fault, cancellation)));
        Task all = Task.WhenAll(sent.Select(each => each.delivery));
        await all.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _deadLetters.Clear();
        foreach (var (letter, delivery) in sent)
        {
            if (!delivery.IsCompletedSuccessfully)
            {
                _deadLetters.Add(letter);
                continue;
            }

            _counts.Add(Outcome.DeadLettered, 1);
            if (_logged++ < MostLogged)
            {
                _pipeline.Log.DeadLettered(_partition, letter.Record.Offset.Value, letter.Fault.Reason);
            }
        }

        await all;
    }
}
