using RiskGrpc.Server.Dashboard.Data;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

// What a page asks for, and what it is sent. Page/server/frame.ts has the same types.

/// <summary>What a page shows as live.</summary>
internal sealed record ViewRequest
{
    /// <summary>The feeds in view, where <see cref="List"/> does not choose them.</summary>
    public string[] Feeds { get; init; } = [];

    public ListRequest? List { get; init; }

    public string[] Measures { get; init; } = [];

    public double Confidence { get; init; }

    /// <summary>The orders under which to compare the first two feeds.</summary>
    public string[] Orders { get; init; } = [];

    /// <summary>Whether to send the first feed's latest limit events.</summary>
    public bool Events { get; init; }

    /// <summary>What to send of the first feed's children, if it is a node of a book.</summary>
    public PartsRequest? Parts { get; init; }
}

/// <summary>One page, from 1, of the feeds whose names begin with the prefix and contain the search text.</summary>
internal sealed record ListRequest(string Prefix = "", string Search = "", int Page = 1);

/// <summary>One page of a node's children, broken down by the first of the measures that is not refused.</summary>
internal sealed record PartsRequest(string[] Measures, int Page = 1);

/// <summary>All that a page shows as live.</summary>
/// <param name="Rows">One for each feed in view.</param>
/// <param name="Objections">What is wrong with each measure that had to be left out, by measure.</param>
internal sealed record Frame(Row[] Rows, IReadOnlyDictionary<string, string> Objections)
{
    public Listing? List { get; init; }

    /// <summary>With a list: the first page of the highest nodes that the key covers, and their number.</summary>
    public Row[]? Books { get; init; }

    public Listing? BookList { get; init; }

    public Tree? Tree { get; init; }

    /// <summary>With a list, of all that the key may see. With a tree, of the nodes beneath it.</summary>
    public Alarms? Alarms { get; init; }

    /// <summary>Oldest first.</summary>
    public LimitEvent[]? Events { get; init; }

    public StopLossCurves? Comparison { get; init; }

    /// <summary>Why something other than a row could not be read.</summary>
    public string? Problem { get; init; }

    /// <summary>The age of the oldest part, if any is too old to be called live.</summary>
    public int? SecondsBehind { get; init; }

    /// <summary>For the commands that the page prints. Null where gRPC shares the page's port.</summary>
    public int? GrpcPort { get; init; }
}

/// <summary>One feed. Its limits are never older than its values.</summary>
/// <param name="Name">The feed's name.</param>
/// <param name="Limits">Marked unknown unless they were read just now.</param>
internal sealed record Row(string Name, ShownLimit[] Limits)
{
    /// <summary>Null while the feed does not exist, or has not been read.</summary>
    public Feed? Feed { get; init; }

    /// <summary>Whether the feed is known not to exist.</summary>
    public bool IsMissing { get; init; }

    public FeedReport? Report { get; init; }

    /// <summary>Changes with any other feed that a measure names.</summary>
    public string? References { get; init; }

    /// <summary>For a node: the counts of the alarms beneath it, if there are any.</summary>
    public Alarms? Beneath { get; init; }

    public string? Problem { get; init; }

    public int? SecondsBehind { get; init; }
}

/// <summary>A limit as it stands.</summary>
/// <param name="Status">As the API gives it, with the feed's name.</param>
/// <param name="Marks">The view's measures that are the limit's, however they are spelt.</param>
/// <param name="BreachedUnixMillis">When its breach began. Null if it holds, or until that has been looked up.</param>
internal sealed record ShownLimit(LimitStatus Status, string[] Marks, long? BreachedUnixMillis);

/// <summary>Where a page of the list stands among the feeds that match, and how many the key may see in all.</summary>
internal sealed record Listing(int Page, int Pages, int Matches, int Total)
{
    public const int PageSize = 50;

    /// <summary>The matches on earlier pages.</summary>
    public int Skipped => (Page - 1) * PageSize;

    public static Listing Of(int page, int matches, int total)
    {
        int pages = Math.Max(1, (matches + PageSize - 1) / PageSize);
        return new Listing(Math.Clamp(page, 1, pages), pages, matches, total);
    }
}

/// <summary>A node's place in its book.</summary>
/// <param name="Book">Its book.</param>
/// <param name="Above">The nodes above it that the key covers.</param>
/// <param name="Measure">What is broken down.</param>
internal sealed record Tree(Book Book, string[] Above, string Measure)
{
    /// <summary>With the parts of one page.</summary>
    public BreakdownResponse? Breakdown { get; init; }

    /// <summary>One for each of those parts.</summary>
    public Row[] Children { get; init; } = [];

    public Listing? List { get; init; }

    public bool IsByContribution { get; init; }

    /// <summary>Why the measure cannot be broken down.</summary>
    public string? Problem { get; init; }
}

/// <summary>The first of the limits that need attention, breaches first, and the counts of them all.</summary>
internal sealed record Alarms(ShownLimit[] Limits, int Breached, int Unknown);
