using System.Collections.Concurrent;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Kafka;

/// <summary>
/// A partition's bookmarks on the server, and the checks that they agree with Kafka. A remembered one may be out of
/// date, but then the server refuses the write that relies on it.
/// </summary>
internal sealed class Bookmarks(Pipeline pipeline, string partition, Source source, LogEnd end, Checkpoint resumed)
{
    // As many as a server has feeds by default. Rejected messages may name any number more.
    private const int MostRemembered = 100_000;
    private const int MostCallsAtOnce = 16;

    private readonly ConcurrentDictionary<string, Bookmark> _known = [];

    public Source Source => source;

    /// <summary>What goes with the next committed offset.</summary>
    public Checkpoint Checkpoint { get; private set; } = resumed;

    /// <summary>The bookmark of a feed that has been loaded.</summary>
    public Bookmark Of(string feed) => _known[feed];

    public async Task LoadAsync(IEnumerable<string> feeds, CancellationToken cancellation)
    {
        if (_known.Count > MostRemembered)
        {
            _known.Clear();
        }

        await Parallel.ForEachAsync(
            feeds.Where(feed => !_known.ContainsKey(feed)).ToHashSet(),
            new ParallelOptions { MaxDegreeOfParallelism = MostCallsAtOnce, CancellationToken = cancellation },
            async (feed, token) => await ReadAsync(feed, token));
    }

    /// <summary>Reads a loaded bookmark again, and tells whether it had changed. Then others may have too.</summary>
    public async Task<bool> HasChangedAsync(string feed, CancellationToken cancellation)
    {
        if (Of(feed) == await ReadAsync(feed, cancellation))
        {
            return false;
        }

        _known.Clear();
        return true;
    }

    /// <summary>Requires that the server still has the last message that it is known to have stored.</summary>
    public async Task VerifyAsync(CancellationToken cancellation)
    {
        if (Checkpoint.LastStored is not { } last)
        {
            // This shows a wrong name or key before a message comes.
            await LoadAsync(pipeline.Target.Name is { } name ? [name] : [], cancellation);
            return;
        }

        Bookmark now = await ReadAsync(last.Feed, cancellation);
        if (now.FeedId != last.FeedId)
        {
            pipeline.Log.StartedAfresh(partition, last.Feed, last.Position);
            Checkpoint = Checkpoint with { LastStored = null };
        }
        else if (!(now.Position >= last.Position))
        {
            throw new ContinuityException(
                $"offset {last.Position} was stored in \"{last.Feed}\", but its bookmark is now "
                + (now.Position is { } position
                    ? $"{position}, as after a restore from a backup; read again from offset {position + 1}"
                    : $"gone: the server was restored from a backup, or producer \"{source.Producer}\" was forgotten"));
        }
    }

    /// <summary>Notes writes that the server has just stored.</summary>
    public void Advance(IReadOnlyList<Write> writes)
    {
        foreach (Write write in writes)
        {
            Bookmark before = Of(write.Feed);
            ulong samples = before.Samples + (ulong)write.Samples;
            _known[write.Feed] = before with { Position = write.Offset, Samples = samples };
        }

        // A feed that they created has an id that only the server knows.
        foreach (Write write in writes.Where(write => _known.GetValueOrDefault(write.Feed) is { FeedId: "" }))
        {
            _known.TryRemove(write.Feed, out _);
        }
    }

    /// <summary>Puts a feed's bookmark in the checkpoint, if it is the furthest.</summary>
    public async Task WitnessAsync(string feed, CancellationToken cancellation)
    {
        Bookmark bookmark = _known.GetValueOrDefault(feed) ?? await ReadAsync(feed, cancellation);
        if (bookmark.Position > (Checkpoint.LastStored?.Position ?? -1))
        {
            Checkpoint = Checkpoint with { LastStored = bookmark };
        }
    }

    private async Task<Bookmark> ReadAsync(string feed, CancellationToken cancellation)
    {
        Bookmark bookmark = await AskAsync(feed, cancellation);
        if (bookmark.Position is { } position)
        {
            await CheckPositionAsync(feed, position, cancellation);
        }
        else if (bookmark.FeedId.Length > 0 && Checkpoint.FirstOffset is not null)
        {
            await RequireNoNamesakeAsync(feed, cancellation);
        }

        return _known[feed] = bookmark;
    }

    private async Task<Bookmark> AskAsync(string feed, CancellationToken cancellation)
    {
        try
        {
            GetProducerResponse known = await pipeline.Server.GetProducerAsync(feed, source.Producer, cancellation);
            return new(feed, known.FeedId, known.HasSourcePosition ? (long)known.SourcePosition : null, known.Offset);
        }
        catch (RpcException failure) when (failure.StatusCode == StatusCode.NotFound)
        {
            return pipeline.Target is BookTarget target && feed == target.Name
                ? throw new RpcException(new(StatusCode.NotFound, $"book \"{feed}\" does not exist"))
                : new(feed);
        }
        catch (RpcException failure) when (
            feed != pipeline.Target.Name && Rejections.Of(failure)?.FaultOfMessage(pipeline.Target) is not null)
        {
            // A message gave a name that no feed can have, and its write will be rejected for that.
            return new(feed);
        }
    }

    private async Task CheckPositionAsync(string feed, long position, CancellationToken cancellation)
    {
        if (position + 1 < Checkpoint.FirstOffset)
        {
            throw new ContinuityException(
                $"\"{feed}\" has messages up to offset {position}, but the partition began at {Checkpoint.FirstOffset} "
                + "when this group first read it, so those between may be lost");
        }

        if (!await end.IsBeyondAsync(position, cancellation))
        {
            throw new ContinuityException(
                $"\"{feed}\" has messages up to offset {position}, which the partition does not reach, so new ones "
                + $"would be taken for old; if Kafka has lost its end, forget the producer \"{source.Producer}\"");
        }
    }

    // Kafka deletes a group's offsets with their topic, so only the server remembers that there was another.
    private async Task RequireNoNamesakeAsync(string feed, CancellationToken cancellation)
    {
        try
        {
            await foreach (ProducerStatus producer in pipeline.Server.ListProducersAsync(feed, cancellation))
            {
                if (source.IsNamesake(producer.Name))
                {
                    throw new ContinuityException(
                        $"\"{feed}\" has messages of another topic of this name, from \"{producer.Name}\"; "
                        + $"this topic has the id {source.TopicId}, and may repeat them or leave some out");
                }
            }
        }
        catch (RpcException failure) when (failure.StatusCode == StatusCode.PermissionDenied)
        {
            pipeline.Log.CannotListProducers(partition, feed, failure.Status.Detail);
        }
    }
}
