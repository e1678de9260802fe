using System.Runtime.InteropServices;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Producers;

/// <summary>Where a producer's sequence stands on each feed.</summary>
internal sealed class Numbering
{
    private readonly Dictionary<string, Sequence> _feeds = [];
    private readonly Dictionary<string, ulong> _gaps = [];

    /// <summary>Whether a rejected request has left numbers unused.</summary>
    public bool HasGap => _gaps.Count > 0;

    /// <summary>Gives each batch its offset, which it keeps whatever happens.</summary>
    public void Number(PushRequest request)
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
    public void AddFeedIds(PushRequest request)
    {
        foreach (var batch in request.Batches)
        {
            batch.FeedId = batch.FeedId.Length > 0 ? batch.FeedId : Of(batch.Feed).FeedId ?? "";
        }
    }

    public void Accepted(PushRequest request, Report report)
    {
        foreach (var batch in request.Batches)
        {
            // The server checks no offset of an empty batch, so it says nothing of where the sequence stands.
            if (batch.Losses.Count > 0)
            {
                _gaps.Remove(batch.Feed);
            }

            Of(batch.Feed).FeedId ??= report.Feeds.FirstOrDefault(feed => feed.Feed == batch.Feed)?.FeedId;
        }
    }

    public void Rejected(PushRequest request)
    {
        foreach (var batch in request.Batches)
        {
            _gaps.TryAdd(batch.Feed, batch.Offset);
        }
    }

    public bool FollowsGap(string feed) => _gaps.ContainsKey(feed);

    /// <summary>Makes the unused numbers the next ones. No numbered request may be outstanding.</summary>
    public void CloseGaps()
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
