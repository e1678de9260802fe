using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// A measure of the drawdowns D_t = C_t − min over s ≤ t of C_s, where C is the running sum of the losses in arrival
/// order. Compounded, they are D_t = 1 − V_t / max over s ≤ t of V_s, where V_t = V_{t−1} (1 − X_t). Each drawdown has
/// its sample's weight; a sample without weight is left out of the sum too.
/// </summary>
internal sealed class Drawdown(Functional measure, bool compounded = false) : Functional(measure)
{
    public override Cost Cost => ReadsSummary ? Cost.Logarithmic : Cost.Pass;

    public override bool ReadsSummary => measure is Maximum;

    public override bool NeedsSamples => true;

    public override bool SumsLosses => !compounded;

    public override string WhyNoError => "drawdowns depend on each other, and grow with the length of the window";

    public override Work WorkOn(DataSize size, Func<string, DataSize> sizeOf) => measure is Maximum
        ? size.KeepsSummaries ? 3 * size.Lookup : (compounded ? 4 : 2) * size.Pass
        : size.Sort.Holding(measure.WorkOn(size, sizeOf));

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        evaluation.Context.Cancellation.ThrowIfCancellationRequested();
        if (ReadsSummary && x.WhyNoSamples is null
            && x.TrySummarise(new DrawdownSummariser(compounded), out RunSums sums))
        {
            return double.IsNaN(sums.Deepest)
                ? BeyondRuin(((SampleDistribution)x).SamplesFrom(Math.BitIncrement(1)).First().Index, ref evaluation)
                : compounded ? -NearZero.ExpM1(-sums.Deepest) : sums.Deepest;
        }

        if (x.Samples() is not { } samples)
        {
            return evaluation.Undefined(
                x is SampleDistribution ? x.WhyNoSamples! : "a drawdown needs a feed's samples in their order");
        }

        if (compounded && FirstBeyondRuin(samples) is var ruin and >= 0)
        {
            return BeyondRuin(samples.Indices[ruin], ref evaluation);
        }

        double[] depths = Depths(samples.Losses, samples.Weights, evaluation.Context.Cancellation);
        return measure is Maximum
            ? TensorPrimitives.Max<double>(depths)
            : measure.Value(EmpiricalDistribution.Of(depths, samples.Weights), ref evaluation);
    }

    // A drawdown is the sum of the losses since the last peak, so each loss gets the weight of every drawdown it is in.
    // Compounded, it gets (1 − D_t)/(1 − X_s) of that.
    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        var dual = (DualWeights)sensitivity;
        int[] ranks = [.. Enumerable.Range(0, dual.Sample.Count).OrderBy(k => dual.Sample.Positions![k])];
        double[] weights = Array.ConvertAll(ranks, k => dual.Sample.Weights[k]);
        double[] losses = Array.ConvertAll(ranks, k => dual.Sample.Losses[k]);
        if (compounded && losses.Contains(1))
        {
            dual.Refuse("a loss of the whole value hides every other");
            return;
        }

        double[] depths = Depths(losses, null, dual.Context.Cancellation);

        var inner = new DualWeights(
            EmpiricalDistribution.Of(depths, weights), SortedSample.Of(depths, weights), dual.Context);
        measure.Differentiate(inner, scale);
        dual.Refuse(inner.Refusal);
        Array.Sort(inner.Sample.Positions!, inner.Values);

        double later = 0;
        for (int t = depths.Length - 1; t >= 0; t--)
        {
            later = depths[t] > 0 ? later + (inner.Values[t] * (compounded ? 1 - depths[t] : 1)) : 0;
            dual.Values[ranks[t]] += compounded ? later / (1 - losses[t]) : later;
        }
    }

    protected override MeasureProperties DeriveProperties() => compounded
        ? new() { Monotone = OfSums().Monotone, CashAdditive = OfSums().CashAdditive }
        : OfSums();

    private static double BeyondRuin(long index, ref Evaluation evaluation) => evaluation.Undefined(
        FormattableString.Invariant($"compounding needs fractions of the value, but sample {index} loses more than 1"));

    private static int FirstBeyondRuin(SampleArrays samples)
    {
        for (int t = 0; t < samples.Losses.Length; t++)
        {
            if (samples.Losses[t] > 1 && samples.Weights?[t] is null or > 0)
            {
                return t;
            }
        }

        return -1;
    }

    private MeasureProperties OfSums() => new()
    {
        Monotone = measure.Properties.Monotone.IsYes
            ? Claim.Yes("a greater loss deepens every drawdown")
            : Claim.Unknown,
        CashAdditive = Claim.No("it is the same for any run of gains"),
        ComonotoneAdditive = measure.Properties.CashAdditive.IsYes && measure.Properties.Monotone.IsYes
            ? Claim.No("sure gains can hide a drawdown")
            : Claim.Unknown,
        Respects = OrderClaims.All(measure.Properties.Coherent.IsYes
            ? Claim.No("it depends on the order and number of the losses, not only their law")
            : Claim.Unknown),
    };

    // The recursion D_t = max(D_{t−1} + X_t, 0) never forms C, so a huge gain costs later drawdowns no digits.
    // Compounding is the same recursion on −ln(1 − X).
    private double[] Depths(double[] losses, double[]? weights, CancellationToken cancellation)
    {
        var depths = new double[losses.Length];
        double depth = 0;
        foreach (Range block in new Blocks(losses.Length, cancellation))
        {
            for (int t = block.Start.Value; t < block.End.Value; t++)
            {
                if (weights is null || weights[t] > 0)
                {
                    depth = Math.Max(depth + (compounded ? -NearZero.LogP1(-losses[t]) : losses[t]), 0);
                    depths[t] = compounded ? -NearZero.ExpM1(-depth) : depth;
                }
            }
        }

        return depths;
    }
}
