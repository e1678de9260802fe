using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// The threshold origin + offset, kept in two parts so that distances from it hold their digits at 1e9 ± 1e-3.
/// </summary>
internal readonly record struct Pivot(double Origin, double Offset = 0)
{
    public double Value => Origin + Offset;

    /// <summary>
    /// The threshold of <paramref name="x"/> that lies at <paramref name="offset"/> in its centred view.
    /// </summary>
    public static Pivot InCentred(Distribution x, double offset) =>
        new(x.TailQuantile(0.5) - x.Centred().TailQuantile(0.5), offset);

    public double DistanceTo(double x) => x - Origin - Offset;

    public void DistancesTo(ReadOnlySpan<double> x, Span<double> distances)
    {
        TensorPrimitives.Subtract(x, Origin, distances);
        TensorPrimitives.Subtract(distances, Offset, distances);
    }
}
