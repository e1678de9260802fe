using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// Receives a measure's derivative at a law, as a sum of terms ψ(x). The sum is the influence function up to a
/// constant, and its slope ψ′(x) is the density of the dual weights, so a measure states its derivative once for both.
/// </summary>
internal abstract class Sensitivity(Distribution law, EvaluationContext context)
{
    public Distribution Law => law;

    public EvaluationContext Context => context;

    /// <summary>Why the derivative does not exist at this law; null when it does.</summary>
    public string? Refusal { get; private set; }

    public void Refuse(string? why) => Refusal ??= why;

    /// <summary>Adds ψ(x) = scale · x, the derivative of the mean.</summary>
    public abstract void Linear(double scale);

    /// <summary>
    /// Adds ψ(x) = scale · unit · (y/unit)ⁿ/n for n ≥ 1, where y is the distance from the pivot on the given side and 0
    /// on the other. The unit keeps the power from leaving the range of doubles.
    /// </summary>
    public abstract void Hinge(Pivot pivot, Side side, double n, double unit, double scale);

    /// <summary>Adds ψ(x) = scale · θ · exp((x − pivot)/θ).</summary>
    public abstract void Exponential(Pivot pivot, double theta, double scale);

    /// <summary>Adds the derivative of the distorted mean of max(X, floor), with the floor held fixed.</summary>
    public abstract void Distorted(Distortion g, double floor, double scale);
}

/// <summary>
/// A sensitivity with a number for each sample, to which a measure that reads other columns adds directly.
/// </summary>
internal interface IScenarioSensitivity
{
    SortedSample Sample { get; }

    /// <summary>The number at each rank of <see cref="Sample"/>.</summary>
    double[] Values { get; }
}

/// <summary>A derivative read as the weight of each scenario: the measure's gradient in the losses.</summary>
internal abstract class Gradient(Distribution law, EvaluationContext context) : Sensitivity(law, context)
{
    public sealed override void Linear(double scale) => AddDensity(scale, null);

    public sealed override void Hinge(Pivot pivot, Side side, double n, double unit, double scale) =>
        AddDensity((int)side * scale, (losses, density) =>
        {
            if (n > 1)
            {
                Powers.OfHinge(losses, pivot, side, n - 1, unit, density);
                return;
            }

            for (int k = 0; k < losses.Length; k++)
            {
                density[k] = (pivot.DistanceTo(losses[k]) > 0) == (side == Side.Above) ? 1 : 0;
            }
        }, side == Side.Above ? Math.BitDecrement(pivot.Value) : double.NegativeInfinity);

    public sealed override void Exponential(Pivot pivot, double theta, double scale) =>
        AddDensity(scale, (losses, density) =>
        {
            pivot.DistancesTo(losses, density);
            TensorPrimitives.Divide(density, theta, density);
            TensorPrimitives.Exp(density, density);
        });

    /// <summary>Adds to each sample's dual weight its probability, times the scale, times a density.</summary>
    /// <param name="scale">The scale.</param>
    /// <param name="densityAt">Writes the density at each loss; null for a density of 1.</param>
    /// <param name="floor">A loss below which the density is 0.</param>
    protected abstract void AddDensity(
        double scale, Action<ReadOnlySpan<double>, Span<double>>? densityAt, double floor = double.NegativeInfinity);
}

/// <summary>A derivative read as an influence function. A distortion breaks its own into the terms below.</summary>
internal abstract class Influence(Distribution law, EvaluationContext context) : Sensitivity(law, context)
{
    public sealed override void Linear(double scale) =>
        Clamped(double.NegativeInfinity, double.PositiveInfinity, scale);

    public sealed override void Distorted(Distortion g, double floor, double scale) =>
        g.AddInfluence(this, floor, scale);

    /// <summary>Adds ψ(x) = scale · x, held constant outside the bounds.</summary>
    public abstract void Clamped(double low, double high, double scale);

    /// <summary>Adds ψ(x) = height for x above the threshold, and 0 elsewhere.</summary>
    public abstract void Step(double threshold, double height);

    /// <summary>Adds ψ(x) = scale · ∫ˣ g′(S(y)) dy, over the y above the floor.</summary>
    public abstract void Smooth(DistortionCurve g, double floor, double scale);

    /// <summary>The slope of the quantile function at a level: one over the density there.</summary>
    public abstract double Sparsity(Level level);

    /// <summary>A point of the interval near the middle of the law, from which a clamped term is measured.</summary>
    protected double Anchor(double low, double high) => Math.Clamp(Law.TailQuantile(0.5), low, high);
}
