using System.Runtime.InteropServices;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Producers;

/// <summary>Where a producer's sequence stands on each feed.</summary>
internal sealed class Numbering : StreamProtocol<PushRequest, PushResponse>
{
    /// <summary>As many as the server remembers of a producer, so that it knows every one that comes again.</summary>
    public const int MaxBatches = 1024;

    private readonly Dictionary<string, Sequence> _feeds = [];
    private readonly Dictionary<string, ulong> _gaps = [];

    /// <summary>
    /// A rejected request has left numbers unused. If a new request took them now, an older one behind it, sent again,
    /// could be accepted out of order.
    /// </summary>
    public override bool MustDrain => _gaps.Count > 0;

    public override AsyncDuplexStreamingCall<PushRequest, PushResponse> Open(
        RiskService.RiskServiceClient rpc, CancellationToken cancellation) => rpc.Push(cancellationToken: cancellation);

    public override Rejection? RejectionOf(PushResponse response) => response.Rejection;

    /// <summary>Gives each batch its offset, which it keeps whatever happens.</summary>
    public override void Admit(PushRequest request)
    {
        foreach (var batch in request.Batches)
        {
            ref var sequence = ref Of(batch.Feed);
            batch.Offset = batch.HasOffset ? batch.Offset : sequence.Next;
            sequence.Next = batch.Offset + (ulong)batch.Losses.Count;
            sequence.FeedId = batch.FeedId.Length > 0 ? batch.FeedId : sequence.FeedId;
        }
    }

    /// <summary>Ties each batch to the feed that took the earlier ones, so that a new feed refuses it.</summary>
    public override void Sending(PushRequest request, Query? query)
    {
        request.Query = query;
        foreach (var batch in request.Batches)
        {
            batch.FeedId = batch.FeedId.Length > 0 ? batch.FeedId : Of(batch.Feed).FeedId ?? "";
        }
    }

    public override void Accepted(PushRequest request, PushResponse response)
    {
        foreach (var batch in request.Batches)
        {
            // The server checks no offset of an empty batch, so it says nothing of where the sequence stands.
            if (batch.Losses.Count > 0)
            {
                _gaps.Remove(batch.Feed);
            }

            Of(batch.Feed).FeedId ??= response.Report?.Feeds.FirstOrDefault(feed => feed.Feed == batch.Feed)?.FeedId;
        }
    }

    public override void Failed(PushRequest request, Rejection? rejection)
    {
        if (rejection is { HasExpectedOffset: true } && _gaps.ContainsKey(rejection.Feed))
        {
            rejection.Message += " (a request ahead of this one was rejected)";
        }

        foreach (var batch in request.Batches)
        {
            _gaps.TryAdd(batch.Feed, batch.Offset);
        }
    }

    /// <summary>Makes the unused numbers the next ones.</summary>
    public override void Drained()
    {
        foreach (var (feed, offset) in _gaps)
        {
            Of(feed).Next = offset;
        }

        _gaps.Clear();
    }

    private ref Sequence Of(string feed) => ref CollectionsMarshal.GetValueRefOrAddDefault(_feeds, feed, out _);

    private record struct Sequence(ulong Next, string? FeedId);
}
