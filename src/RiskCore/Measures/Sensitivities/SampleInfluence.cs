using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>The influence of each sample on a measure, and the variances that follow from it.</summary>
internal sealed class SampleInfluence(Distribution law, SortedSample sample, EvaluationContext context)
    : Influence(law, context), IScenarioSensitivity
{
    public SortedSample Sample => sample;

    /// <summary>The influence at each rank of <see cref="Sample"/>, up to a constant.</summary>
    public double[] Values { get; } = new double[sample.Count];

    public static SampleInfluence Of(Functional measure, SampleDistribution x, EvaluationContext context)
    {
        bool needsColumns = measure.NeedsStates || measure.NeedsSamples;
        var influence = new SampleInfluence(
            x, needsColumns ? SortedSample.WithColumns(x) : SortedSample.OfAtoms(x), context);
        if (x.Min < x.Max)
        {
            measure.Differentiate(influence, 1);
        }

        return influence;
    }

    /// <summary>
    /// The half-width, in probability, of the band of samples that stands for the neighbourhood of a level.
    /// </summary>
    public static double Bandwidth(double tail, double sampleSize) => 2 * Math.Sqrt(tail * (1 - tail) / sampleSize);

    /// <summary>The slope of the quantile function across that band.</summary>
    public static double SparsityOf(Distribution x, Level level)
    {
        double width = Math.Max(Bandwidth(level.Tail, x.SampleSize), 1 / x.SampleSize);
        double from = Math.Max(level.Tail - width, 0), to = Math.Min(level.Tail + width, 1);
        return ((from > 0 ? x.TailQuantile(from) : x.Max) - (to < 1 ? x.TailQuantile(to) : x.Min))
            / (to - from);
    }

    /// <summary>√(Σ w² IF²)/Σw.</summary>
    public double StandardError()
    {
        Centre();
        double[] squares = Probabilities();
        TensorPrimitives.Multiply(squares, squares, squares);
        if (sample.MergedSquaredWeights is { } merged)
        {
            TensorPrimitives.Divide(merged, sample.TotalWeight * sample.TotalWeight, squares);
        }

        return Powers.RootMeanSquare(Values, squares) * Math.Sqrt(TensorPrimitives.Sum<double>(squares));
    }

    /// <summary>E IF².</summary>
    public double Variance()
    {
        Centre();
        return Math.Pow(Powers.RootMeanSquare(Values, sample.Weights), 2);
    }

    /// <summary>Removes the constant, so that the influence has mean zero.</summary>
    public void Centre() =>
        TensorPrimitives.Subtract(Values, TensorPrimitives.Dot<double>(Values, Probabilities()), Values);

    public override void Hinge(Pivot pivot, Side side, double n, double unit, double scale) =>
        Add(scale * unit / n, (losses, term) => Powers.OfHinge(losses, pivot, side, n, unit, term));

    public override void Exponential(Pivot pivot, double theta, double scale) => Add(scale * theta, (losses, term) =>
    {
        pivot.DistancesTo(losses, term);
        TensorPrimitives.Divide(term, theta, term);
        NearZero.ExpM1(term);
    });

    public override void Clamped(double low, double high, double scale)
    {
        double anchor = Anchor(low, high);
        Add(scale, (losses, term) =>
        {
            TensorPrimitives.Clamp(losses, low, high, term);
            TensorPrimitives.Subtract(term, anchor, term);
        });
    }

    public override void Step(double threshold, double height)
    {
        Span<double> above = Values.AsSpan(sample.CountUpTo(threshold));
        TensorPrimitives.Add(above, height, above);
    }

    public override void Smooth(DistortionCurve g, double floor, double scale)
    {
        double[] tails = sample.Tails(), losses = sample.Losses;
        Span<double> buffer = stackalloc double[Blocks.Size];
        double integral = 0;
        foreach (Range block in new Blocks(sample.Count - 1, Context.Cancellation))
        {
            // The gap below rank k has the survival probability tails[k].
            int first = block.Start.Value + 1;
            Span<double> slopes = buffer[..(block.End.Value - block.Start.Value)];
            tails.AsSpan(first, slopes.Length).CopyTo(slopes);
            g.ApplySlope(slopes);
            for (int k = first; k < first + slopes.Length; k++)
            {
                double gap = losses[k] - Math.Max(losses[k - 1], floor);
                integral += gap > 0 ? gap * slopes[k - first] : 0;
                Values[k] += scale * integral;
            }
        }
    }

    public override double Sparsity(Level level) => SparsityOf(Law, level);

    private double[] Probabilities()
    {
        var probabilities = new double[sample.Count];
        TensorPrimitives.Divide(sample.Weights, sample.TotalWeight, probabilities);
        return probabilities;
    }

    private void Add(double scale, Action<ReadOnlySpan<double>, Span<double>> termAt)
    {
        Span<double> buffer = stackalloc double[Blocks.Size];
        foreach (Range block in new Blocks(sample.Count, Context.Cancellation))
        {
            Span<double> sum = Values.AsSpan(block), term = buffer[..sum.Length];
            termAt(sample.Losses.AsSpan(block), term);
            TensorPrimitives.MultiplyAdd(term, scale, sum, sum);
        }
    }
}
