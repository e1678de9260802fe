namespace RiskGrpc.Core;

// What estimates of work, explanations and models need of a window.
internal sealed partial class EmpiricalDistribution
{
    internal override DataSize Size =>
        new(_contents.HeldCount, _state is null ? Math.Max(_contents.States.Names.Count, 1) : 1)
        {
            KeepsSummaries = _state is null,
            HasEqualWeights = HasUnitWeights && WhyNoSamples is null,
        };

    /// <summary>The contents, where this is the plain view of all their samples in order.</summary>
    private OrderedContents? WholeWindow => _state is null && _shift == 0 ? _contents as OrderedContents : null;

    public override IEnumerable<IndexedSample> SamplesFrom(double floor) =>
        WholeWindow?.From(floor) ?? base.SamplesFrom(floor);
}
