using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace RiskGrpc.Core;

/// <summary>
/// The distribution of Z₂ under correct forecasts (Acerbi and Székely, "Backtesting Expected Shortfall"). It varies
/// little with the losses' own distribution, so it is simulated for normal ones, with a fixed seed.
/// </summary>
internal static class AcerbiSzekely
{
    private const int Replicates = 20_000, Seed = 2014;

    // Z₂ varies far more with the number of exceptions than with their sizes, so a sum of more than this many is drawn
    // from the normal distribution with its mean and variance. The work then does not grow with the history.
    private const int MostSingleDraws = 32;

    /// <summary>The chance of a Z₂ this low, in so many forecasts at this tail probability.</summary>
    public static double PValue(double z2, int forecasts, double tail)
    {
        double valueAtRisk = -Normal.InvCDF(0, 1, tail), shortfall = Normal.PDF(0, 1, valueAtRisk) / tail;
        double deviation = Math.Sqrt(Math.Max(1 + (shortfall * (valueAtRisk - shortfall)), 0));
        double observed = (1 - z2) * forecasts * tail * shortfall;
        var random = new Xoshiro256StarStar(Seed, threadSafe: false);
        double Quantile(double share) => -Normal.InvCDF(0, 1, share * Math.Max(random.NextDouble(), 1e-16));

        int atLeast = 1;
        foreach (int exceptions in CountsOfExceptions(forecasts, tail))
        {
            double sum = 0;
            if (exceptions > MostSingleDraws)
            {
                sum = (exceptions * shortfall) + (Math.Sqrt(exceptions) * deviation * Quantile(1));
            }
            else
            {
                for (int k = 0; k < exceptions; k++)
                {
                    sum += Quantile(tail);
                }
            }

            atLeast += sum >= observed ? 1 : 0;
        }

        return atLeast / (Replicates + 1.0);
    }

    // Evenly spaced quantiles of the binomial distribution, which leaves only the exceptions' sizes to chance.
    private static IEnumerable<int> CountsOfExceptions(int forecasts, double tail)
    {
        double mean = forecasts * tail;
        int count = (int)Math.Max(mean - (8 * Math.Sqrt(mean)), 0);
        double cumulative = Binomial.PMF(tail, forecasts, count);
        for (int replicate = 0; replicate < Replicates; replicate++)
        {
            while (cumulative < (replicate + 0.5) / Replicates && count < forecasts)
            {
                cumulative += Binomial.PMF(tail, forecasts, ++count);
            }

            yield return count;
        }
    }
}
