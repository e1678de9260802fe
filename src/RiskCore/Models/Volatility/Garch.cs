using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace RiskGrpc.Core;

/// <summary>
/// GARCH(1,1): σ²_t = ω + α(x_{t−1} − μ)² + βσ²_{t−1}. The variance and the squared residual before the first sample
/// are both the mean of (x − μ)², as in Fiorentini, Calzolari and Panattoni, "Analytic Derivatives and the Computation
/// of GARCH Estimates".
/// </summary>
internal readonly record struct Garch(double Mu, double Omega, double Alpha, double Beta)
{
    // Of the mean log-likelihood: the gradient that is aimed for, and the one that counts as converged.
    private const double AimedGradient = 1e-9, AcceptedGradient = 1e-5;

    // A variance this far below the sample's means that the likelihood is unbounded, and the optimiser is chasing it.
    private const double CollapsedVariance = 1e-12;
    private const int Attempts = 4, Iterations = 200;

    /// <summary>
    /// The greatest Gaussian likelihood with ω, α, β ≥ 0 and α + β ≤ 1, for losses of mean 0 and variance 1. It always
    /// starts from the same points, so that equal samples give equal fits. Null if it does not converge.
    /// </summary>
    public static Garch? Fit(double[] x, CancellationToken cancellation)
    {
        var search = new Search(x, cancellation);
        foreach (double persistence in (ReadOnlySpan<double>)[0.5, 0.9, 0.98])
        {
            foreach (double alpha in (ReadOnlySpan<double>)[0.03, 0.1, 0.25])
            {
                search.At(CreateVector.Dense([
                    0, Math.Sqrt(1 - persistence), Math.Asin(Math.Sqrt(persistence)),
                    Math.Asin(Math.Sqrt(alpha / persistence))]));
            }
        }

        for (int attempt = 0; attempt < Attempts && search.Steepness > AcceptedGradient; attempt++)
        {
            try
            {
                new BfgsMinimizer(AimedGradient, 1e-12, 1e-15, Iterations)
                    .FindMinimum(ObjectiveFunction.Gradient(search.At), search.Best);
            }
            catch (Exception fault) when (fault is OptimizationException or ArgumentException)
            {
                // The line search also gives up at the optimum, once rounding hides the slope. The gradient decides.
            }
        }

        Garch best = Of(search.Best);
        return search.Steepness <= AcceptedGradient && best.Variances(x).Min() > CollapsedVariance ? best : null;
    }

    /// <summary>σ²_1…σ²_{n+1}.</summary>
    public double[] Variances(double[] x)
    {
        double mu = Mu, square = x.Average(loss => (loss - mu) * (loss - mu)), variance = square;
        var variances = new double[x.Length + 1];
        for (int t = 0; t <= x.Length; t++)
        {
            variances[t] = variance = Omega + (Alpha * square) + (Beta * variance);
            square = t < x.Length ? (x[t] - mu) * (x[t] - mu) : 0;
        }

        return variances;
    }

    // Squares and sines keep the parameters in range, and reach its edges at ordinary points.
    private static Garch Of(Vector<double> point)
    {
        double persistence = Math.Pow(Math.Sin(point[2]), 2), share = Math.Pow(Math.Sin(point[3]), 2);
        return new(point[0], point[1] * point[1], persistence * share, persistence * (1 - share));
    }

    /// <summary>The mean of ½(ln σ²_t + (x_t − μ)²/σ²_t) for standardised losses, and its gradient.</summary>
    private (double Value, Garch Gradient) Misfit(double[] x)
    {
        (double mu, double omega, double alpha, double beta) = this;
        double square = 1 + (mu * mu), variance = square, squareByMu = 2 * mu;

        // The derivatives of the latest variance, and the sums for the gradient.
        double byMu = squareByMu, byOmega = 0, byAlpha = 0, byBeta = 0;
        double sum = 0, sumMu = 0, sumOmega = 0, sumAlpha = 0, sumBeta = 0;
        foreach (double loss in x)
        {
            byMu = (alpha * squareByMu) + (beta * byMu);
            byOmega = 1 + (beta * byOmega);
            byAlpha = square + (beta * byAlpha);
            byBeta = variance + (beta * byBeta);
            variance = omega + (alpha * square) + (beta * variance);
            (square, squareByMu) = ((loss - mu) * (loss - mu), 2 * (mu - loss));

            double precision = 1 / variance, slope = precision * (1 - (square * precision));
            sum += Math.Log(variance) + (square * precision);
            sumMu += (slope * byMu) + (squareByMu * precision);
            sumOmega += slope * byOmega;
            sumAlpha += slope * byAlpha;
            sumBeta += slope * byBeta;
        }

        double twice = 2.0 * x.Length;
        return (sum / twice, new(sumMu / twice, sumOmega / twice, sumAlpha / twice, sumBeta / twice));
    }

    /// <summary>The objective, which remembers its best point, since the optimiser throws where it gives up.</summary>
    private sealed class Search(double[] x, CancellationToken cancellation)
    {
        private double _least = double.PositiveInfinity;

        public Vector<double> Best { get; private set; } = null!;

        /// <summary>The largest part of the gradient at <see cref="Best"/>.</summary>
        public double Steepness { get; private set; }

        public (double Value, Vector<double> Gradient) At(Vector<double> point)
        {
            cancellation.ThrowIfCancellationRequested();
            Garch model = Of(point);
            (double value, Garch by) = model.Misfit(x);
            double share = Math.Pow(Math.Sin(point[3]), 2);
            Vector<double> gradient = CreateVector.Dense([
                by.Mu,
                by.Omega * 2 * point[1],
                ((by.Alpha * share) + (by.Beta * (1 - share))) * Math.Sin(2 * point[2]),
                (by.Alpha - by.Beta) * (model.Alpha + model.Beta) * Math.Sin(2 * point[3])]);
            if (!double.IsFinite(value + gradient.Sum()))
            {
                return (1e300, CreateVector.Dense<double>(point.Count));
            }

            if (value < _least)
            {
                (_least, Best, Steepness) = (value, point.Clone(), gradient.InfinityNorm());
            }

            return (value, gradient);
        }
    }
}
