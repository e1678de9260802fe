using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// The distribution of a vector of losses. An update changes every loss of a node, so nothing is kept from one to the
/// next. High quantiles of equally likely losses, and their averages, are selected from the vector itself. For any
/// other question it is copied into a window.
/// </summary>
/// <param name="copying">Told how many samples it is about to copy.</param>
internal sealed class ScenarioLaw(Action<int>? copying = null) : SampleDistribution
{
    private readonly UpperTail _tail = new();
    private BookScenarios _scenarios = null!;
    private double[] _losses = [];
    private LossWindow? _window;

    /// <summary>A copy of the losses, which stays as it is when they change.</summary>
    public LossWindow Window
    {
        get
        {
            if (_window is null)
            {
                copying?.Invoke(_losses.Length);
                var window = new LossWindow();
                window.Add(_scenarios.With(_losses));
                _window = window;
            }

            return _window;
        }
    }

    public long SortedSamples => _window?.Count ?? 0;

    public override long Count => IsPlain ? _losses.Length : Whole.Count;

    public override double TotalWeight => Whole.TotalWeight;

    public override bool HasEqualWeights => Whole.HasEqualWeights;

    public override OrderTree Tree => Whole.Tree;

    public override RevisionCache? Cache => Whole.Cache;

    internal override bool IsEmpty => Count == 0;

    internal override double SampleSize => IsPlain ? _losses.Length : Whole.SampleSize;

    internal override DataSize Size =>
        new(_losses.Length, _scenarios.StateCount) { KeepsSummaries = true, HasEqualWeights = IsPlain };

    internal override double Min => IsPlain ? TensorPrimitives.Min<double>(_losses) + 0.0 : Whole.Min;

    internal override double Max => IsPlain ? TensorPrimitives.Max<double>(_losses) + 0.0 : Whole.Max;

    internal override double Mean => Whole.Mean;

    internal override double StandardDeviation => Whole.StandardDeviation;

    internal override double Gini => Whole.Gini;

    internal override IReadOnlyList<StatePart> ByState => Whole.ByState;

    internal override string? WhyNoSamples => null;

    private bool IsPlain => _scenarios.Weights.IsEmpty;

    private UpperTail? Top => IsPlain ? _tail : null;

    private SampleDistribution Whole => Window.Empirical;

    /// <summary>Starts again, on losses that must stay as they are while this is read.</summary>
    public ScenarioLaw Of(BookScenarios scenarios, double[] losses)
    {
        (_scenarios, _losses, _window) = (scenarios, losses, null);
        _tail.Reset(losses);
        return this;
    }

    public override SampleDistribution Snapshot() => new ScenarioLaw().Of(_scenarios, [.. _losses]);

    public override double ValueAtRank(long rank) => Whole.ValueAtRank(rank);

    public override SortedAtoms Atoms() => Whole.Atoms();

    public override IEnumerable<IndexedSample> SamplesFrom(double floor) => Whole.SamplesFrom(floor);

    public override SampleArrays Latest(int count) => Whole.Latest(count);

    internal override double TailQuantile(double tail) =>
        Top?.Quantile(tail + Level.Tolerance) ?? Whole.TailQuantile(tail);

    internal override double UpperTailQuantile(double tail) =>
        Top?.Quantile(tail - Level.Tolerance) ?? Whole.UpperTailQuantile(tail);

    internal override double TailAverage(double from, double to) =>
        (from > 0 ? null : Top?.Average(to)) ?? Whole.TailAverage(from, to);

    internal override Distribution Centred() => Whole.Centred();

    internal override SampleArrays? Samples() => Whole.Samples();

    internal override bool TrySummarise<TRule, TSummary>(TRule rule, out TSummary summary) =>
        Whole.TrySummarise(rule, out summary);

    internal override SampleDistribution? GivenState(string name) => Whole.GivenState(name);

    internal override double UpperMoment(double threshold, int degree) => Whole.UpperMoment(threshold, degree);

    internal override double LowerMoment(double threshold, int degree) => Whole.LowerMoment(threshold, degree);

    internal override double UpperNorm(double threshold) => Whole.UpperNorm(threshold);

    internal override double DistortedMean(SmoothCurve g) => Whole.DistortedMean(g);

    internal override double DistortedExcess(SmoothCurve g, double threshold) => Whole.DistortedExcess(g, threshold);

    internal override Tail TailFrom<TTest>(TTest test) => Whole.TailFrom(test);
}
