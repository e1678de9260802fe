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

    public override RevisionCache? Cache => _state is null && _shift == 0 ? _contents.Cache : null;

    /// <summary>The contents, where this is the plain view of all their samples in order.</summary>
    private OrderedContents? WholeWindow => _state is null && _shift == 0 ? _contents as OrderedContents : null;

    /// <summary>The distribution of samples that are known to be in range. They keep their indices.</summary>
    public static EmpiricalDistribution Of(SampleArrays samples)
    {
        var contents = new OrderedContents(new WindowSettings());
        long[] indices = samples.Indices;
        for (int start = 0, end; start < indices.Length; start = end)
        {
            end = indices[^1] - indices[start] == indices.Length - 1 - start ? indices.Length : start + 1;
            while (end < indices.Length && indices[end] == indices[end - 1] + 1)
            {
                end++;
            }

            contents.SkipTo(indices[start]);
            contents.Add(SampleColumns.Of(samples, start..end));
        }

        return contents.Law;
    }

    public override IEnumerable<IndexedSample> SamplesFrom(double floor) =>
        WholeWindow?.From(floor) ?? base.SamplesFrom(floor);

    public override SampleArrays Latest(int count) => WholeWindow?.Latest(count) ?? base.Latest(count);

    public override SampleDistribution? FollowLatest(int count) => WholeWindow?.FollowLatest(count);
}
