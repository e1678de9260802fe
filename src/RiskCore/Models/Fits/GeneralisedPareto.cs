using MathNet.Numerics.RootFinding;

namespace RiskGrpc.Core;

/// <summary>Maximum likelihood for P(Y > y) = (1 + ξy/β)^(−1/ξ).</summary>
/// <remarks>
/// For a given θ = ξ/β the best ξ is the mean of ln(1 + θy), so the search is in θ alone (Grimshaw, "Computing Maximum
/// Likelihood Estimates for the Generalized Pareto Distribution"). Below ξ = −1 the likelihood is unbounded.
/// </remarks>
internal static class GeneralisedPareto
{
    // The grid is s = sinh(step/4), where θ · max = eˢ − 1: from the very end of the support to the heaviest tails.
    private const int FirstStep = -16, LastStep = 24;

    /// <summary>The highest local maximum with ξ > −1, for positive excesses; null if there is none.</summary>
    public static (double Shape, double Scale)? Fit(double[] excesses)
    {
        double unit = excesses.Max();
        double[] y = Array.ConvertAll(excesses, excess => excess / unit);

        // Times dθ/ds, so that it has a like size everywhere.
        double Slope(double s) => Profile(y, NearZero.ExpM1(s)).Slope * Math.Exp(s);

        (double Shape, double Scale)? best = null;
        double greatest = double.NegativeInfinity, low = Math.Sinh(FirstStep / 4.0), atLow = Slope(low);
        for (int step = FirstStep + 1; step <= LastStep; step++)
        {
            double high = Math.Sinh(step / 4.0), atHigh = Slope(high);
            if (atLow > 0 && atHigh <= 0)
            {
                // It narrows the bracket to rounding even where it reports that the slope there is not quite 0.
                _ = Brent.TryFindRoot(Slope, low, high, 1e-13, 100, out double root);
                double theta = NearZero.ExpM1(root), scale = Profile(y, theta).Scale, shape = theta * scale;
                if (shape > -1 && -Math.Log(scale) - shape is var likelihood && likelihood > greatest)
                {
                    (best, greatest) = ((shape, scale * unit), likelihood);
                }
            }

            (low, atLow) = (high, atHigh);
        }

        return best;
    }

    // The best β at θ, the mean of ln(1 + θy)/θ, and the slope in θ of the mean log-likelihood −ln β − θβ − 1.
    private static (double Scale, double Slope) Profile(double[] y, double theta)
    {
        CancellationScope.ThrowIfCancelled();
        double scale = 0, byTheta = 0;
        foreach (double excess in y)
        {
            (double ratio, double derivative) = LogRatio(theta * excess);
            scale += excess * ratio;
            byTheta += excess * excess * derivative;
        }

        (scale, byTheta) = (scale / y.Length, byTheta / y.Length);
        return (scale, -(byTheta / scale) - scale - (theta * byTheta));
    }

    // ln(1 + u)/u and its derivative, by their series where they would cancel.
    private static (double Value, double Derivative) LogRatio(double u)
    {
        if (Math.Abs(u) > 1e-3)
        {
            double value = NearZero.LogP1(u) / u;
            return (value, ((1 / (1 + u)) - value) / u);
        }

        return (
            1 - (u * ((1.0 / 2) - (u * ((1.0 / 3) - (u * ((1.0 / 4) - (u / 5))))))),
            -(1.0 / 2) + (u * ((2.0 / 3) - (u * ((3.0 / 4) - (u * ((4.0 / 5) - (u * 5 / 6))))))));
    }
}
