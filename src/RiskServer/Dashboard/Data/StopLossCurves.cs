using RiskGrpc.Core;

namespace RiskGrpc.Server.Dashboard.Data;

/// <summary>E (X − t)₊ⁿ of two feeds on a grid of thresholds t, with verdicts from the same instant.</summary>
/// <param name="Degree">The power n, which the first verdict's order compares.</param>
/// <param name="Points">The grid and <paramref name="Marked"/>; empty when a feed has no law.</param>
/// <param name="Dominance">One for each order asked.</param>
/// <param name="Marked">
/// For each side that the first verdict has a witness against, a threshold at which its curve is the higher. Null
/// where the chart cannot show one.
/// </param>
internal sealed record StopLossCurves(
    int Degree, StopLossPoint[] Points, IReadOnlyList<V1.Dominance> Dominance, double?[] Marked)
{
    private const int Steps = 200;

    /// <summary>How many of its own widths a chart may grow by, to reach a witness.</summary>
    private const int Reach = 8;

    public static StopLossCurves Of(
        Distribution? first, Distribution? second, int degree, IReadOnlyList<V1.Dominance> dominance)
    {
        if (first is not { IsEmpty: false } || second is not { IsEmpty: false })
        {
            return new StopLossCurves(degree, [], dominance, [null, null]);
        }

        PlotRange other = RangeOf(second, degree);
        PlotRange body = RangeOf(first, degree).Including(other.Low).Including(other.High).Drawable();
        double?[] marked =
        [
            Shown(dominance[0].AgainstFirst, first, second, degree),
            Shown(dominance[0].AgainstSecond, second, first, degree),
        ];
        double[] witnesses = [.. marked.OfType<double>()];
        PlotRange range = witnesses.Aggregate(body, (all, t) => all.Including(t));

        // Two steps of margin keep a witness at either end off the frame.
        StopLossPoint[] points =
        [
            .. Enumerable.Range(-2, Steps + 5)
                .Select(step => range.Low + (range.Width * step / Steps))
                .Union(witnesses)
                .Order()
                .Select(t => new StopLossPoint(t, first.UpperMoment(t, degree), second.UpperMoment(t, degree))),
        ];
        return new StopLossCurves(degree, points, dominance, marked);
    }

    // A moment that is out of order makes the curves cross below the least loss, but perhaps very far below.
    private static double? Shown(V1.Witness? witness, Distribution riskier, Distribution other, int degree)
    {
        if (witness is null)
        {
            return null;
        }

        var all = new PlotRange(Math.Min(riskier.Min, other.Min), Math.Max(riskier.Max, other.Max)).Drawable();
        if (witness.HasThreshold)
        {
            return witness.Threshold >= all.Low - (Reach * all.Width) ? witness.Threshold : null;
        }

        return Enumerable.Range(1, Reach)
            .Select(widths => all.Low - (widths * all.Width))
            .Where(t => riskier.UpperMoment(t, degree) > other.UpperMoment(t, degree) * (1 + 1e-9))
            .Cast<double?>()
            .FirstOrDefault();
    }

    // Far to the left a stop-loss curve only climbs, which would flatten its tail.
    private static PlotRange RangeOf(Distribution law, int degree) =>
        degree == 0 ? PlotRange.Of(law) : PlotRange.Of(law) with { Low = law.TailQuantile(0.9) };
}

/// <summary>Both curves at one threshold.</summary>
internal readonly record struct StopLossPoint(double Threshold, double First, double Second);
