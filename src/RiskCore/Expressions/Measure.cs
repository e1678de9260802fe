using System.Diagnostics.CodeAnalysis;
using MathNet.Numerics.Distributions;

namespace RiskGrpc.Core;

/// <summary>
/// A risk measure, such as <c>es(0.975)</c> or <c>mean_deviation(gini, convex_exp(1))</c>. Parse it once and evaluate
/// it on any number of laws, from any thread.
/// </summary>
public sealed class Measure
{
    /// <summary>With fewer samples than this in its tail, an estimate is far from normal.</summary>
    private const int FewTailSamples = 10;

    private readonly Functional _functional;
    private readonly bool _hasError;

    private Measure(string text, Syntax syntax)
    {
        List<string> references = [];
        Text = text;
        Entry = Catalogue.EntryFor(syntax);
        _functional = Entry.Read((CallSyntax)syntax, references);
        References = references;
        Cost = _functional.Cost;
        NeedsSamples = _functional.NeedsSamples;
        ReadsSummary = _functional.ReadsSummary;
        _hasError = _functional.WhyNoError is null;
    }

    /// <summary>The notation that was parsed.</summary>
    public string Text { get; }

    /// <summary>The catalogue's entry for the outermost name.</summary>
    internal CatalogueEntry Entry { get; }

    /// <summary>The cost of the value alone.</summary>
    internal Cost Cost { get; }

    /// <summary>Whether the value depends on the samples' order or their background losses.</summary>
    internal bool NeedsSamples { get; }

    /// <summary>Whether it has a window keep a summary, of which there can be only a few at a time.</summary>
    internal bool ReadsSummary { get; }

    /// <summary>Whether it reads nothing but quantiles and their averages, as VaR and ES do.</summary>
    internal bool ReadsOnlyQuantiles => _functional is Quantile or PiecewiseDistortion;

    /// <summary>Whether it takes drawdowns without compounding, which overstates a fall in price.</summary>
    internal bool SumsLosses => _functional.SumsLosses;

    /// <summary>The most <see cref="Estimate.Fits"/> that it reports.</summary>
    internal int FitCount => _functional.FitCount;

    /// <summary>The other feeds or definitions that the measure names.</summary>
    internal IReadOnlyList<string> References { get; }

    /// <summary>Why this measure has no explanation; null when it has one.</summary>
    internal string? WhyNoExplanation => _functional.WhyNoWeights;

    /// <summary>Reads a measure's notation. Names ignore letter case and spaces.</summary>
    /// <param name="text">The notation, such as <c>var(99%)</c>.</param>
    /// <exception cref="NotationException">The text is not a measure, or a parameter is out of range.</exception>
    public static Measure Parse(string text) => Parse(text, NotationLimits.Default);

    /// <summary>The same as <see cref="Parse(string)"/>, but false where that would throw.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, [NotNullWhen(true)] out Measure? measure) =>
        NotationException.Try(text, Parse, out measure);

    /// <summary>Evaluates the measure. A loss is positive, a profit negative.</summary>
    /// <param name="distribution">A window's law, or a parametric one.</param>
    /// <param name="confidence">The level of a confidence interval, such as 0.95, or 0 for none.</param>
    /// <exception cref="ArgumentOutOfRangeException">The confidence is not at least 0 and below 1.</exception>
    public Estimate Evaluate(Distribution distribution, double confidence = 0)
    {
        ArgumentNullException.ThrowIfNull(distribution);
        return confidence is >= 0 and < 1
            ? Evaluate(distribution, new EvaluationContext(confidence))
            : throw new ArgumentOutOfRangeException(nameof(confidence), confidence, "It needs 0 ≤ confidence < 1.");
    }

    /// <summary>Evaluates it on equally likely losses. For a stream, keep a <see cref="LossWindow"/>.</summary>
    /// <param name="losses">The losses in arrival order. A loss is positive, a profit negative.</param>
    /// <param name="confidence">The level of a confidence interval, such as 0.95, or 0 for none.</param>
    /// <exception cref="ArgumentException">A loss or the confidence is out of range.</exception>
    public Estimate Evaluate(ReadOnlySpan<double> losses, double confidence = 0)
    {
        var window = new LossWindow();
        window.Add(new SampleColumns { Losses = losses });
        return Evaluate(window.Distribution, confidence);
    }

    /// <summary>The scenarios that make the value, with their dual weights, largest first.</summary>
    /// <param name="distribution">A window's distribution, or that of a model that gives samples.</param>
    /// <param name="top">At most so many. A shorter list is the start of a longer one.</param>
    /// <exception cref="ArgumentOutOfRangeException"><paramref name="top"/> is below 1.</exception>
    public Explanation Explain(Distribution distribution, int top = int.MaxValue)
    {
        ArgumentNullException.ThrowIfNull(distribution);
        ArgumentOutOfRangeException.ThrowIfLessThan(top, 1);
        return distribution is SampleDistribution samples
            ? Explain(samples, top, CancellationToken.None)
            : Explanation.None("only samples have scenarios");
    }

    /// <inheritdoc/>
    public override string ToString() => Text;

    internal static Measure Parse(string text, NotationLimits limits) => new(text, Notation.Parse(text, limits));

    /// <summary>Whether some distribution takes a pass. <see cref="WorkOn"/> knows whether a given one does.</summary>
    internal bool NeedsPass(double confidence) =>
        Cost == Cost.Pass || ReadsSummary || (confidence > 0 && _hasError);

    internal MeasureProperties Describe() => _functional.Properties;

    internal Estimate Evaluate(Distribution distribution, EvaluationContext context)
    {
        if (distribution.IsEmpty)
        {
            return new Estimate(null, null, null, null, "no sample has any weight yet");
        }

        using var scope = new CancellationScope(context.Cancellation);
        var evaluation = new Evaluation(context);
        double value = _functional.Value(distribution, ref evaluation);
        if (double.IsNaN(value))
        {
            if (!evaluation.IsUndefined)
            {
                evaluation.Remark("undefined on this law: it is ∞ − ∞, or an integral could not be made accurate");
            }

            return new Estimate(null, null, null, null, evaluation.Note) { Fits = evaluation.Fits ?? [] };
        }

        // Adding zero turns −0 into 0.
        Estimate estimate = context.Confidence > 0
            ? WithInterval(value + 0.0, distribution, ref evaluation)
            : new Estimate(value + 0.0, null, null, null, evaluation.Note);
        return evaluation.Fits is null ? estimate : estimate with { Fits = evaluation.Fits };
    }

    /// <summary>The scenarios that make the value, with their dual weights.</summary>
    internal Explanation Explain(SampleDistribution distribution, CancellationToken cancellation) =>
        Explain(distribution, top: null, cancellation);

    /// <summary>
    /// The first <paramref name="top"/> of them. Unless the measure reads states, a background or the order, that takes
    /// no copy of the samples. A shorter list is always the start of a longer one.
    /// </summary>
    internal Explanation Explain(SampleDistribution distribution, int? top, CancellationToken cancellation)
    {
        using var scope = new CancellationScope(cancellation);
        var context = new EvaluationContext(Cancellation: cancellation);
        if (WhyNoExplanation is { } why)
        {
            return Explanation.None(why);
        }

        // Under a model, only the samples that it keeps are looked at.
        Estimate estimate = Evaluate(distribution, context);
        Functional measure = _functional;
        while (estimate.Value is not null && measure is UnderModel under)
        {
            (measure, distribution) = (under.Measure, under.Kept(distribution, context));
        }

        return Explainer.Of(measure, distribution, estimate, top, context);
    }

    /// <summary>The work of one evaluation. Finding it takes a few steps for each part of the measure.</summary>
    /// <param name="size">The size of the distribution.</param>
    /// <param name="confidence">The level of the interval, or 0 for none.</param>
    /// <param name="sizeOf">The size of each of the <see cref="References"/>; by default, the same.</param>
    internal Work WorkOn(DataSize size, double confidence = 0, Func<string, DataSize>? sizeOf = null)
    {
        sizeOf ??= References.Count == 0 ? static _ => default : Always(size);
        Work value = _functional.WorkOn(size, sizeOf);

        // The interval of a quantile sums about √n binomial probabilities.
        return confidence == 0 || !size.IsSamples || !_hasError ? value
            : size.HasEqualWeights && _functional.HasInfluenceDeviation
                ? (3 * value) + new Work(30 * Math.Sqrt(size.Samples))
            : value + _functional.DerivativeWorkOn(size, sizeOf);
    }

    /// <summary>The work of <see cref="Explain(SampleDistribution, int?, CancellationToken)"/>, at worst.</summary>
    internal Work ExplanationWorkOn(DataSize size, int? top)
    {
        (Work work, Functional measure) = (WorkOn(size), _functional);
        while (measure is UnderModel under)
        {
            (measure, size) = (under.Measure, under.KeptSize(size));
            work = (2 * work).Holding(size.Sort);
        }

        return work + Explainer.WorkOf(measure, size, top, Always(size));
    }

    private static Func<string, DataSize> Always(DataSize size) => _ => size;

    private Estimate WithInterval(double value, Distribution x, ref Evaluation evaluation)
    {
        double confidence = evaluation.Context.Confidence;
        double? error = StandardError(value, x, ref evaluation);
        if (error is not null && evaluation.TailSamples is { } few and < FewTailSamples - Reach.Slack)
        {
            evaluation.Remark(FormattableString.Invariant(
                $"the standard error is unreliable: the tail holds {few:0.##} samples, and it takes {FewTailSamples}"));
        }

        if (x is SampleDistribution && _functional.OwnInterval(x, confidence) is var (lower, upper))
        {
            if (double.IsInfinity(lower) || double.IsInfinity(upper))
            {
                evaluation.Remark("too few samples to bound the interval on both sides");
            }

            return new Estimate(value, error, Math.Min(lower, value), Math.Max(upper, value), evaluation.Note);
        }

        if (-Normal.InvCDF(0, 1, (1 - confidence) / 2) * error is not { } margin)
        {
            return new Estimate(value, null, null, null, evaluation.Note);
        }

        (double least, double greatest) = _functional.Bounds;
        return new Estimate(
            value,
            error,
            Math.Max(value - margin, Math.Min(least, value)),
            Math.Min(value + margin, Math.Max(greatest, value)),
            evaluation.Note);
    }

    private double? StandardError(double value, Distribution x, ref Evaluation evaluation)
    {
        string? why = (_hasError ? null : _functional.WhyNoError)
            ?? (x is not SampleDistribution ? "only a feed's own samples carry one"
            : x.SampleSize <= 1 ? "it takes more than one sample"
            : evaluation.IsBeyondReach ? "the sample says nothing of the losses beyond it"
            : evaluation.TailSamples == 0 ? "no sample lies above the threshold"
                : double.IsInfinity(value) ? "the value is infinite"
            : null);
        if (why is null && _functional.HasInfluenceDeviation && x is SampleDistribution { HasEqualWeights: true })
        {
            return _functional.InfluenceDeviation(x) / Math.Sqrt(x.SampleSize);
        }

        if (why is null)
        {
            var influence = SampleInfluence.Of(_functional, (SampleDistribution)x, evaluation.Context);
            double error = influence.StandardError();
            why = influence.Refusal ?? (double.IsFinite(error) ? null : "it is too large for a double");
            if (why is null)
            {
                return error;
            }
        }

        evaluation.Remark($"no standard error: {why}");
        return null;
    }
}
