using System.Collections.Concurrent;
using RiskGrpc.Core;

namespace RiskGrpc.Server.Queries;

/// <summary>One measure of a query.</summary>
/// <param name="text">The expression as it was asked.</param>
/// <param name="measure">The same, parsed.</param>
/// <param name="confidence">The level of its intervals; 0 for none.</param>
internal sealed class PreparedMeasure(string text, Measure measure, double confidence)
{
    private readonly string[] _references = [.. measure.References];

    // A parametric law takes a quadrature, and gives the same value after every push.
    private ConcurrentDictionary<string, Estimate>? _ofConstantLaws;

    public string Text => text;

    public int FitCount => measure.FitCount;

    /// <summary>The feeds and definitions that the expression names.</summary>
    public ReadOnlySpan<string> References => _references;

    public bool NeedsPass => measure.NeedsPass(confidence);

    public bool ReadsSummary => measure.ReadsSummary;

    public Work WorkOn(DataSize size) => measure.WorkOn(size, confidence);

    /// <summary>Measures a subject. The scope is needed only if there are <see cref="References"/>.</summary>
    public V1.Estimate Evaluate(string name, in Subject subject, Scope? scope, CancellationToken cancellation)
    {
        if (subject.Law is null)
        {
            return new V1.Estimate { Measure = text, Note = subject.Note };
        }

        string? caution = subject.Note;
        bool isConstant = subject.IsConstant;
        foreach (string reference in _references)
        {
            Subject other = scope!.Find(reference);
            if (other.Law is null)
            {
                return new V1.Estimate { Measure = text, Note = other.Note };
            }

            caution = Notes.Join(caution, other.Note);
            isConstant &= other.IsConstant;
        }

        var context = new EvaluationContext(confidence, scope?.Resolve, cancellation);
        return Translate(isConstant ? Recall(name, subject.Law, context) : Compute(subject.Law, context), caution);
    }

    private Estimate Recall(string name, Distribution law, in EvaluationContext context)
    {
        ConcurrentDictionary<string, Estimate> known = _ofConstantLaws ??= new(concurrencyLevel: 1, capacity: 1);
        return known.TryGetValue(name, out Estimate estimate) ? estimate : known[name] = Compute(law, context);
    }

    private Estimate Compute(Distribution law, in EvaluationContext context)
    {
        try
        {
            return measure.Evaluate(law, context);
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            return new Estimate(null, null, null, null, Notes.Failure(fault));
        }
    }

    private V1.Estimate Translate(in Estimate estimate, string? caution)
    {
        var message = new V1.Estimate { Measure = text, Note = Notes.Join(estimate.Note, caution) };
        if (estimate.Value is { } value)
        {
            message.Value = value;
        }

        if (estimate.StandardError is { } standardError)
        {
            message.StandardError = standardError;
        }

        if (estimate.Lower is { } lower)
        {
            message.Lower = lower;
        }

        if (estimate.Upper is { } upper)
        {
            message.Upper = upper;
        }

        if (estimate.Fits.Count > 0)
        {
            message.Fits.AddRange(estimate.Fits.Select(FitMessages.Translate));
        }

        return message;
    }
}
