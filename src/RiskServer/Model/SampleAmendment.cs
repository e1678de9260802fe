using RiskGrpc.Core;

namespace RiskGrpc.Server.Model;

/// <summary>A correction of one sample, as it is audited. A sample keeps its time, so neither has one here.</summary>
internal sealed record SampleAmendment(
    string Id, long Index, Sample Old, Sample New, bool Voided, string Reason, string Key)
{
    public long Time { get; init; }

    public long Revision { get; init; }
}
