namespace RiskGrpc.Core;

/// <summary><c>under</c>: a measure of a distribution that is made from the subject.</summary>
internal sealed class UnderModel(LawExpression model, Functional measure) : Functional(measure)
{
    public Functional Measure => measure;

    public override Cost Cost => model.IsView ? measure.Cost : Cost.Pass;

    public override bool NeedsSamples => model.KeepsSamples || model.ReadsOrder || measure.NeedsSamples;

    public override int FitCount => model.FitCount + measure.FitCount;

    public override string WhyNoError => "it would ignore how the model chose or fitted its distribution";

    public override string? WhyNoWeights => model.KeepsSamples
        ? measure.WhyNoWeights
        : "the model changes the samples, so none of them makes the value; last, between and worst_window keep them";

    public override Work WorkOn(DataSize size, Func<string, DataSize> sizeOf)
    {
        (Work build, DataSize built) = model.WorkOn(size, sizeOf);

        // New samples are not in order yet.
        Work ordering = model.IsView || !built.IsSamples ? default : built.Sort;
        return build.Holding(ordering).Holding(measure.WorkOn(built, sizeOf));
    }

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if (model.ViewOf(x) is { } view)
        {
            return measure.Value(view, ref evaluation);
        }

        BuiltLaw built = model.Build(new LawContext(x, evaluation.Context.Resolve, evaluation.Context.Cancellation));
        if (built.Fits.Length > 0)
        {
            evaluation.Record(built.Fits);
        }

        if (built.Law is not { } law)
        {
            return evaluation.Undefined(built.Note!);
        }

        double value = measure.Value(law, ref evaluation);
        if (built.Note is not null)
        {
            evaluation.Remark(built.Note);
        }

        return value;
    }

    /// <summary>
    /// The samples that the model keeps, with their own indices, where it has a value and dual weights.
    /// </summary>
    public SampleDistribution Kept(Distribution x, EvaluationContext context) => (SampleDistribution)model
        .Build(new LawContext(x, context.Resolve, context.Cancellation) { NeedsCopy = true }).Law!;

    /// <summary>The size of <see cref="Kept"/>.</summary>
    public DataSize KeptSize(DataSize size) => model.WorkOn(size, _ => size).Size;

    // A sample that the model leaves out has no weight, and the others have the weight that the measure gives them.
    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        var dual = (DualWeights)sensitivity;
        SampleDistribution kept = Kept(dual.Law, dual.Context);
        SampleArrays samples = kept.Samples()!;
        var inner = new DualWeights(kept, SortedSample.Of(samples), dual.Context);
        measure.Differentiate(inner, scale);
        dual.Refuse(inner.Refusal);

        Dictionary<long, int> ranks = ((SampleDistribution)dual.Law).SamplesFrom(double.NegativeInfinity)
            .Zip(Enumerable.Range(0, dual.Sample.Count).OrderBy(k => dual.Sample.Positions![k]))
            .ToDictionary(pair => pair.First.Index, pair => pair.Second);
        for (int k = 0; k < inner.Values.Length; k++)
        {
            dual.Values[ranks[samples.Indices[inner.Sample.Positions![k]]]] += inner.Values[k];
        }
    }

    // On a fixed set of scenarios the measure keeps what it has. What else a model does, no theorem here says.
    protected override MeasureProperties DeriveProperties() => !model.IsFixedSubset ? new() : new()
    {
        Monotone = measure.Properties.Monotone.IfYes(),
        CashAdditive = measure.Properties.CashAdditive.IfYes(),
        Homogeneous = measure.Properties.Homogeneous.IfYes(),
        RewardsMixing = measure.Properties.RewardsMixing.IfYes(),
        PenalisesSize = measure.Properties.PenalisesSize.IfYes(),
        ComonotoneAdditive = measure.Properties.ComonotoneAdditive.IfYes(),
    };
}
