using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Feeds;

/// <summary>
/// An upper bound on the memory that a feed takes. It follows from the metadata and a count, so that a write can be
/// refused before its commit.
/// </summary>
internal static class FeedFootprint
{
    private const long EmptyFeedBytes = 2048;
    private const long StateCharacters = 200;

    // A window that could never fill is no reason to keep more room than this.
    private const long MostSpare = 1L << 32;

    // A limit that takes a pass has no reader to lease its scratch space, so the feed holds it.
    public static long Bytes(FeedMetadata feed, long held) =>
        EmptyFeedBytes + feed.Producers.Bytes + Window(feed, held).MostBytes
        + (long)feed.Limits.WorkOn(SizeOf(feed, held)).Bytes;

    public static DataSize SizeOf(FeedMetadata feed, long held) => new(held, Math.Max(1, feed.States.Count))
    {
        KeepsSummaries = true,
        HasEqualWeights = (feed.Columns & OptionalColumns.Weights) == 0
            && feed.Settings is { IsMerged: false, Window.HalfLife: 0 },
    };

    /// <summary>How many more bytes a feed takes after a change that gives it so many more entries.</summary>
    public static long Growth(FeedMetadata before, FeedMetadata after, long held, long more) =>
        more == 0 && AreAlike(before, after)
            ? after.Producers.Bytes - before.Producers.Bytes
            : Bytes(after, held + more) - Bytes(before, held);

    /// <summary>Whether as many entries take as many bytes in both, as they do while a full window slides.</summary>
    public static bool AreAlike(FeedMetadata one, FeedMetadata other) =>
        one.Columns == other.Columns && one.States.Count == other.States.Count && one.Limits == other.Limits
        && ReferenceEquals(one.Settings, other.Settings);

    public static WindowFootprint Window(FeedMetadata feed, long held) => WindowFootprint.Of(feed.Settings.Window)
        .After(held, feed.Columns, feed.States.Count, feed.States.Count * StateCharacters);

    /// <summary>A window that counting does not bound is given room to double.</summary>
    public static Usage Usage(FeedMetadata feed, LossWindow window)
    {
        (FeedConfiguration settings, long held) = (feed.Settings, window.HeldCount);
        long spare = settings.IsUnbounded ? 0
            : Math.Clamp(settings.CountBound == long.MaxValue ? held : settings.CountBound - held, 0, MostSpare);
        long bytes = Bytes(feed, held);

        // A window that has shrunk may have kept its room.
        long actual = Math.Max(bytes, EmptyFeedBytes + feed.Producers.Bytes + window.Footprint.MostBytes);
        return new Usage(held, actual, spare, spare == 0 ? 0 : Bytes(feed, held + spare) - bytes);
    }
}
