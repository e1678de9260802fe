using MathNet.Numerics.Integration;

namespace RiskGrpc.Core;

/// <summary>
/// Adaptive Gauss–Legendre quadrature of a non-negative function, with the integrand and the result as logarithms. On a
/// heavy tail the integrand is a huge loss times a tiny probability, and neither factor fits in a double.
/// </summary>
internal static class LogQuadrature
{
    private const double Tolerance = 1e-10;
    private const double LeastAcceptedAccuracy = 1e-7;
    private const double Rounding = 1e-15;
    private const int MaxSplits = 150;
    private const double NarrowWidth = 0.01;
    private const double NegligibleLog = -36;
    private const double LastPositiveLogit = 750;

    private static readonly Rule Fine = new(10);
    private static readonly Rule Coarse = new(6);
    private static readonly Rule NarrowFine = new(3);
    private static readonly Rule NarrowCoarse = new(2);

    /// <summary>
    /// ln ∫ e^f from <paramref name="from"/> up to <paramref name="to"/>, in panels that double in width. The upper end
    /// may be infinite if the caller knows that the integral converges. NaN if it could not be made accurate.
    /// </summary>
    /// <param name="logF">The logarithm of the integrand. Past the last break it has at most one peak.</param>
    /// <param name="from">The lower end, which is finite.</param>
    /// <param name="to">The upper end.</param>
    /// <param name="breaks">Where the integrand is not smooth, in ascending order.</param>
    /// <param name="logBeside">The logarithm of what the result will be added to, which loosens the tolerance.</param>
    public static double Upward(
        Func<double, double> logF, double from, double to, ReadOnlySpan<double> breaks,
        double logBeside = LogSpace.Zero)
    {
        int next = FirstAbove(breaks, from);
        var total = new Panel(from, from, LogSpace.Zero, LogSpace.Zero);
        double width = Math.Max(1, Math.Abs(from) * Rounding);
        for (double start = from; start < to;)
        {
            double end = Math.Min(start + width, to);
            if (next < breaks.Length && breaks[next] <= end)
            {
                end = breaks[next++];
            }
            else
            {
                width *= 2;
            }

            if (double.IsInfinity(end))
            {
                return double.PositiveInfinity;
            }

            Panel panel = Refined(logF, start, end, Math.Max(total.Value, logBeside));
            total = total.Plus(panel);
            bool faded = total.Value == LogSpace.Zero
                ? end > LastPositiveLogit
                : panel.Value < total.Value + NegligibleLog;
            bool pastPeak = faded && next == breaks.Length && end - start >= 1 && start > 0;
            if (pastPeak || total.Value is double.PositiveInfinity or double.NaN)
            {
                break;
            }

            start = end;
        }

        return Accepted(total, logBeside);
    }

    /// <summary>ln ∫ e^f over a finite interval on which f is smooth.</summary>
    public static double Over(Func<double, double> logF, double from, double to, double logBeside = LogSpace.Zero) =>
        from < to ? Accepted(Refined(logF, from, to, logBeside), logBeside) : LogSpace.Zero;

    /// <summary>The index of the first of the ascending <paramref name="points"/> above <paramref name="z"/>.</summary>
    public static int FirstAbove(ReadOnlySpan<double> points, double z)
    {
        int found = points.BinarySearch(z);
        return found >= 0 ? found + 1 : ~found;
    }

    private static Panel Refined(Func<double, double> logF, double from, double to, double logBeside)
    {
        CancellationScope.ThrowIfCancelled();
        Panel whole = Panel.Of(logF, from, to);
        List<Panel>? panels = null;
        for (int splits = 0; splits < MaxSplits && !IsAccurate(whole, logBeside, Tolerance); splits++)
        {
            panels ??= [whole];
            Panel worst = panels.MaxBy(panel => panel.Error);
            double middle = worst.From + (worst.To - worst.From) / 2;
            panels.Remove(worst);
            panels.Add(Panel.Of(logF, worst.From, middle));
            panels.Add(Panel.Of(logF, middle, worst.To));
            whole = panels.Aggregate((sum, panel) => sum.Plus(panel));
        }

        return whole;
    }

    private static double Accepted(Panel whole, double logBeside) =>
        IsAccurate(whole, logBeside, LeastAcceptedAccuracy) ? whole.Value : double.NaN;

    private static bool IsAccurate(Panel panel, double logBeside, double tolerance)
    {
        if (!double.IsFinite(panel.Value))
        {
            return true;
        }

        // A logarithm of size L is itself only known to within L units of rounding.
        double noise = Rounding * (Math.Abs(panel.From) + Math.Abs(panel.To) + Math.Abs(panel.Value));
        return panel.Error <= Math.Max(panel.Value, logBeside) + Math.Log(tolerance + noise);
    }

    private readonly record struct Panel(double From, double To, double Value, double Error)
    {
        public static Panel Of(Func<double, double> logF, double from, double to)
        {
            bool narrow = to - from < NarrowWidth;
            double fine = (narrow ? NarrowFine : Fine).Apply(logF, from, to);
            double coarse = (narrow ? NarrowCoarse : Coarse).Apply(logF, from, to);
            return new Panel(from, to, fine, LogSpace.Subtract(Math.Max(fine, coarse), Math.Min(fine, coarse)));
        }

        public Panel Plus(Panel other) => new(
            Math.Min(From, other.From), Math.Max(To, other.To), LogSpace.Add(Value, other.Value),
            LogSpace.Add(Error, other.Error));
    }

    private sealed class Rule(int order)
    {
        private readonly double[] _nodes = new GaussLegendreRule(0, 1, order).Abscissas;
        private readonly double[] _weights = new GaussLegendreRule(0, 1, order).Weights;

        public double Apply(Func<double, double> logF, double from, double to)
        {
            Span<double> logs = stackalloc double[_nodes.Length];
            double largest = LogSpace.Zero;
            for (int i = 0; i < logs.Length; i++)
            {
                logs[i] = logF(from + (to - from) * _nodes[i]);
                largest = Math.Max(largest, logs[i]);
            }

            if (!double.IsFinite(largest))
            {
                return largest;
            }

            double sum = 0;
            for (int i = 0; i < logs.Length; i++)
            {
                sum += _weights[i] * Math.Exp(logs[i] - largest);
            }

            return largest + Math.Log(sum * (to - from));
        }
    }
}
