using System.Collections.Concurrent;
using System.Numerics;
using RiskGrpc.Core;

namespace RiskGrpc.Server.Queries;

// What a report may cost, from which the engine decides whether to make it on a thread and a copy of its own.
internal sealed partial class PreparedQuery
{
    /// <summary>More passes than this are long even over a small window, which a query may list many times.</summary>
    private const int FewPasses = 256;

    private readonly bool _hasPass;
    private readonly bool _isAlwaysLong;
    private ConcurrentDictionary<DataSize, SizedWork>? _workBySize;
    private SizedWork? _lastWork;

    /// <summary>Whether the values of parametric laws, which the first report works out, are yet to be kept.</summary>
    private volatile bool _awaitsConstants;

    /// <summary>Whether the next report can take O(n) work or more.</summary>
    public bool NeedsPass => _hasPass || IsLong;

    /// <summary>Whether it can be slow on a small window too, as a bootstrap or a quadrature is.</summary>
    public bool IsLong => _isAlwaysLong || _awaitsConstants;

    /// <summary>
    /// The latest comparisons took more than their usual few steps, as they do on nearly equal windows.
    /// </summary>
    public bool SearchedLong { get; set; }

    /// <summary>
    /// What one feed of this size adds to a report, at most. Comparisons count only when they run long.
    /// </summary>
    public Work WorkOnEach(DataSize size)
    {
        if (IsCountsOnly)
        {
            return default;
        }

        // Sizes are rounded up by at most an eighth, so that a feed that grows needs few estimates.
        size = size with { Samples = RoundUp((long)size.Samples), States = (int)RoundUp(size.States) };
        return _lastWork is { } last && last.Size == size ? last.Work
            : (_lastWork = (_workBySize ??= new(1, 4)).GetOrAdd(size, static (at, query) => query.Estimate(at), this))
                .Work;
    }

    private static long RoundUp(long count)
    {
        int shift = Math.Max(0, BitOperations.Log2((ulong)count) - 3);
        return (count + (1L << shift) - 1) >> shift << shift;
    }

    private SizedWork Estimate(DataSize size)
    {
        // More summaries than a window keeps would each be made anew for every report.
        bool fit = _measures.Count(measure => measure.ReadsSummary) < BlockSummaries.Most;
        int repeats = _listed.CountBy(name => name).Select(listed => listed.Value).DefaultIfEmpty(1).Max();
        Work work = repeats * MeasuresOn(size with { KeepsSummaries = size.KeepsSummaries && fit });
        foreach (string name in _asked.Definitions.Keys.Where(name => !IsParametric(name)))
        {
            (Work building, DataSize built) = _definitions!.WorkOf(name, _ => size);
            work = building.Holding(work + (repeats * MeasuresOn(built)));
        }

        return new(size, _comparisons.Any(one => one.Asked.Bootstrap is not null) ? size.Sort.Holding(work) : work);

        Work MeasuresOn(DataSize data) =>
            _measures.Aggregate(default(Work), (sum, measure) => sum + measure.WorkOn(data));
    }

    private bool IsParametric(string name) => _definitions?.Contains(name) == true && _definitions.FeedOf(name) is null;

    private bool IsAlwaysLong(string[] defined) =>
        defined.Any(name => _definitions!.CopiesFeed(name))
        || _comparisons.Any(comparison => comparison.Asked is var asked
            && (asked.Bootstrap is not null || IsParametric(asked.First) != IsParametric(asked.Second)))
        || (defined.Any(IsParametric) && _measures.Any(measure => !measure.References.IsEmpty))
        || _listed.Length * (long)_measures.Count(measure => measure.NeedsPass) > FewPasses;

    private sealed record SizedWork(DataSize Size, Work Work);
}
