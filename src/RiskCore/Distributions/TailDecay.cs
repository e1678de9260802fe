namespace RiskGrpc.Core;

/// <summary>How fast one tail of a law fades. This, and never the size of a sum, decides what diverges.</summary>
/// <param name="Index">The tail has a moment of order k exactly when k is below this.</param>
/// <param name="Rate">The tail has the exponential moment E e^(θX) exactly when θ is below this.</param>
internal readonly record struct TailDecay(double Index, double Rate)
{
    // Typed parameters are rounded, so that 0.1 × 10 or (1/3) × 3 may miss the border by a unit in the last place.
    private const double Border = 1e-14;

    /// <summary>A bounded tail, or one that fades faster than every exponential.</summary>
    public static TailDecay Light => new(double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>A tail with every moment but no exponential moment.</summary>
    public static TailDecay Subexponential => new(double.PositiveInfinity, 0);

    /// <summary>A tail like e^(−rate · x).</summary>
    public static TailDecay Exponential(double rate) => new(double.PositiveInfinity, rate);

    /// <summary>A tail like x^(−index).</summary>
    public static TailDecay Power(double index) => new(index, 0);

    /// <summary>Whether the moment of this order is finite.</summary>
    public bool HasMoment(double order) => order * (1 + Border) < Index;

    /// <summary>Whether this order is the very first at which the moment is infinite.</summary>
    public bool IsBorder(double order) => Math.Abs(order - Index) <= Border * order;

    /// <summary>Whether E e^(θX) is finite over this tail, for θ > 0.</summary>
    public bool HasExponentialMoment(double theta) => theta * (1 + Border) < Rate;
}
