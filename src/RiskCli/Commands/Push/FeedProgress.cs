using Grpc.Core;
using RiskGrpc.Client;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>How far a producer has come on one feed: the samples pushed before, and those of this run.</summary>
internal sealed class FeedProgress(string feed, ulong earlier, ulong hash, string feedId)
{
    public string Feed => feed;

    /// <summary>How many samples the feed already had from the producer.</summary>
    public ulong Earlier => earlier;

    /// <summary>Their running hash.</summary>
    public ulong EarlierHash => hash;

    public string FeedId => feedId;

    /// <summary>How many samples this run has sent.</summary>
    public ulong Sent { get; set; }

    /// <summary>How many of them the server has acknowledged.</summary>
    public long Stored { get; set; }

    /// <summary>The feed's counts after those.</summary>
    public FeedReport? Latest { get; set; }

    public static async Task<FeedProgress> AskAsync(
        RiskClient client, string feed, string producer, CancellationToken cancellation)
    {
        try
        {
            var known = await client.GetProducerAsync(feed, producer, cancellation);
            return new(feed, known.Offset, known.RunningHash, known.FeedId);
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.NotFound)
        {
            return new(feed, 0, 0, "");
        }
    }
}
