using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// A sample's dual weight over its probability, as a function of its loss. It needs no copy of the samples, and so
/// serves any measure that depends on their distribution alone.
/// </summary>
internal sealed class DualDensity(Distribution law, EvaluationContext context) : Gradient(law, context)
{
    private readonly List<(double Scale, Action<ReadOnlySpan<double>, Span<double>> DensityAt)> _terms = [];

    // Summed apart, since those of a mean and an excess often cancel.
    private double _constant;
    private double _floor = double.PositiveInfinity;

    /// <summary>A loss below which the density is 0.</summary>
    public double Floor => _constant == 0 ? _floor : double.NegativeInfinity;

    /// <summary>Writes the density at up to <see cref="Blocks.Size"/> of the samples' losses.</summary>
    public void At(ReadOnlySpan<double> losses, Span<double> density)
    {
        Span<double> term = stackalloc double[losses.Length];
        density.Fill(_constant);
        foreach ((double scale, Action<ReadOnlySpan<double>, Span<double>> densityAt) in _terms)
        {
            densityAt(losses, term);
            TensorPrimitives.MultiplyAdd(term, scale, density, density);
        }
    }

    public override void Distorted(Distortion g, double floor, double scale)
    {
        Func<double, double> densityAt = g.DensityOn(Law);
        AddDensity(scale, (losses, density) =>
        {
            for (int k = 0; k < losses.Length; k++)
            {
                density[k] = losses[k] > floor ? densityAt(losses[k]) : 0;
            }
        }, Math.Max(floor, g.LeastCounted(Law)));
    }

    protected override void AddDensity(
        double scale, Action<ReadOnlySpan<double>, Span<double>>? densityAt, double floor = double.NegativeInfinity)
    {
        if (densityAt is null)
        {
            _constant += scale;
        }
        else if (scale != 0)
        {
            _terms.Add((scale, densityAt));
            _floor = Math.Min(_floor, floor);
        }
    }
}
