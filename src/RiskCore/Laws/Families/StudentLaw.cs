using MathNet.Numerics;

namespace RiskGrpc.Core;

/// <summary>
/// Student's t law with ν degrees of freedom. It works on ln |x|, which does not overflow in a far tail.
/// </summary>
internal sealed class StudentLaw(double nu) : QuantileLaw
{
    // Within this logit of the median the quantile is linear to the last digit.
    private const double Linear = 1e-9;

    // From x = 10 up the tail's series reaches full precision for every ν.
    private static readonly double LogFar = Math.Log(10);

    private readonly double _logNu = Math.Log(nu);
    private readonly double _logPeak = -SpecialFunctions.BetaLn(nu / 2, 0.5) - Math.Log(nu) / 2;

    internal override double Min => double.NegativeInfinity;

    internal override double Max => double.PositiveInfinity;

    internal override double Mean => UpperDecay.HasMoment(1) ? 0 : double.NaN;

    internal override double StandardDeviation =>
        UpperDecay.HasMoment(2) ? Math.Sqrt(nu / (nu - 2)) : double.PositiveInfinity;

    internal override TailDecay UpperDecay => TailDecay.Power(nu);

    internal override TailDecay LowerDecay => UpperDecay;

    internal override double QuantileAt(double z) => Math.CopySign(Math.Exp(LogQuantile(Math.Abs(z))), z);

    internal override double LogSlopeAt(double z) => LogSlope(Math.Abs(z), LogQuantile(Math.Abs(z)));

    internal override double LogitAt(double loss) =>
        double.IsInfinity(loss) ? loss : Math.CopySign(LogitAtLog(Math.Log(Math.Abs(loss))), loss);

    private protected override QuantileLaw CreateMirror() => this;

    // Newton's method on ln x, in which the logit is nearly linear.
    private double LogQuantile(double z)
    {
        if (z < Linear)
        {
            return Math.Log(z / 4) - _logPeak;
        }

        double normal = NormalLaw.Standard.QuantileAt(z);
        double logX = (_logNu + LogSpace.Subtract(normal * normal / nu, 0)) / 2;
        for (int round = 0; round < 100; round++)
        {
            double reached = LogitAtLog(logX);
            double step = (z - reached) * Math.Exp(LogSlope(reached, logX) - logX);
            logX += step;
            if (Math.Abs(step) < 1e-8 + 1e-14 * Math.Abs(logX))
            {
                break;
            }
        }

        return logX;
    }

    private double LogitAtLog(double logX)
    {
        if (logX >= LogFar)
        {
            return Logit.OfLogTail(LogDensity(logX) + LogMillsRatio(logX));
        }

        double square = Math.Exp(2 * logX);
        return square < 1
            ? 2 * Math.Atanh(SpecialFunctions.BetaRegularized(0.5, nu / 2, square / (nu + square)))
            : Logit.OfTail(SpecialFunctions.BetaRegularized(nu / 2, 0.5, nu / (nu + square)) / 2);
    }

    private double LogSlope(double z, double logX) =>
        logX >= LogFar ? Logit.LogHead(z) + LogMillsRatio(logX) : Logit.LogDensity(z) - LogDensity(logX);

    private double LogDensity(double logX) => _logPeak - (nu + 1) / 2 * LogSpace.Add(0, 2 * logX - _logNu);

    // P(X > x) / f(x) = (1/x + x/ν) ₂F₁(½, 1; ν/2 + 1; −ν/x²).
    private double LogMillsRatio(double logX)
    {
        double ratio = Math.Exp(_logNu - 2 * logX), term = 1, sum = 1;
        for (int n = 0; Math.Abs(term) > 1e-17; n++)
        {
            term *= -ratio * (n + 0.5) / (nu / 2 + 1 + n);
            sum += term;
        }

        return LogSpace.Add(-logX, logX - _logNu) + Math.Log(sum);
    }
}
