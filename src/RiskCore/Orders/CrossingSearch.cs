using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// Both sides' moments of (X − t)₊ at one threshold t, as shares of their weights, and the samples above it.
/// </summary>
internal readonly record struct Probe(double At, Moments Lesser, Moments Greater, int LesserAbove, int GreaterAbove);

/// <summary>
/// Looks among the samples for a real t with E (X − t)₊ⁿ > E (Y − t)₊ⁿ, by branch and bound. An interval is cleared by
/// a bound that needs its two ends alone; otherwise it is halved, and swept once few samples are left in it.
/// </summary>
/// <remarks>Splits go by rank, so the witness depends on the samples and not on the trees' shapes.</remarks>
internal readonly struct CrossingSearch(
    OrderTree lesser, OrderTree greater, int degree, WorkBudget? budget, CancellationToken cancellation)
{
    /// <summary>A difference within this share of the two sides' sum counts as zero.</summary>
    public const double Tolerance = 1e-12;

    private const int SweepLength = 48;

    // One interval: a probe of both sides, or a sweep.
    private const double StepNanoseconds = 1_500;

    private readonly double _lesserWeight = lesser.Weight, _greaterWeight = greater.Weight;

    /// <summary>The work where no bound clears anything, as between nearly equal windows.</summary>
    public static Work WorstCase(double samples) => new(StepNanoseconds * (4 + (4 * samples / SweepLength)));

    public Probe ProbeAt(double threshold)
    {
        Detail detail = degree == 0 ? Detail.Weight : Detail.Moments;
        Moments x = lesser.Above(0, threshold, detail, out int xAbove),
            y = greater.Above(0, threshold, detail, out int yAbove);
        return new(threshold, x / _lesserWeight, y / _greaterWeight, xAbove, yAbove);
    }

    public Witness? Test(in Probe probe) => Test(probe.At, probe.Lesser, probe.Greater);

    /// <summary>
    /// Searches from <paramref name="bottom"/> up. Above its own greatest sample, the lesser side is 0.
    /// </summary>
    public Witness? Run(in Probe bottom) => Search(bottom, ProbeAt(lesser.Max)) ?? Test(bottom);

    /// <summary>(1 + ε) Y − (1 − ε) X, term by term: negative where the order fails beyond the tolerance.</summary>
    private static Moments Slack(in Moments x, in Moments y) =>
        new(Slack(x.Weight, y.Weight), Slack(x.First, y.First), Slack(x.Second, y.Second), Slack(x.Third, y.Third));

    private static double Slack(double x, double y) => y - x + (Tolerance * (x + y));

    private Witness? Test(double threshold, in Moments x, in Moments y) =>
        Slack(x[degree], y[degree]) < 0 ? new Witness(threshold, null, x[degree], y[degree]) : null;

    private Witness? Search(in Probe low, Probe high)
    {
        cancellation.ThrowIfCancellationRequested();
        budget?.Spend(StepNanoseconds);
        while (!IsClear(low, high))
        {
            int xInside = low.LesserAbove - high.LesserAbove, yInside = low.GreaterAbove - high.GreaterAbove;
            if (Math.Max(xInside, yInside) <= SweepLength)
            {
                return Sweep(low, high);
            }

            double middle = xInside >= yInside
                ? lesser.ValueAt(lesser.Count - low.LesserAbove + (xInside / 2))
                : greater.ValueAt(greater.Count - low.GreaterAbove + (yInside / 2));
            if (middle < high.At)
            {
                Probe split = ProbeAt(middle);
                return Test(split) ?? Search(split, high) ?? Search(low, split);
            }

            high = WithTies(high);
        }

        return null;
    }

    /// <summary>
    /// The bound: the order holds even with X's samples in the interval moved to its top, and Y's left out.
    /// </summary>
    private bool IsClear(in Probe low, in Probe high)
    {
        Moments slack = Slack(high.Lesser with { Weight = low.Lesser.Weight }, high.Greater);
        double width = high.At - low.At;
        return slack.From(width)[degree] >= 0 && !(Dip(slack, width) is double dip && slack.From(dip)[degree] < 0);
    }

    /// <summary>The same probe as seen from just below, where the samples at its threshold count.</summary>
    private Probe WithTies(in Probe probe)
    {
        Probe below = ProbeAt(Math.BitDecrement(probe.At));
        return below with
        {
            At = probe.At,
            Lesser = probe.Lesser with { Weight = below.Lesser.Weight },
            Greater = probe.Greater with { Weight = below.Greater.Weight },
        };
    }

    [SkipLocalsInit]
    private Witness? Sweep(in Probe low, in Probe high)
    {
        int i = low.LesserAbove - high.LesserAbove, j = low.GreaterAbove - high.GreaterAbove;
        Span<double> xs = stackalloc double[SweepLength], xWeights = stackalloc double[SweepLength];
        Span<double> ys = stackalloc double[SweepLength], yWeights = stackalloc double[SweepLength];
        lesser.Root.CopyTo(lesser.Count - low.LesserAbove, xs[..i], xWeights[..i]);
        greater.Root.CopyTo(greater.Count - low.GreaterAbove, ys[..j], yWeights[..j]);

        (double at, Moments x, Moments y) = (high.At, high.Lesser, high.Greater);
        while (at > low.At)
        {
            for (; i > 0 && xs[i - 1] == at; i--)
            {
                x = x.Plus(xWeights[i - 1] / _lesserWeight);
            }

            for (; j > 0 && ys[j - 1] == at; j--)
            {
                y = y.Plus(yWeights[j - 1] / _greaterWeight);
            }

            double next = Math.Max(i > 0 ? xs[i - 1] : low.At, j > 0 ? ys[j - 1] : low.At);
            if (degree > 1 && Dip(Slack(x, y), at - next) is double dip
                && Test(at - dip, x.From(dip), y.From(dip)) is { } between)
            {
                return between;
            }

            (x, y, at) = (x.From(at - next), y.From(at - next), next);
            if (Test(at, x, y) is { } atSample)
            {
                return atSample;
            }
        }

        return null;
    }

    /// <summary>
    /// The distance in (0, width) at which the slack, a polynomial between samples, has a local minimum.
    /// </summary>
    private double? Dip(in Moments slack, double width)
    {
        double distance = degree switch
        {
            2 when slack.Weight > 0 => -slack.First / slack.Weight,
            3 => RisingRoot(slack.Weight, slack.First, slack.Second),
            _ => 0,
        };
        return distance > 0 && distance < width ? distance : null;
    }

    /// <summary>
    /// The root at which a·s² + 2b·s + c rises, in the form that does not cancel; NaN if there is none.
    /// </summary>
    private static double RisingRoot(double a, double b, double c)
    {
        // Scaled, since the squares of a far tail's moments underflow.
        double size = Math.Max(Math.Abs(b), Math.Sqrt(Math.Abs(a)) * Math.Sqrt(Math.Abs(c)));
        double root = size * Math.Sqrt((b / size * (b / size)) - (a / size * (c / size)));
        return b > 0 ? -c / (b + root) : (root - b) / a;
    }
}
