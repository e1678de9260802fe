using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// Filtered historical simulation: each sample is moved from the volatility of its own day to that of the next, as
/// μ + (x_t − μ) σ_{n+1}/σ_t. The filter ignores the weights, and the samples keep them.
/// </summary>
internal abstract class VolatilityScaling(string name, FormattableString parameters, LawExpression source)
    : SampleModel(name, parameters, source)
{
    // A real market seldom changes its volatility tenfold, so this much comes from a stretch of stale prices.
    private const double SuspectFactor = 100;

    public sealed override int FitCount => Source.FitCount + 1;

    /// <param name="samples">The samples.</param>
    /// <param name="mean">μ.</param>
    /// <param name="variances">σ²_1…σ²_{n+1}, in any unit. They are overwritten.</param>
    /// <param name="fit">What to report.</param>
    protected BuiltLaw Scaled(SampleArrays samples, double mean, Span<double> variances, ModelParameters fit)
    {
        double[] x = samples.Losses, scaled = GC.AllocateUninitializedArray<double>(x.Length);
        Span<double> factors = variances[..^1];
        TensorPrimitives.Divide(variances[^1], factors, factors);
        TensorPrimitives.Sqrt(factors, factors);
        int suspect = -1;
        for (int t = 0; t < x.Length; t++)
        {
            // A loss of exactly μ stays so, even where a long flat stretch has worn the variance down to 0.
            scaled[t] = x[t] == mean ? mean : mean + ((x[t] - mean) * factors[t]);
            if (factors[t] > SuspectFactor && x[t] != mean && (suspect < 0 || factors[t] > factors[suspect]))
            {
                suspect = t;
            }
        }

        string? note = suspect < 0 ? null : FormattableString.Invariant(
            $"{Name} multiplies sample {samples.Indices[suspect]} by {factors[suspect]:G3}, after a flat stretch");
        return BuiltLaw.OfChanged(Name, samples with { Losses = scaled }, note, fit);
    }
}

/// <summary>
/// <c>vol_scaled</c>: σ²_{t+1} = λσ²_t + (1−λ)x²_t, from σ²_1 = the mean of x² (Hull and White, "Incorporating
/// Volatility Updating into the Historical Simulation Method for Value at Risk").
/// </summary>
internal sealed class ExponentialScaling(LawExpression source, Level lambda)
    : VolatilityScaling("vol_scaled", $"{lambda.P}", source)
{
    protected override BuiltLaw Apply(SampleArrays samples, in LawContext context)
    {
        // In units of the largest loss, so that no square underflows.
        double[] x = samples.Losses, variances = GC.AllocateUninitializedArray<double>(x.Length + 1);
        double unit = Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude<double>(x)), 1e-300);
        Span<double> squares = variances.AsSpan(1);
        TensorPrimitives.Multiply(x, 1 / unit, squares);
        TensorPrimitives.Multiply(squares, squares, squares);

        // A plain sum, since a vector's would depend on the processor, and replicas must agree.
        double variance = 0;
        foreach (double square in squares)
        {
            variance += square;
        }

        variances[0] = variance /= x.Length;
        (double kept, double added) = lambda;
        foreach (ref double next in squares)
        {
            next = variance = (kept * variance) + (added * next);
        }

        return Scaled(samples, 0, variances, Fitted(("volatility", unit * Math.Sqrt(variance))));
    }
}

/// <summary><c>garch_scaled</c>: the volatility of a fitted GARCH(1,1).</summary>
internal sealed class GarchScaling(LawExpression source) : VolatilityScaling("garch_scaled", $"", source)
{
    private const int LeastSamples = 30;

    protected override BuiltLaw Apply(SampleArrays samples, in LawContext context)
    {
        double[] x = samples.Losses;
        if (x.Length < LeastSamples)
        {
            return TooFew(LeastSamples, x.Length);
        }

        // Fitted to standardised losses, so that neither their unit nor an offset matters to the optimiser.
        double origin = x[0], range = x.Max(loss => Math.Abs(loss - origin));
        if (range == 0)
        {
            return BuiltLaw.Absent("garch_scaled cannot be fitted to constant losses");
        }

        double[] z = Array.ConvertAll(x, loss => (loss - origin) / range);
        double centre = z.Average(), deviation = Math.Sqrt(z.Average(loss => (loss - centre) * (loss - centre)));
        z = Array.ConvertAll(z, loss => (loss - centre) / deviation);
        if (Garch.Fit(z, context.Cancellation) is not { } garch)
        {
            return BuiltLaw.Absent(
                "the GARCH fit did not converge, as can happen where the losses have a flat stretch");
        }

        double[] variances = garch.Variances(z);
        double unit = range * deviation, mean = origin + (range * centre) + (unit * garch.Mu);
        return Scaled(samples, mean, variances, Fitted(
            ("mu", mean),
            ("omega", garch.Omega * unit * unit),
            ("alpha", garch.Alpha),
            ("beta", garch.Beta),
            ("volatility", unit * Math.Sqrt(variances[^1]))));
    }

    protected override (Work Work, DataSize Size) OwnWork(DataSize source) =>
        (new Work(500_000) + (100 * source.Pass), source);
}
