using System.Diagnostics.CodeAnalysis;

namespace RiskGrpc.Core;

/// <summary>
/// A distribution that is made from samples, such as <c>vol_scaled(last(self, 500), 0.97)</c>. Parse it once and apply
/// it to any number of windows, from any thread. To take one measure of it, <c>under(model, measure)</c> is enough.
/// </summary>
public sealed class RiskModel
{
    private RiskModel(string text, NotationLimits limits) =>
        (Text, Law) = (text, LawCatalogue.ReadModel(Notation.Parse(text, limits), []));

    /// <summary>The notation that was parsed.</summary>
    public string Text { get; }

    internal LawExpression Law { get; }

    /// <summary>Reads a model in which <c>self</c> stands for the samples.</summary>
    /// <exception cref="NotationException">The text is not a distribution that is made from self.</exception>
    public static RiskModel Parse(string text) => Parse(text, NotationLimits.Default);

    /// <summary>The same as <see cref="Parse(string)"/>, but false where that would throw.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, [NotNullWhen(true)] out RiskModel? model) =>
        NotationException.Try(text, Parse, out model);

    /// <summary>The model of the samples as they are now. It does not follow them.</summary>
    /// <param name="self">What <c>self</c> stands for, such as a window's distribution.</param>
    /// <param name="others">What the quoted names stand for, as in <c>portfolio(self: 1, "hedge": -0.6)</c>.</param>
    public FittedModel Apply(Distribution self, IReadOnlyDictionary<string, Distribution>? others = null)
    {
        ArgumentNullException.ThrowIfNull(self);
        BuiltLaw built = Law.Build(new LawContext(self, name => others?.GetValueOrDefault(name)) { NeedsCopy = true });
        Distribution? law = built.Law is SampleDistribution same && same == self ? same.Snapshot() : built.Law;
        return new FittedModel(law, built.Fits, built.Note);
    }

    /// <inheritdoc/>
    public override string ToString() => Text;

    internal static RiskModel Parse(string text, NotationLimits limits) => new(text, limits);
}

/// <summary>What a model made of some samples.</summary>
public sealed class FittedModel
{
    internal FittedModel(Distribution? distribution, IReadOnlyList<ModelParameters> fits, string? note) =>
        (Distribution, Fits, Note) = (distribution, fits, note);

    /// <summary>For measures and orders to read, on one thread at a time; null if there is none.</summary>
    public Distribution? Distribution { get; }

    /// <summary>What was fitted or chosen, innermost first.</summary>
    public IReadOnlyList<ModelParameters> Fits { get; }

    /// <summary>Why there is no distribution, or a caution; null when there is nothing to say.</summary>
    public string? Note { get; }
}
