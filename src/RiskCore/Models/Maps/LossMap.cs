namespace RiskGrpc.Core;

/// <summary>A monotone function of the loss. Samples keep their weights, times, states and order.</summary>
internal abstract class LossMap(string name, FormattableString parameters, LawExpression source)
    : Transform($"{name} {FormattableString.Invariant(parameters)}", source)
{
    protected abstract double Map(double loss);

    protected abstract QuantileLaw Map(QuantileLaw law);

    protected sealed override BuiltLaw Apply(BuiltLaw source, in LawContext context)
    {
        if (source.Samples() is { } samples)
        {
            // A voided sample keeps its place, and its loss does not count against the limit.
            SampleArrays mapped = samples with { Losses = Array.ConvertAll(samples.Losses, Map) };
            double[] counted = mapped.WithWeight().Losses;
            return InRange(counted.Min(), counted.Max()) ? BuiltLaw.Of(mapped) : OutOfRange();
        }

        Distribution law = source.Law!;
        return law is QuantileLaw function ? BuiltLaw.Of(Map(function))
            : InRange(Map(law.Min), Map(law.Max)) ? BuiltLaw.Of(MergedSamples.Map(law, Map))
            : OutOfRange();
    }

    private static bool InRange(double one, double other) =>
        Math.Max(Math.Abs(one), Math.Abs(other)) <= Sample.MaxMagnitude;

    private BuiltLaw OutOfRange() => BuiltLaw.Absent($"{name} takes a loss of {Origin} beyond the limit of 1e60");
}

/// <summary><c>affine</c>: aX + b.</summary>
internal sealed class AffineMap(LawExpression source, double factor, double shift)
    : LossMap("affine", $"{factor} {shift}", source)
{
    public double Shift => shift;

    public override double Scale => Source.Scale * Math.Abs(factor);

    private double Factor => factor;

    /// <summary>Joins consecutive maps, so that a chain of them copies a feed once.</summary>
    public static AffineMap Of(LawExpression source, double factor, double shift) => source is AffineMap inner
        ? new(inner.Source, factor * inner.Factor, factor * inner.Shift + shift)
        : new(source, factor, shift);

    protected override double Map(double loss) => factor * loss + shift;

    protected override QuantileLaw Map(QuantileLaw law) => AffineLaw.Of(law, factor, shift);

    protected override (Work Work, DataSize Size) OwnWork(DataSize source) =>
        (source.IsSamples ? 2 * source.Pass : new Work(1_000), source);
}

/// <summary><c>layer</c> and <c>net</c>: the two sides of excess-of-loss reinsurance.</summary>
internal sealed class ReinsuranceMap(LawExpression source, Reinsurance cover)
    : LossMap(cover.IsCeded ? "layer" : "net", $"{cover.Attachment} {cover.Limit}", source)
{
    protected override double Map(double loss) => cover.Of(loss);

    protected override QuantileLaw Map(QuantileLaw law) => new ReinsuredLaw(law, cover);
}
