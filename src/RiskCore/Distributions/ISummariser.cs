namespace RiskGrpc.Core;

/// <summary>
/// A way to summarise a run of samples so that neighbouring runs join. The default summary is that of no samples.
/// </summary>
/// <typeparam name="TSummary">A measure's is at most 32 bytes, which a window's memory bound relies on.</typeparam>
internal interface ISummariser<TSummary>
    where TSummary : struct
{
    /// <summary>The summary of one to <see cref="Blocks.Size"/> samples in order, which all have weight.</summary>
    TSummary Of(ReadOnlySpan<double> losses, ReadOnlySpan<double> weights);

    TSummary Join(in TSummary earlier, in TSummary later);
}
