using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>The dual weight of every sample of a sorted copy.</summary>
internal sealed class DualWeights(Distribution law, SortedSample sample, EvaluationContext context)
    : Gradient(law, context), IScenarioSensitivity
{
    public SortedSample Sample => sample;

    /// <summary>The dual weight at each rank of <see cref="Sample"/>.</summary>
    public double[] Values { get; } = new double[sample.Count];

    public override void Distorted(Distortion g, double floor, double scale)
    {
        Range above = sample.CountUpTo(floor)..;
        Span<double> sum = Values.AsSpan(above);
        TensorPrimitives.MultiplyAdd(g.Shares(sample, Context.Cancellation).AsSpan(above), scale, sum, sum);
    }

    protected override void AddDensity(
        double scale, Action<ReadOnlySpan<double>, Span<double>>? densityAt, double floor = double.NegativeInfinity)
    {
        Span<double> buffer = stackalloc double[Blocks.Size];
        foreach (Range block in new Blocks(sample.Count, Context.Cancellation))
        {
            Span<double> sum = Values.AsSpan(block), term = buffer[..sum.Length];
            term.Fill(1);
            densityAt?.Invoke(sample.Losses.AsSpan(block), term);
            TensorPrimitives.Multiply(term, sample.Weights.AsSpan(block), term);
            TensorPrimitives.Divide(term, sample.TotalWeight, term);
            TensorPrimitives.MultiplyAdd(term, scale, sum, sum);
        }
    }
}
