namespace RiskGrpc.Core;

/// <summary>
/// Looks for a threshold at which one law's partial moment exceeds the other's: on a grid of both laws' quantiles, then
/// at every sample, then around the grid's nearest misses.
/// </summary>
internal sealed class ThresholdSearch
{
    private const int NearMisses = 6;
    private const int RefinementSteps = 30;
    private const double Rounding = 4e-16;

    // Eighths of a logit in the body, then wider steps out to a tail probability of 1e-300.
    private static readonly double[] Logits =
    [
        .. Enumerable.Range(-64, 129).Select(k => k / 8.0),
        .. Enumerable.Range(1, 32).Select(k => 8 * Math.Pow(691.0 / 8, k / 32.0)).SelectMany(z => new[] { z, -z }),
    ];

    private readonly Side _first, _second;
    private readonly int _degree;
    private readonly double _spread;
    private readonly double[] _grid;
    private readonly Lazy<double[]> _kinks;

    public ThresholdSearch(Distribution first, Distribution second, int degree, CancellationToken cancellation)
    {
        (_first, _second, _degree) =
            (new Side(first, degree, cancellation), new Side(second, degree, cancellation), degree);
        _spread = new[] { first, second }.OfType<QuantileLaw>().Min(law => Math.Exp(law.LogRise(-3, 0)));
        double least = Math.Min(first.Min, second.Min);
        double reach = Math.Max(first.TailQuantile(0.05), second.TailQuantile(0.05)) - least;
        IEnumerable<double> belowBoth = Enumerable.Range(-8, 32).Select(k => least - Math.ScaleB(reach, k));
        _grid = Ascending(Quantiles(first).Concat(Quantiles(second)).Concat(belowBoth));
        _kinks = new(() => Ascending(Kinks(first, second).Concat(Kinks(second, first))));
    }

    public double? WhereFirstExceeds() => Find(_first, _second);

    public double? WhereSecondExceeds() => Find(_second, _first);

    private static double[] Ascending(IEnumerable<double> points) =>
        [.. points.Where(double.IsFinite).Distinct().Order()];

    private static IEnumerable<double> Quantiles(Distribution side) => Logits
        .Select(z => side is QuantileLaw law ? law.QuantileAt(z) : side.TailQuantile(Logit.Tail(z)))
        .Append(side.Min)
        .Append(side.Max);

    private static bool IsAbove(double score, double other) => score > other
        && (double.IsInfinity(score - other) || score - other > NumericalDominance.Tolerance + 1e-12 * Math.Abs(score));

    // Where a difference can peak between grid points because this side is not smooth.
    private IEnumerable<double> Kinks(Distribution side, Distribution other)
    {
        double[] points = side switch
        {
            SampleDistribution samples => samples.Atoms().Values.ToArray(),
            QuantileLaw law =>
                [.. law.Breaks.Select(law.QuantileAt), .. law.Jumps.Select(jump => jump.Low), law.Min, law.Max],
            _ => [],
        };
        return _degree switch
        {
            0 => points.Concat(points.Select(point => point - 3 * Slack(point))),
            // Between two samples the stop-loss transforms are closest where the survival functions meet.
            1 when side is SampleDistribution or QuantileLaw { Jumps.Length: > 0 } =>
                points.Concat(points.Select(point => other.TailQuantile(side.UpperMoment(point, 0)))),
            _ => points,
        };
    }

    private double? Find(Side upper, Side lower)
    {
        double[] failing = [.. _grid.Where(t => Exceeds(upper, lower, t))];
        return failing.Length > 0
            ? failing.MaxBy(t => (upper.Value(t) - lower.Value(t), upper.Score(t) - lower.Score(t)))
            : AmongKinks(upper, lower, 0, _kinks.Value.Length - 1) ?? AroundNearMisses(upper, lower);
    }

    // The excess must survive moving the threshold by its rounding: near a law's end, that alone changes a tiny
    // probability.
    private bool Exceeds(Side upper, Side lower, double t) =>
        IsAbove(upper.Score(t), lower.Score(t)) && IsAbove(upper.Score(t + Slack(t)), lower.Score(t - Slack(t)));

    private double Slack(double t) => Rounding * Math.Abs(t) + 1e-12 * _spread;

    // Both scores fall as the threshold rises, so a whole range is cleared by its two ends.
    private double? AmongKinks(Side upper, Side lower, int from, int to)
    {
        double[] kinks = _kinks.Value;
        if (from > to || !IsAbove(upper.Score(kinks[from]), lower.Score(kinks[to])))
        {
            return null;
        }

        int middle = from + (to - from) / 2;
        return from == to
            ? Exceeds(upper, lower, kinks[from]) ? kinks[from] : null
            : AmongKinks(upper, lower, from, middle) ?? AmongKinks(upper, lower, middle + 1, to);
    }

    private double? AroundNearMisses(Side upper, Side lower)
    {
        double Gap(double t) => upper.Score(t) - lower.Score(t);
        bool IsPeak(int i) => Gap(_grid[i]) >= Math.Max(Gap(_grid[i - 1]), Gap(_grid[i + 1]))
            && Gap(_grid[i]) - Math.Min(Gap(_grid[i - 1]), Gap(_grid[i + 1])) > NumericalDominance.Tolerance / 10;

        foreach (int i in Enumerable.Range(1, Math.Max(_grid.Length - 2, 0)).Where(IsPeak)
            .OrderByDescending(i => Gap(_grid[i])).Take(NearMisses))
        {
            // Halve the wider side of the peak, and keep the best three points.
            (double low, double peak, double high) = (_grid[i - 1], _grid[i], _grid[i + 1]);
            for (int step = 0; step < RefinementSteps; step++)
            {
                bool right = high - peak > peak - low;
                double probe = (peak + (right ? high : low)) / 2;
                (low, peak, high) = Gap(probe) > Gap(peak)
                    ? right ? (peak, probe, high) : (low, probe, peak)
                    : right ? (low, peak, probe) : (probe, peak, high);
            }

            if (Exceeds(upper, lower, peak))
            {
                return peak;
            }
        }

        return null;
    }

    private sealed class Side(Distribution distribution, int degree, CancellationToken cancellation)
    {
        private const int MaxRemembered = 4096;

        private readonly Dictionary<double, double> _scores = [];

        /// <summary>The partial moment.</summary>
        public double Value(double t) => degree == 0 ? Logit.Head(Score(t)) : Math.Exp(Score(t));

        /// <summary>Its logarithm; at degree 0 its logit, which tells probabilities near 1 apart as well.</summary>
        public double Score(double t)
        {
            cancellation.ThrowIfCancellationRequested();
            if (_scores.TryGetValue(t, out double score))
            {
                return score;
            }

            if (_scores.Count == MaxRemembered)
            {
                _scores.Clear();
            }

            return _scores[t] = (distribution, degree) switch
            {
                (QuantileLaw law, 0) => -law.LogitOf(t),
                (QuantileLaw law, _) => law.LogUpperMoment(t, degree),
                (_, 0) => Math.Log(distribution.UpperMoment(t, 0) / distribution.LowerMoment(Math.BitIncrement(t), 0)),
                _ => LogSampleMoment(t),
            };
        }

        // Far below the samples the moment may overflow, and there it is that of a single point.
        private double LogSampleMoment(double t) =>
            distribution.UpperMoment(t, degree) is var moment && double.IsFinite(moment)
            ? Math.Log(moment)
            : degree * Math.Log(distribution.Mean - t);
    }
}
