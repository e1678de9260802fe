using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// A loss X beside its background Y, ranked by the total Z = X + Y (Gong, Hu and Wei, §5). Z is the sum in doubles, and
/// ties are exact equality.
/// </summary>
internal sealed class BackgroundRisk
{
    public BackgroundRisk(double[] losses, double[]? weights, double[] background)
    {
        Totals = SortedSample.Of([.. losses.Zip(background, (x, y) => x + y)], weights);
        Losses = Array.ConvertAll(Totals.Positions!, i => losses[i]);
    }

    /// <summary>Z in ascending order, with each sample's position among those given.</summary>
    public SortedSample Totals { get; }

    /// <summary>X, in the order of Z.</summary>
    public double[] Losses { get; }

    /// <summary>The samples of a law; null, with the reason noted, when it has no background.</summary>
    public static BackgroundRisk? Of(Distribution x, ref Evaluation evaluation)
    {
        if (x.Samples() is { Background: { } background } samples)
        {
            return new BackgroundRisk(samples.Losses, samples.Weights, background);
        }

        evaluation.Undefined("it needs a background loss on each sample, and these have none");
        return null;
    }

    /// <summary>φ(Z) = E[X | Z] for each sample, in the order of Z.</summary>
    public double[] ConditionalMeans()
    {
        var means = new double[Losses.Length];
        for (int start = 0, end; start < means.Length; start = end)
        {
            end = Totals.EndOfTie(start);
            ReadOnlySpan<double> losses = Losses.AsSpan(start..end);
            means.AsSpan(start..end).Fill(
                losses.ContainsAnyExcept(losses[0]) ? Mean(losses, Totals.Weights.AsSpan(start..end)) : losses[0]);
        }

        return means;
    }

    // Scaling the weights by a power of two keeps whole numbers exact, so that equal means of different groups tie.
    private static double Mean(ReadOnlySpan<double> losses, ReadOnlySpan<double> weights)
    {
        int power = Math.ILogB(TensorPrimitives.Max(weights));
        double sum = 0, total = 0;
        for (int k = 0; k < losses.Length; k++)
        {
            double weight = Math.ScaleB(weights[k], -power);
            (sum, total) = (sum + (weight * losses[k]), total + weight);
        }

        return sum / total;
    }
}
