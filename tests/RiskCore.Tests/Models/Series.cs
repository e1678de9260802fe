using MathNet.Numerics.Distributions;

namespace RiskGrpc.Core.Tests.Models;

/// <summary>Simulated series, and short ways to apply a model.</summary>
internal static class Series
{
    public const long Day = 86_400_000_000_000;

    public static FittedModel Apply(string model, params double[] losses) =>
        RiskModel.Parse(model).Apply(EmpiricalDistribution.Of(losses));

    public static double[] LossesOf(FittedModel model) => model.Distribution!.Samples()!.Losses;

    /// <summary>A window with a sample at noon of each of these days, counted from 1970-01-01.</summary>
    public static Distribution Dated(double[] losses, params int[] days)
    {
        var window = new LossWindow();
        long[] times = [.. days.Select(day => (day * Day) + (Day / 2))];
        window.Add(new SampleColumns { Losses = losses, TimesUnixNanos = times });
        return window.Distribution;
    }

    public static double[] Gaussian(int seed, int count) => [.. new Normal(new Random(seed)).Samples().Take(count)];

    public static double[] Garch(int seed, int count, double mu, double omega, double alpha, double beta)
    {
        double variance = omega / (1 - alpha - beta);
        return Array.ConvertAll(Gaussian(seed, count), z =>
        {
            double shock = z * Math.Sqrt(variance);
            variance = omega + (alpha * shock * shock) + (beta * variance);
            return mu + shock;
        });
    }

    public static double[] Pareto(int seed, int count, double shape)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => 1 - random.NextDouble())
            .Select(u => shape == 0 ? -Math.Log(u) : (Math.Pow(u, -shape) - 1) / shape)];
    }
}
