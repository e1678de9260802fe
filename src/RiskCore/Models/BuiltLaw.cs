using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>What a law of the notation came to: a distribution, or a note that says why there is none.</summary>
/// <remarks>Samples stay in their arrays until something measures them, so a chain of models sorts nothing.</remarks>
internal sealed class BuiltLaw : CachedResult
{
    // Never changed, so that threads can share them.
    private SampleArrays? _samples;
    private Distribution? _law;

    /// <summary>Null where there is none.</summary>
    public Distribution? Law => _law ??= _samples is null ? null : EmpiricalDistribution.Of(_samples);

    public bool Exists => _law is not null || _samples is not null;

    /// <summary>Why there is no distribution, or a caution that goes with it.</summary>
    public string? Note { get; private set; }

    /// <summary>What was fitted or chosen, innermost first.</summary>
    public ModelParameters[] Fits { get; private set; } = [];

    /// <summary>Why <see cref="Samples"/> gives null; null when it does not.</summary>
    public string? WhyNoSamples => _samples is null ? _law!.WhyNoSamples : null;

    // The arrays, the window made of them, and its tree.
    public override long Bytes => 200 + (long)(64 * (_samples?.Length ?? (_law as QuantileLaw)?.Size.Samples ?? 0));

    public static BuiltLaw Absent(string note) => new() { Note = note };

    public static BuiltLaw Of(Distribution law, string? note = null, params ModelParameters[] fits) =>
        new() { _law = law, Note = note, Fits = fits };

    public static BuiltLaw Of(SampleArrays samples, string? note = null, params ModelParameters[] fits) =>
        new() { _samples = samples, Note = note, Fits = fits };

    /// <summary>Samples with new losses, or a note if a model has taken one out of range.</summary>
    public static BuiltLaw OfChanged(string model, SampleArrays samples, string? note, params ModelParameters[] fits) =>
        Math.Abs(TensorPrimitives.MaxMagnitude<double>(samples.Losses)) <= Sample.MaxMagnitude
            ? Of(samples, note, fits)
            : Absent($"{model} takes a loss beyond the limit of 1e60");

    /// <summary>The samples in arrival order, those of weight 0 included. They must not be changed.</summary>
    public SampleArrays? Samples() => _samples ?? _law!.Samples();

    /// <summary>Puts the note and the fits of a source before this one's own, which must be new.</summary>
    public BuiltLaw After(BuiltLaw source)
    {
        Note =
            source.Note is null || source.Note == Note ? Note : Note is null ? source.Note : $"{source.Note}; {Note}";
        Fits = source.Fits.Length == 0 ? Fits : [.. source.Fits, .. Fits];
        return this;
    }

    public override CachedResult? Share() => _samples is null && _law is SampleDistribution
        ? null
        : new BuiltLaw { _samples = _samples, _law = _samples is null ? _law : null, Note = Note, Fits = Fits };
}
