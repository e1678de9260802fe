namespace RiskGrpc.Server.Queries;

// Building a report follows every push. A query of plain feeds and measures allocates only the report's own messages.
internal sealed partial class PreparedQuery
{
    /// <summary>Up to this many feeds, a search beats building a table.</summary>
    private const int FewFeeds = 8;

    /// <summary>Answers the query. Apart from cancellation, whatever goes wrong becomes a note.</summary>
    /// <param name="views">
    /// The request's distinct feeds in order of first appearance, then any of <see cref="Feeds"/> not among them. One
    /// that is left out does not exist.
    /// </param>
    /// <param name="batchFeeds">How many of the views are the request's feeds.</param>
    /// <param name="cancellation">Stops long work.</param>
    public V1.Report Build(ReadOnlySpan<FeedView> views, int batchFeeds, CancellationToken cancellation)
    {
        V1.Report report = Build(views, batchFeeds, _measures, _comparisons, cancellation);
        if (_awaitsConstants)
        {
            _awaitsConstants = false;
        }

        return report;
    }

    /// <summary>Lists the same feeds as a full report, with no estimates and no comparisons.</summary>
    public V1.Report BuildCounts(ReadOnlySpan<FeedView> views, int batchFeeds) =>
        Build(views, batchFeeds, [], [], default);

    /// <summary>The shape of a full report, in which every value and verdict is absent for one reason.</summary>
    public V1.Report BuildWithout(ReadOnlySpan<FeedView> views, int batchFeeds, string note)
    {
        V1.Report report = BuildCounts(views, batchFeeds);
        foreach (V1.FeedReport feed in report.Feeds)
        {
            feed.Estimates.AddRange(
                _measures.Select(measure => new V1.Estimate { Measure = measure.Text, Note = note }));
        }

        report.Dominance.AddRange(_comparisons.Select(one => new V1.Dominance { Comparison = one.Asked, Note = note }));
        long notes = ((long)report.Feeds.Count * _measures.Length) + _comparisons.Length;
        _size.Fit(report, ReportsBatchFeeds ? batchFeeds : 0, notes * note.Length);
        return report;
    }

    private static FeedView FindFeed(string name, ReadOnlySpan<FeedView> views, Scope? scope)
    {
        if (scope is not null)
        {
            return scope.Feed(name);
        }

        foreach (ref readonly FeedView view in views)
        {
            if (view.Name == name)
            {
                return view;
            }
        }

        return FeedView.Missing(name);
    }

    private static Subject Find(string name, ReadOnlySpan<FeedView> views, Scope? scope) =>
        scope?.Find(name) ?? Subject.Of(FindFeed(name, views, null));

    private static V1.FeedReport Counts(in FeedView feed)
    {
        var counts = new V1.FeedReport
        {
            Feed = feed.Name,
            FeedId = feed.Id,
            Count = (ulong)feed.Count,
            Total = (ulong)feed.Total,
            Revision = (ulong)feed.Revision,
            Late = (ulong)feed.Late,
            Pending = (ulong)feed.Pending,
        };
        if (feed.WaitingFor is { Count: > 0 } behind)
        {
            counts.WaitingFor.AddRange(behind);
        }

        if (feed.NewestTimeUnixNanos is { } newest)
        {
            counts.NewestTimeUnixNanos = newest;
        }

        return counts;
    }

    private V1.Report Build(
        ReadOnlySpan<FeedView> views,
        int batchFeeds,
        PreparedMeasure[] measures,
        PreparedComparison[] comparisons,
        CancellationToken cancellation)
    {
        Scope? scope = _needsScope || views.Length > FewFeeds ? new Scope(views, _definitions, cancellation) : null;
        int fromRequest = ReportsBatchFeeds ? batchFeeds : 0;
        long noteLength = 0;

        var report = new V1.Report();
        report.Feeds.Capacity = fromRequest + _listed.Length;
        for (int i = 0; i < fromRequest + _listed.Length; i++)
        {
            string name = i < fromRequest ? views[i].Name : _listed[i - fromRequest];
            bool isDefinition = i >= fromRequest && _definitions is not null && _definitions.Contains(name);
            FeedView feed = i < fromRequest ? views[i]
                : isDefinition ? FeedView.Missing(name)
                : FindFeed(name, views, scope);
            V1.FeedReport entry = Counts(feed);
            report.Feeds.Add(entry);
            noteLength += feed.WaitingFor?.Sum(path => path.Length + 2) ?? 0;
            if (measures.Length == 0)
            {
                continue;
            }

            Subject subject = isDefinition ? scope!.Find(name) : Subject.Of(feed);
            if (subject.Law is { IsEmpty: false, SampleSize: < double.PositiveInfinity and var size })
            {
                entry.EffectiveCount = size;
            }

            if (subject.Fits is [_, ..] fits)
            {
                entry.Fits.AddRange(fits.Select(FitMessages.Translate));
            }

            entry.Estimates.Capacity = measures.Length;
            foreach (PreparedMeasure measure in measures)
            {
                cancellation.ThrowIfCancellationRequested();
                V1.Estimate estimate = measure.Evaluate(name, subject, scope, cancellation);
                entry.Estimates.Add(estimate);
                noteLength += estimate.Note.Length;
            }
        }

        foreach (PreparedComparison comparison in comparisons)
        {
            cancellation.ThrowIfCancellationRequested();
            V1.Dominance dominance = comparison.Evaluate(
                Find(comparison.Asked.First, views, scope), Find(comparison.Asked.Second, views, scope), cancellation);
            report.Dominance.Add(dominance);
            noteLength += dominance.Note.Length;
        }

        _size.Fit(report, fromRequest, noteLength);
        return report;
    }
}
