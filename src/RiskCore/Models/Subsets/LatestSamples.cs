namespace RiskGrpc.Core;

/// <summary><c>last</c>: the latest so many samples. Of a window, they are kept up to date as it changes.</summary>
internal sealed class LatestSamples(LawExpression source, int count) : SampleModel("last", $"{count}", source)
{
    // The first use copies the samples, and so does an amendment among them. Beyond this many, that is long work.
    private const int MostQuick = 100_000;

    private readonly bool _isOfSelf = source is SelfLaw;

    public override bool KeepsSamples => Source.KeepsSamples;

    public override bool IsFixedSubset => Source.IsFixedSubset;

    public override bool IsView { get; } = source is SelfLaw or FeedLaw;

    public override Distribution? ViewOf(Distribution self) =>
        _isOfSelf && (self as SampleDistribution)?.FollowLatest(count) is { } latest && latest.Count == count
            ? latest
            : null;

    protected override BuiltLaw Apply(BuiltLaw source, in LawContext context)
    {
        if (!IsView || source.Law is not SampleDistribution { WhyNoSamples: null } window)
        {
            return base.Apply(source, context);
        }

        return !context.NeedsCopy && window.FollowLatest(count) is { } latest
            ? BuiltLaw.Of(latest, NoteFor(latest.Count))
            : Apply(window.Latest(count), context);
    }

    protected override BuiltLaw Apply(SampleArrays samples, in LawContext context) =>
        BuiltLaw.Of(samples.TakeLast(count), NoteFor(samples.Length));

    protected override (Work Work, DataSize Size) OwnWork(DataSize source)
    {
        DataSize kept = source with { Samples = Math.Min(source.Samples, count) };
        return (!IsView ? source.Pass : kept.Samples > MostQuick ? kept.Sort : kept.Lookup, kept);
    }

    private string? NoteFor(long available) =>
        available < count ? FormattableString.Invariant($"last has only {available} of its {count} samples") : null;
}
