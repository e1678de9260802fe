using System.Globalization;

namespace RiskGrpc.Core;

/// <summary>What a measure needs beyond the law itself.</summary>
/// <param name="Confidence">The level of the intervals, or 0 for none.</param>
/// <param name="Resolve">Finds another feed or definition by name; it gives null for an unknown one.</param>
/// <param name="Cancellation">Stops a pass over the samples.</param>
internal readonly record struct EvaluationContext(
    double Confidence = 0,
    Func<string, Distribution?>? Resolve = null,
    CancellationToken Cancellation = default);

/// <summary>One evaluation in progress, gathering its notes. A single note costs no allocation.</summary>
internal struct Evaluation(EvaluationContext context)
{
    private int _adopted;

    public readonly EvaluationContext Context => context;

    public string? Note { get; private set; }

    /// <summary>Whether a note already says why there is no value.</summary>
    public bool IsUndefined { get; private set; }

    /// <summary>Whether some level lies beyond the largest sample.</summary>
    public bool IsBeyondReach { get; private set; }

    /// <summary>
    /// The effective number of samples in the thinnest tail that the value rests on; null if on none.
    /// </summary>
    public double? TailSamples { get; private set; }

    /// <summary>What the models fitted. Those within the states of an environment are left out.</summary>
    public ModelParameters[]? Fits { get; private set; }

    public void Record(ModelParameters[] fits) => Fits = Fits is null ? fits : [.. Fits, .. fits];

    public void Remark(string note)
    {
        if (Note is null || !Note.Contains(note, StringComparison.Ordinal))
        {
            Note = Note is null ? note : $"{Note}; {note}";
        }
    }

    /// <summary>Records why there is no value, and gives the NaN that stands for none inside the measures.</summary>
    public double Undefined(string reason)
    {
        IsUndefined = true;
        Remark(reason);
        return double.NaN;
    }

    /// <summary>
    /// Takes over what was found in one state, naming the first few states that have something to say.
    /// </summary>
    public void Adopt(in Evaluation ofState, string state)
    {
        if (ofState.Note is not null && (_adopted++ < 3 || (ofState.IsUndefined && !IsUndefined)))
        {
            Remark($"in the state \"{state}\", {ofState.Note}");
        }
        else if (ofState.Note is not null)
        {
            Remark("other states have notes too");
        }

        IsUndefined |= ofState.IsUndefined;
        IsBeyondReach |= ofState.IsBeyondReach;
        if (ofState.TailSamples is { } samples)
        {
            RestsOn(samples);
        }
    }

    /// <summary>Warns when fewer than one sample is expected beyond the level: n(1−p) &lt; 1.</summary>
    public void Check(Reach reach, Distribution x)
    {
        if (reach.Tail == 0)
        {
            return;
        }

        double size = x.SampleSize;
        if (size * reach.Tail < 1 - Reach.Slack)
        {
            IsBeyondReach = true;
            Remark(x is SampleDistribution { HasEqualWeights: false } ? reach.WeightedNote : reach.Note);
        }
        else if (context.Confidence > 0 && reach.Tail < 1)
        {
            RestsOn(size * reach.Tail);
        }
    }

    /// <summary>
    /// Records that the value depends on the losses above a threshold, which an interval needs to know.
    /// </summary>
    public void CheckTail(Distribution x, double threshold)
    {
        if (context.Confidence > 0 && x is SampleDistribution && threshold >= x.Min)
        {
            RestsOn(x.SampleSize * x.UpperMoment(threshold, 0));
        }
    }

    private void RestsOn(double samples) => TailSamples = Math.Min(samples, TailSamples ?? samples);
}

/// <summary>
/// The highest level that a measure reads, as a tail probability; 0 when it reads no particular level.
/// </summary>
internal sealed class Reach(double tail)
{
    /// <summary>Allows for rounding in n(1−p), so that 100 samples reach the level 0.99.</summary>
    public const double Slack = 1e-9;

    public double Tail => tail;

    public string Note => field ??= string.Create(
        CultureInfo.InvariantCulture,
        $"beyond the sample's reach: the level {1 - tail:G12} needs at least {SamplesNeeded} samples");

    public string WeightedNote => field ??= $"{Note} by the effective count, which unequal weights lower";

    private double SamplesNeeded => Math.Ceiling((1 - Slack) / tail);
}
