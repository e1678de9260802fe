using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace RiskGrpc.Core;

/// <summary>Which forecasts were exceeded, and the tests of VaR that need no more than that.</summary>
internal sealed class ExceptionRecord
{
    // transitions[before, after]: consecutive pairs, where 1 is an exception.
    private readonly int[,] _transitions = new int[2, 2];
    private int _previous;

    public int Forecasts { get; private set; }

    public int Exceptions { get; private set; }

    public void Add(bool exception)
    {
        int current = exception ? 1 : 0;
        if (Forecasts++ > 0)
        {
            _transitions[_previous, current]++;
        }

        Exceptions += current;
        _previous = current;
    }

    /// <summary>Amber from a binomial CDF of 95%, red from 99.99%; no exception is always green.</summary>
    public static TrafficLightZone TrafficLight(int exceptions, int forecasts, double rate)
    {
        if (exceptions == 0)
        {
            return TrafficLightZone.Green;
        }

        // Summed, because the library's closed form stops its continued fraction early on millions of forecasts.
        double cdf = Enumerable.Range(0, exceptions + 1).Sum(k => Binomial.PMF(rate, forecasts, k));
        return cdf >= 0.9999 ? TrafficLightZone.Red : cdf >= 0.95 ? TrafficLightZone.Amber : TrafficLightZone.Green;
    }

    public TrafficLightZone TrafficLight(double rate) => TrafficLight(Exceptions, Forecasts, rate);

    /// <summary>Kupiec's test that exceptions come at this rate.</summary>
    public LikelihoodRatioTest Kupiec(double rate) => OneDegree(Deviance(Exceptions, Forecasts - Exceptions, rate));

    /// <summary>Christoffersen's test that an exception is as likely after an exception as after none.</summary>
    public LikelihoodRatioTest Christoffersen()
    {
        double pooled = (_transitions[0, 1] + _transitions[1, 1]) / Math.Max(Forecasts - 1.0, 1);
        return OneDegree(
            Deviance(_transitions[0, 1], _transitions[0, 0], pooled)
                + Deviance(_transitions[1, 1], _transitions[1, 0], pooled));
    }

    /// <summary>−2 ln of the likelihood at this rate over that at the observed one.</summary>
    private static double Deviance(double hits, double misses, double rate)
    {
        double Term(double count, double chance) =>
            count == 0 ? 0 : count * Math.Log(count / ((hits + misses) * chance));
        return Math.Max(2 * (Term(hits, rate) + Term(misses, 1 - rate)), 0);
    }

    private static LikelihoodRatioTest OneDegree(double statistic) =>
        new(statistic, SpecialFunctions.Erfc(Math.Sqrt(statistic / 2)));
}
