namespace RiskGrpc.Server;

/// <summary>Every size that the server bounds. Each is checked before the work that it guards.</summary>
public sealed class ServerLimits
{
    /// <summary>The size of one request message, in bytes.</summary>
    public int MaxRequestBytes { get; set; } = 32 << 20;

    /// <summary>The bytes of requests that are arriving or await their answers. A refused call may try again.</summary>
    public long MaxPendingBytes { get; set; } = 512 << 20;

    /// <summary>The samples in one request, over all its batches.</summary>
    public int MaxRequestSamples { get; set; } = 1_000_000;

    /// <summary>The magnitude of a loss, a background loss or a weight. It can be lowered, but not raised.</summary>
    public double MaxMagnitude { get; set; } = 1e60;

    /// <summary>The characters in the name of a feed, a producer, a state, a limit or an amendment.</summary>
    public int MaxNameLength { get; set; } = 200;

    /// <summary>The characters in the reason for a change.</summary>
    public int MaxReasonLength { get; set; } = 1000;

    /// <summary>The measures in one query.</summary>
    public int MaxMeasures { get; set; } = 256;

    /// <summary>The comparisons in one query.</summary>
    public int MaxComparisons { get; set; } = 256;

    /// <summary>The feeds in one query or request.</summary>
    public int MaxQueryFeeds { get; set; } = 1024;

    /// <summary>The size of one report, in bytes. gRPC clients accept 4 MiB by default.</summary>
    public int MaxReportBytes { get; set; } = 4 << 20;

    /// <summary>The characters in one expression.</summary>
    public int MaxExpressionLength { get; set; } = 4096;

    /// <summary>The nesting of one expression.</summary>
    public int MaxExpressionDepth { get; set; } = 32;

    /// <summary>The different states that one feed holds.</summary>
    public int MaxStatesPerFeed { get; set; } = 1024;

    /// <summary>The producers that one feed or book remembers.</summary>
    public int MaxProducersPerFeed { get; set; } = 10_000;

    /// <summary>The risk limits on one feed, or on one node of a book.</summary>
    public int MaxLimitsPerFeed { get; set; } = 64;

    /// <summary>The positions in one book.</summary>
    public int MaxBookPositions { get; set; } = 1_000_000;

    /// <summary>The segments in a position's path.</summary>
    public int MaxPathSegments { get; set; } = 16;

    /// <summary>The scenarios in one set.</summary>
    public int MaxScenarios { get; set; } = 1_000_000;

    /// <summary>The risk limits on all the nodes of one book.</summary>
    public int MaxLimitsPerBook { get; set; } = 10_000;

    /// <summary>The times of a timeline's node that are not complete.</summary>
    public int MaxPendingTimes { get; set; } = 100_000;

    /// <summary>The feeds and books in the store.</summary>
    public int MaxFeeds { get; set; } = 100_000;

    /// <summary>The samples in memory, over all feeds. A replica drops idle feeds to stay within it.</summary>
    public long MaxSamplesHeld { get; set; } = 50_000_000;

    /// <summary>
    /// The bytes of windows, and of the copies that reads make. By default, two fifths of what the runtime may use.
    /// </summary>
    public long MaxMemoryBytes { get; set; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 5 * 2;

    /// <summary>The streams open at once.</summary>
    public int MaxOpenStreams { get; set; } = 10_000;
}
