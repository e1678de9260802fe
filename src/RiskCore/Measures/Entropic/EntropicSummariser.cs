using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>Sums over a run of losses of y = (x − max)/θ ≤ 0, so that nothing overflows.</summary>
/// <param name="Max">The run's greatest loss.</param>
/// <param name="Weight">Σw.</param>
/// <param name="Mass">Σw·eʸ.</param>
/// <param name="Shortfall">Σw·(1 − eʸ), which holds the digits of a gentle tilt that eʸ would round away.</param>
internal readonly record struct ExponentialSums(double Max, double Weight, double Mass, double Shortfall)
{
    /// <summary>ln E eʸ.</summary>
    public double LogMean => Shortfall < Mass ? NearZero.LogP1(-Shortfall / Weight) : Math.Log(Mass) - Math.Log(Weight);
}

internal readonly record struct EntropicSummariser(double Theta) : ISummariser<ExponentialSums>
{
    // Its exponential is exactly 0.
    private const double Vanishing = -746;

    public ExponentialSums Of(ReadOnlySpan<double> losses, ReadOnlySpan<double> weights)
    {
        double max = TensorPrimitives.Max(losses), weight = TensorPrimitives.Sum(weights);
        Span<double> y = stackalloc double[losses.Length];
        TensorPrimitives.Subtract(losses, max, y);
        TensorPrimitives.Divide(y, Theta, y);
        if (TensorPrimitives.Min<double>(y) > -1)
        {
            NearZero.ExpM1(y);
            double shortfall = -TensorPrimitives.Dot(y, weights);
            return new(max, weight, weight - shortfall, shortfall);
        }

        TensorPrimitives.Max(y, Vanishing, y);
        TensorPrimitives.Exp(y, y);
        double mass = TensorPrimitives.Dot(y, weights);
        return new(max, weight, mass, Math.Max(weight - mass, 0));
    }

    public ExponentialSums Join(in ExponentialSums earlier, in ExponentialSums later)
    {
        if (earlier.Weight == 0 || later.Weight == 0)
        {
            return earlier.Weight == 0 ? later : earlier;
        }

        (ExponentialSums high, ExponentialSums low) = earlier.Max >= later.Max ? (earlier, later) : (later, earlier);
        double y = (low.Max - high.Max) / Theta;
        return new(
            high.Max,
            high.Weight + low.Weight,
            high.Mass + (low.Mass * Math.Exp(y)),
            high.Shortfall + low.Shortfall - (low.Mass * NearZero.ExpM1(y)));
    }
}
