namespace RiskGrpc.Core;

/// <summary>
/// <c>gpd_tail</c>: peaks over a threshold. The samples up to u stay, and those above it give way to a generalised
/// Pareto distribution with the same share.
/// </summary>
/// <param name="source">The law that gives the samples.</param>
/// <param name="threshold">u, unless a measure gives it.</param>
/// <param name="measure">The measure of the samples that is u.</param>
internal sealed class ParetoTail(LawExpression source, double threshold, NamedMeasure? measure)
    : SampleModel("gpd_tail", $"{threshold} {measure?.Text}", source)
{
    private const int LeastExcesses = 10;

    public override bool HasSamples => false;

    public override int FitCount => Source.FitCount + 1;

    protected override bool NeedsEqualWeights => true;

    protected override BuiltLaw Apply(SampleArrays samples, in LawContext context)
    {
        var evaluation = new Evaluation(new EvaluationContext(Cancellation: context.Cancellation));
        double u = measure?.Functional.Value(EmpiricalDistribution.Of(samples), ref evaluation) ?? threshold;
        if (!(Math.Abs(u) <= Sample.MaxMagnitude))
        {
            return BuiltLaw.Absent(
                $"the threshold {measure!.Text} has no value in range{(evaluation.Note is { } why ? $": {why}" : "")}");
        }

        double[] sorted = [.. samples.Losses];
        CancellableSort.Sort<int>(sorted, []);
        int body = sorted.Count(loss => loss <= u), excesses = sorted.Length - body;
        if (excesses < LeastExcesses)
        {
            return TooFew(LeastExcesses, excesses, FormattableString.Invariant($"samples above {u:G6}"));
        }

        if (GeneralisedPareto.Fit([.. sorted[body..].Select(loss => loss - u)]) is not var (shape, scale))
        {
            return BuiltLaw.Absent(
                "the tail's likelihood has no maximum with ξ > −1, as where the excesses are equal or end abruptly");
        }

        return BuiltLaw.Of(
            SplicedLaw.Of(sorted.AsSpan(0, body), excesses, u, shape, scale),
            shape >= 1 ? FormattableString.Invariant($"the fitted tail has ξ = {shape:G3}, and so no mean") : null,
            Fitted(("threshold", u), ("excesses", excesses), ("xi", shape), ("beta", scale)));
    }

    protected override (Work Work, DataSize Size) OwnWork(DataSize source)
    {
        Work ofThreshold = measure?.Functional.WorkOn(source, _ => source) ?? default;
        return (source.Sort.Holding(source.Sort + (20 * source.Pass) + ofThreshold), new(source.Samples, Integrals: 1));
    }
}
