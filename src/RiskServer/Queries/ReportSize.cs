using System.Text;

namespace RiskGrpc.Server.Queries;

/// <summary>
/// A bound on a report's encoded size, known before any work is done. It allows each note a few words. Notes are rare,
/// so they are cut to that only in a report that would otherwise pass the limit.
/// </summary>
internal sealed class ReportSize
{
    /// <summary>A field's tag and length, or a tag and a double.</summary>
    private const int Framing = 5, Double = 9;

    private const int NoteBytes = 48;
    private const string Ellipsis = "…";

    /// <summary>A feed's id, its four counts, its newest time and its effective count.</summary>
    private const int CountBytes = Framing + 64 + (4 * 11) + (2 * Double);

    /// <summary>A verdict, two witnesses, two p-values and a note.</summary>
    private const int OutcomeBytes = 2 + (2 * (Framing + (4 * Double))) + (2 * Double) + Framing + NoteBytes;

    private readonly long _fixed;
    private readonly long _perBatchFeed;

    /// <param name="named">The feeds and definitions that every report lists.</param>
    /// <param name="measures">What is reported of each.</param>
    /// <param name="hasIntervals">Whether estimates have a standard error and an interval.</param>
    /// <param name="comparisons">The query's comparisons.</param>
    /// <param name="fits">The fits that the named definitions report.</param>
    /// <param name="quotas">The server's quotas.</param>
    public ReportSize(
        string[] named, PreparedMeasure[] measures, bool hasIntervals, PreparedComparison[] comparisons,
        long fits, ServerLimits quotas)
    {
        int numbers = (hasIntervals ? 4 : 1) * Double;
        long perFeed = Framing + CountBytes + measures.Sum(m =>
            Framing + Text(m.Text) + numbers + Framing + NoteBytes + ((long)m.FitCount * FitMessages.MostBytes));
        _fixed = named.Sum(name => perFeed + Text(name)) + (fits * FitMessages.MostBytes)
            + comparisons.Sum(comparison => (2L * Framing) + comparison.Asked.CalculateSize() + OutcomeBytes);

        // A character takes up to four bytes.
        _perBatchFeed = perFeed + Framing + (4L * quotas.MaxNameLength);
        Limit = quotas.MaxReportBytes;
    }

    public int Limit { get; }

    /// <summary>The bound for a report that also lists this many of the request's feeds.</summary>
    public long Bytes(int batchFeeds) => _fixed + (batchFeeds * _perBatchFeed);

    /// <summary>Keeps a report within the limit, given the characters in all its notes.</summary>
    public void Fit(V1.Report report, int batchFeeds, long noteLength)
    {
        // The margin is for the response around the report.
        long room = Limit - (Limit / 16);
        if (Bytes(batchFeeds) + (3 * noteLength) <= room || report.CalculateSize() <= room)
        {
            return;
        }

        foreach (V1.Estimate estimate in report.Feeds.SelectMany(feed => feed.Estimates))
        {
            estimate.Note = Shorten(estimate.Note);
        }

        // Whom a node waits for is a note too, and its count of pending times still says that it waits.
        foreach (V1.FeedReport feed in report.CalculateSize() <= room ? [] : report.Feeds)
        {
            feed.WaitingFor.Clear();
        }

        foreach (V1.Dominance dominance in report.Dominance)
        {
            dominance.Note = Shorten(dominance.Note);
        }
    }

    private static long Text(string text) => Framing + Encoding.UTF8.GetByteCount(text);

    private static string Shorten(string note)
    {
        if (Encoding.UTF8.GetByteCount(note) <= NoteBytes)
        {
            return note;
        }

        Span<byte> kept = stackalloc byte[NoteBytes - Encoding.UTF8.GetByteCount(Ellipsis)];
        System.Text.Unicode.Utf8.FromUtf16(note, kept, out int characters, out _);
        return string.Concat(note.AsSpan(0, characters), Ellipsis);
    }
}
