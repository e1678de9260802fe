using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>The sum of a run of losses, and the greatest sums of consecutive ones, which may be of none.</summary>
/// <param name="Sum">The sum of them all.</param>
/// <param name="Leading">The greatest sum that starts with the first.</param>
/// <param name="Trailing">The greatest sum that ends with the last: the drawdown there.</param>
/// <param name="Deepest">The greatest sum anywhere: the maximum drawdown.</param>
internal readonly record struct RunSums(double Sum, double Leading, double Trailing, double Deepest);

/// <summary>Compounded, it sums −ln(1 − X), and a loss above 1 makes every sum NaN.</summary>
internal readonly record struct DrawdownSummariser(bool Compounded) : ISummariser<RunSums>
{
    public RunSums Of(ReadOnlySpan<double> losses, ReadOnlySpan<double> weights)
    {
        if (!Compounded)
        {
            return Of(losses);
        }

        Span<double> logs = stackalloc double[losses.Length];
        TensorPrimitives.Negate(losses, logs);
        NearZero.LogP1(logs);
        TensorPrimitives.Negate(logs, logs);
        return TensorPrimitives.Max(losses) > 1 ? new(double.NaN, double.NaN, double.NaN, double.NaN) : Of(logs);
    }

    public RunSums Join(in RunSums earlier, in RunSums later) => new(
        earlier.Sum + later.Sum,
        Math.Max(earlier.Leading, earlier.Sum + later.Leading),
        Math.Max(later.Trailing, earlier.Trailing + later.Sum),
        Math.Max(Math.Max(earlier.Deepest, later.Deepest), earlier.Trailing + later.Leading));

    private static RunSums Of(ReadOnlySpan<double> losses)
    {
        double sum = 0, leading = 0, trailing = 0, deepest = 0;
        foreach (double loss in losses)
        {
            sum += loss;
            leading = double.MaxNative(leading, sum);
            trailing = double.MaxNative(trailing + loss, 0);
            deepest = double.MaxNative(deepest, trailing);
        }

        return new(sum, leading, trailing, deepest);
    }
}
