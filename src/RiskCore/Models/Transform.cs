namespace RiskGrpc.Core;

/// <summary>A law that is made from one other.</summary>
internal abstract class Transform(FormattableString identity, LawExpression source) : LawExpression(identity, source)
{
    public LawExpression Source => Sources[0];

    public override (Work Work, DataSize Size) WorkOn(DataSize self, Func<string, DataSize> sizeOf)
    {
        (Work before, DataSize given) = Source.WorkOn(self, sizeOf);
        (Work own, DataSize made) = OwnWork(given);
        return (before.Holding(own), made);
    }

    protected sealed override BuiltLaw Compute(in LawContext context)
    {
        BuiltLaw source = Source.Build(context);
        context.Cancellation.ThrowIfCancellationRequested();
        return source.Exists ? Apply(source, context).After(source) : source;
    }

    /// <summary>Makes a new result from a source that exists.</summary>
    protected abstract BuiltLaw Apply(BuiltLaw source, in LawContext context);

    protected virtual (Work Work, DataSize Size) OwnWork(DataSize source) => (2 * source.Pass, source);
}

/// <summary>A model of a sequence of samples x₁…xₙ, from which those without weight have been left out.</summary>
/// <param name="name">Its name in the notation.</param>
/// <param name="parameters">Its parameters, exactly.</param>
/// <param name="source">The law that gives the samples.</param>
internal abstract class SampleModel(string name, FormattableString parameters, LawExpression source)
    : Transform($"{name} {FormattableString.Invariant(parameters)}", source)
{
    public override bool ReadsOrder => true;

    protected string Name => name;

    protected virtual bool NeedsEqualWeights => false;

    protected override BuiltLaw Apply(BuiltLaw source, in LawContext context)
    {
        if (source.Samples()?.WithWeight() is not { } samples)
        {
            return BuiltLaw.Absent($"{name} needs single samples, but {source.WhyNoSamples}");
        }

        return NeedsEqualWeights && !samples.HasEqualWeights
            ? BuiltLaw.Absent($"{name} needs equal weights")
            : Apply(samples, context);
    }

    /// <summary>Makes a result from at least one sample. The arrays must not be changed.</summary>
    protected abstract BuiltLaw Apply(SampleArrays samples, in LawContext context);

    protected BuiltLaw TooFew(long needed, long given, string things = "samples") =>
        BuiltLaw.Absent(FormattableString.Invariant($"{name} needs {needed} {things}, and there are {given}"));

    protected ModelParameters Fitted(params (string Name, double Value)[] values) =>
        new(name, Array.ConvertAll(values, pair => KeyValuePair.Create(pair.Name, pair.Value)));
}
