namespace RiskGrpc.Core;

/// <summary>
/// <c>worst_window</c>: the so many consecutive samples with the greatest value of a measure, a stress period.
/// </summary>
internal sealed class WorstWindow(LawExpression source, int length, NamedMeasure measure)
    : SampleModel("worst_window", $"{length} {measure.Text}", source)
{
    // Many windows hold the same tail, and rounding must not choose among them.
    private const double Tie = 1e-9;

    public override bool KeepsSamples => Source.KeepsSamples;

    public override int FitCount => Source.FitCount + 1;

    protected override bool NeedsEqualWeights => true;

    protected override BuiltLaw Apply(SampleArrays samples, in LawContext context)
    {
        if (samples.Length < length)
        {
            return TooFew(length, samples.Length);
        }

        var values = new double[samples.Length - length + 1];
        var window = new SlidingWindow(samples, length);
        for (int start = 0; start < values.Length; start++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var evaluation = new Evaluation(new EvaluationContext(Cancellation: context.Cancellation));
            values[start] = measure.Functional.Value(window.Before(start + length), ref evaluation);
            if (double.IsNaN(values[start]))
            {
                long index = samples.Indices[start];
                return BuiltLaw.Absent(FormattableString.Invariant(
                    $"{measure.Text} has no value on the window from sample {index}: {evaluation.Note}"));
            }
        }

        double worst = values.Max();
        int first = Array.FindIndex(values, value => value == worst || value >= worst - (Tie * Math.Abs(worst)));
        SampleArrays chosen = samples.Slice(first..(first + length));
        return BuiltLaw.Of(chosen, null, Fitted(("value", values[first])) with
        {
            FirstIndex = chosen.Indices[0],
            LastIndex = chosen.Indices[^1],
            FirstTimeUnixNanos = chosen[0].KnownTime,
            LastTimeUnixNanos = chosen[length - 1].KnownTime,
        });
    }

    protected override (Work Work, DataSize Size) OwnWork(DataSize source)
    {
        DataSize window = source with { Samples = Math.Min(source.Samples, length) };
        Work step = (2 * window.Lookup) + measure.Functional.WorkOn(window, _ => window);
        return (source.Pass.Holding(window.Sort).Holding((source.Samples - window.Samples + 1) * step), window);
    }
}
