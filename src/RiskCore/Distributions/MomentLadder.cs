namespace RiskGrpc.Core;

/// <summary>
/// A law's upper partial moments at a ladder of levels, each rung built from the one above by adding positive terms.
/// A moment at any level is then one short integral up to the next rung. Safe for concurrent use.
/// </summary>
internal sealed class MomentLadder(QuantileLaw law)
{
    /// <summary>The logit of the lowest rung. The probability below it, 4e-18, is lost in rounding.</summary>
    public const int Bottom = -40;

    private const int MaxDegree = 3;

    private readonly double[] _rungs =
        [.. Enumerable.Range(Bottom, 1 - 2 * Bottom).Select(z => (double)z)
            .Union(law.Breaks.Where(z => z > Bottom)).Order()];

    private readonly double[]?[] _logMoments = new double[]?[MaxDegree + 1];

    /// <summary>ln E (X − Q(z))₊ⁿ, for a degree 1…3 at which it is finite.</summary>
    public double LogMomentAt(double z, int degree)
    {
        if (z < Bottom)
        {
            return LogMomentBelow(law.LogRise(z, law.QuantileAt(z), Bottom, ExcessAt(0)), degree);
        }

        int above = LogQuadrature.FirstAbove(_rungs, z);
        return above == _rungs.Length ? PastTop(z, degree) : StepDown(z, degree, above, LogMoments(degree)[above]);
    }

    /// <summary>ln E (X − x)₊ⁿ for an x that lies e^<paramref name="logGap"/> below the lowest rung.</summary>
    public double LogMomentBelow(double logGap, int degree) =>
        LogSpace.Add(degree * logGap, Shift(0, degree, logGap, LogMoments(degree)[0]));

    private double[] LogMoments(int degree) => Volatile.Read(ref _logMoments[degree]) ?? Build(degree);

    private double[] Build(int degree)
    {
        var moments = new double[_rungs.Length];
        moments[^1] = PastTop(_rungs[^1], degree);
        for (int i = moments.Length - 2; i >= 0; i--)
        {
            moments[i] = StepDown(_rungs[i], degree, i + 1, moments[i + 1]);
        }

        Volatile.Write(ref _logMoments[degree], moments);
        return moments;
    }

    private double PastTop(double z, int degree) =>
        LogQuadrature.Upward(Integrand(z, degree, beside: 0), z, double.PositiveInfinity, []);

    private double StepDown(double z, int degree, int rung, double logMomentAtRung)
    {
        double carried = logMomentAtRung, beside = 0;
        if (degree > 1)
        {
            beside = ExcessAt(rung);
            carried = Shift(rung, degree, law.LogRise(z, law.QuantileAt(z), _rungs[rung], beside), logMomentAtRung);
        }

        if (law.Jumps.Length > 0)
        {
            double start = law.QuantileAt(z);
            carried = LogSpace.Add(carried, law.LogSumOverJumps(
                start,
                law.QuantileAt(_rungs[rung]),
                jump => Logit.LogTail(jump.Logit) + jump.LogRiseOfPower(start, degree)));
        }

        return LogSpace.Add(carried, LogQuadrature.Over(Integrand(z, degree, beside), z, _rungs[rung], carried));
    }

    // The mean excess over a rung: a distance below the rung needs no finer digits than this has.
    private double ExcessAt(int rung) => Math.Exp(LogMoments(1)[rung] - Logit.LogTail(_rungs[rung]));

    // The binomial expansion of (X − rung + gap)ⁿ above the rung, less its constant term.
    private double Shift(int rung, int degree, double logGap, double logMomentAtRung)
    {
        double sum = logMomentAtRung;
        for (int lower = 1; lower < degree; lower++)
        {
            // Up to the third degree every inner binomial coefficient equals the degree.
            sum = LogSpace.Add(sum, Math.Log(degree) + (degree - lower) * logGap + LogMoments(lower)[rung]);
        }

        return sum;
    }

    // n (x − Q(z))ⁿ⁻¹ P(X > x) dx, with x = Q(u).
    private Func<double, double> Integrand(double z, int degree, double beside)
    {
        if (degree == 1)
        {
            return u => Logit.LogTail(u) + law.LogSlopeAt(u);
        }

        double start = law.QuantileAt(z);
        return u => law.LogSlopeAt(u) is var slope && slope == LogSpace.Zero
            ? slope
            : Math.Log(degree) + (degree - 1) * law.LogRise(z, start, u, beside) + Logit.LogTail(u) + slope;
    }
}
