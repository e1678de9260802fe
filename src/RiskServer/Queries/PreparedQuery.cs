using Google.Protobuf;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>A query that has been parsed and checked once, and can be answered at any instant, on any thread.</summary>
internal sealed partial class PreparedQuery
{
    private readonly V1.Query _asked;

    /// <summary>What every report lists, after the request's own feeds if <see cref="ReportsBatchFeeds"/>.</summary>
    private readonly string[] _listed;
    private readonly PreparedMeasure[] _measures;
    private readonly PreparedComparison[] _comparisons;
    private readonly Definitions? _definitions;
    private readonly ReportSize _size;
    private readonly int _maxFeeds;

    /// <summary>Whether a measure or a definition looks other names up.</summary>
    private readonly bool _needsScope;

    private PreparedQuery(V1.Query query, ServerLimits quotas)
    {
        _maxFeeds = quotas.MaxQueryFeeds;
        CheckCount(query.Feeds.Count, "feeds", _maxFeeds);
        CheckCount(query.Definitions.Count, "definitions", _maxFeeds);
        CheckCount(query.Measures.Count, "measures", quotas.MaxMeasures);
        CheckCount(query.Comparisons.Count, "comparisons", quotas.MaxComparisons);
        CheckConfidence(query.Confidence);
        for (int i = 0; i < query.Feeds.Count; i++)
        {
            Names.Check(query.Feeds[i], $"feeds[{i}]", quotas);
        }

        string[] defined = [.. query.Definitions.Keys];
        foreach (string name in defined)
        {
            Names.Check(name, "the name of a definition", quotas);
        }

        // A map has no order, so the definitions are reported by name.
        Array.Sort(defined, Names.Compare);
        _definitions = defined.Length == 0 ? null : Expressions.ParseDefinitions(query.Definitions, quotas);
        _measures = [.. query.Measures.Select((text, i) =>
            new PreparedMeasure(text, Expressions.ParseMeasure(text, $"measures[{i}]", quotas), query.Confidence))];
        _comparisons = [.. query.Comparisons.Select((asked, i) =>
            new PreparedComparison(asked, $"comparisons[{i}]", quotas))];

        ReportsBatchFeeds = query.Feeds.Count == 0;
        _listed = ReportsBatchFeeds ? defined : [.. query.Feeds];
        Feeds = FeedsRead(defined, quotas);
        _needsScope = _definitions is not null || _measures.Any(measure => !measure.References.IsEmpty);
        _hasPass = _measures.Any(measure => measure.NeedsPass);
        _isAlwaysLong = !IsCountsOnly && IsAlwaysLong(defined);
        _awaitsConstants = !IsCountsOnly && defined.Any(IsParametric);
        _asked = query;
        long fits = _listed.Sum(name => _definitions?.Contains(name) == true ? _definitions.FitCountOf(name) : 0L);
        _size = new ReportSize(_listed, _measures, query.Confidence > 0, _comparisons, fits, quotas);
        CheckReportSize(0);
    }

    /// <summary>Lists the request's feeds with their counts, under the default quotas.</summary>
    public static PreparedQuery CountsOnly { get; } = Prepare(null, new ServerLimits());

    /// <summary>
    /// Every feed that the query itself reads: through its list, comparisons, definitions and measures. Distinct, in
    /// ordinal order.
    /// </summary>
    public string[] Feeds { get; }

    /// <summary>
    /// Whether the query lists no feeds, so that a report has the request's feeds, then the definitions.
    /// </summary>
    public bool ReportsBatchFeeds { get; }

    /// <summary>The earlier instant that it asks about, if any.</summary>
    public long? AsOf => _asked.HasAsOfUnixNanos ? _asked.AsOfUnixNanos : null;

    public bool HasComparisons => _comparisons.Length > 0;

    public bool IsCountsOnly => _measures.Length == 0 && _comparisons.Length == 0;

    /// <summary>Equal for equal queries, so that their watchers can share a report.</summary>
    public string Key => field ??= Canonical(_asked).ToByteString().ToBase64();

    /// <summary>Checks a query, which must not change afterwards. Null stands for an empty one.</summary>
    /// <exception cref="RejectedException">The query is malformed or passes a quota.</exception>
    public static PreparedQuery Prepare(V1.Query? query, ServerLimits quotas, bool mayBePast = false) =>
        query is { HasAsOfUnixNanos: true } && !mayBePast
            ? throw RejectedException.Invalid("as_of_unix_nanos is for Evaluate, Watch and TakeSnapshot alone")
            : new(query ?? new V1.Query(), quotas);

    /// <summary>A write's own feeds, then the others that this query reads.</summary>
    public string[] FeedsAfter(string[] written) =>
        Feeds.Length == 0 || Feeds.AsSpan().SequenceEqual(written) ? written : [.. written.Union(Feeds)];

    /// <summary>A bound on the size of the report on a request with this many feeds, with short notes.</summary>
    public int ReportBytes(int batchFeeds) => int.CreateSaturating(_size.Bytes(ReportsBatchFeeds ? batchFeeds : 0));

    /// <summary>
    /// Refuses a request with this many feeds if its report could be too large. Call it before the commit.
    /// </summary>
    public void CheckReportSize(int batchFeeds)
    {
        if (ReportsBatchFeeds && batchFeeds > _maxFeeds && this != CountsOnly)
        {
            throw RejectedException.TooLarge("the report would have", batchFeeds, "feeds", _maxFeeds);
        }

        if (ReportBytes(batchFeeds) > _size.Limit)
        {
            throw RejectedException.TooLarge("the report could take", ReportBytes(batchFeeds), "bytes", _size.Limit);
        }
    }

    private static void CheckCount(int count, string things, int limit)
    {
        if (count > limit)
        {
            throw RejectedException.TooLarge("the query has", count, things, limit);
        }
    }

    private static void CheckConfidence(double confidence)
    {
        if (confidence != 0)
        {
            Levels.Check(confidence, "confidence");
        }
    }

    private static V1.Query Canonical(V1.Query query)
    {
        V1.Query copy = query.Clone();
        copy.Definitions.Clear();
        foreach ((string name, string law) in query.Definitions.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            copy.Definitions.Add(name, law);
        }

        return copy;
    }

    private string[] FeedsRead(string[] defined, ServerLimits quotas)
    {
        var feeds = new HashSet<string>(_listed);
        foreach (PreparedComparison comparison in _comparisons)
        {
            feeds.Add(comparison.Asked.First);
            feeds.Add(comparison.Asked.Second);
        }

        for (int i = 0; i < _measures.Length; i++)
        {
            foreach (string name in _measures[i].References)
            {
                Names.Check(name, $"the name in measures[{i}]", quotas);
                feeds.Add(name);
            }
        }

        foreach (string definition in defined)
        {
            foreach (string name in _definitions!.FeedsOf(definition))
            {
                Names.Check(name, $"the feed name in the definition \"{definition}\"", quotas);
                feeds.Add(name);
            }
        }

        feeds.ExceptWith(defined);
        CheckCount(feeds.Count, "feeds", _maxFeeds);
        return [.. feeds.Order(StringComparer.Ordinal)];
    }
}
