using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Limits;

/// <summary>A state machine whose subjects can have limits.</summary>
internal interface ILimitedSubjects : ISubjects
{
    /// <summary>What the contract calls a subject's feed_id.</summary>
    string FeedId { get; }

    /// <summary>A subject's limits, and if asked those of the subjects beneath it, as of their last checks.</summary>
    IEnumerable<LimitState> LimitStates(string subject, bool beneath);

    /// <summary>Decides, on this machine's draft.</summary>
    void SetLimit(Plan plan, Draft draft, string subject, RiskLimit limit, ServerLimits quotas);

    /// <summary>Decides, on this machine's draft.</summary>
    void DeleteLimit(Plan plan, Draft draft, string subject, string name);
}
