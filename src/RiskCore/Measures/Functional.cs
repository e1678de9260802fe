namespace RiskGrpc.Core;

/// <summary>
/// A measure proper: a map from laws to numbers, made of any other measures in <paramref name="parts"/>. Instances are
/// immutable, and safe to share between threads.
/// </summary>
internal abstract class Functional(params Functional[] parts)
{
    public virtual Cost Cost => parts.Any(part => part.Cost == Cost.Pass) ? Cost.Pass : Cost.Logarithmic;

    /// <summary>Whether it is quick only where a summary is kept for it, as in a whole window.</summary>
    public virtual bool ReadsSummary => parts.Any(part => part.ReadsSummary);

    /// <summary>Whether <see cref="InfluenceDeviation"/> is known.</summary>
    public virtual bool HasInfluenceDeviation => false;

    /// <summary>Whether the value depends on the samples' states.</summary>
    public virtual bool NeedsStates => parts.Any(part => part.NeedsStates);

    /// <summary>Whether the value depends on the samples' order or their background losses.</summary>
    public virtual bool NeedsSamples => parts.Any(part => part.NeedsSamples);

    /// <summary>
    /// Whether it compares the losses with a given amount, so that shifting them changes its derivative.
    /// </summary>
    public virtual bool HasFixedThreshold => parts.Any(part => part.HasFixedThreshold);

    /// <summary>Why no limit theorem gives a standard error; null when one does.</summary>
    public virtual string? WhyNoError => parts.Select(part => part.WhyNoError).FirstOrDefault(why => why is not null);

    /// <summary>Why no scenario weights make this number; null when some do.</summary>
    public virtual string? WhyNoWeights =>
        parts.Select(part => part.WhyNoWeights).FirstOrDefault(why => why is not null);

    /// <summary>K = sup (ρ − mean)/(max − mean) for a coherent, law-invariant measure ρ; null for any other.</summary>
    public virtual double? UpperRangeRatio => null;

    /// <summary>sup (ρ − mean)/stdev for such a measure that is no distortion; null where it is not known.</summary>
    public virtual double? StandardisedBound => null;

    /// <summary>The values that it can take on any law. A confidence interval stays within them.</summary>
    public virtual (double Least, double Greatest) Bounds => (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>Whether a part takes drawdowns of the sum of the losses, which overstates a fall in price.</summary>
    public virtual bool SumsLosses => parts.Any(part => part.SumsLosses);

    /// <summary>The most fits that its models report.</summary>
    public virtual int FitCount => parts.Sum(part => part.FitCount);

    /// <summary>
    /// Whether centring the losses only shifts the value. It would change which sums with a background tie.
    /// </summary>
    public bool CanCentre => Properties.CashAdditive.IsYes && !NeedsSamples;

    public MeasureProperties Properties => field ??= IsNeverFinite ? new() : DeriveProperties();

    /// <summary>About how many passes over the samples its derivative takes.</summary>
    protected virtual double DerivativePasses => field > 0 ? field : field = 2 + parts.Sum(p => p.DerivativePasses);

    /// <summary>Whether it, or a part, is absent or infinite on every law, so that it can refute nothing.</summary>
    protected virtual bool IsNeverFinite => parts.Any(part => part.IsNeverFinite);

    /// <summary>The work of <see cref="Value(Distribution, ref Evaluation)"/>.</summary>
    /// <param name="size">The size of the distribution.</param>
    /// <param name="sizeOf">The size of another feed or definition that the measure names.</param>
    public virtual Work WorkOn(DataSize size, Func<string, DataSize> sizeOf)
    {
        Work work = OwnWork(size);
        foreach (Functional part in parts)
        {
            work += part.WorkOn(size, sizeOf);
        }

        return work;
    }

    /// <summary>The work of a standard error or of all the dual weights, beyond that of the value.</summary>
    public Work DerivativeWorkOn(DataSize size, Func<string, DataSize> sizeOf) =>
        (NeedsStates || NeedsSamples ? 2 * size.Sort : size.Pass)
            .Holding((DerivativePasses * size.Pass) + (2 * WorkOn(size, sizeOf)));

    /// <summary>The value on a law that is not empty; NaN when it is undefined.</summary>
    public abstract double Value(Distribution x, ref Evaluation evaluation);

    /// <summary>The value without its notes.</summary>
    public double Value(Distribution x, EvaluationContext context)
    {
        var evaluation = new Evaluation(context);
        return Value(x, ref evaluation);
    }

    /// <summary>
    /// Adds <paramref name="scale"/> times the measure's derivative at a law where its value is finite. Standard errors
    /// and dual weights both come from it.
    /// </summary>
    public abstract void Differentiate(Sensitivity sensitivity, double scale);

    /// <summary>√E IF² on samples, from a few quantiles and moments, so that a standard error needs no pass.</summary>
    public virtual double InfluenceDeviation(Distribution x) => throw new NotSupportedException();

    /// <summary>A confidence interval that does not rest on the standard error, if the measure has one.</summary>
    public virtual (double Lower, double Upper)? OwnInterval(Distribution x, double confidence) => null;

    /// <summary>The work of its value, apart from that of its parts.</summary>
    protected virtual Work OwnWork(DataSize size) => 3 * size.Lookup;

    protected abstract MeasureProperties DeriveProperties();
}

/// <summary>A measure with no derivative to offer, so with neither a standard error nor dual weights.</summary>
internal abstract class Statistic(string name, params Functional[] parts) : Functional(parts)
{
    public sealed override string WhyNoError => $"no limit theorem is known here for {name}";

    public sealed override string WhyNoWeights => $"{name} is not a weighted sum of the losses";

    public sealed override void Differentiate(Sensitivity sensitivity, double scale) =>
        sensitivity.Refuse(WhyNoWeights);
}
