using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>Binds a query to what its caller may see.</summary>
internal static class CallerQueries
{
    /// <summary>Prepares a query, all of whose feeds the key must be allowed to see.</summary>
    public static PreparedQuery Prepare(this Caller caller, V1.Query? query, ServerLimits quotas)
    {
        PreparedQuery prepared = PreparedQuery.Prepare(query, quotas);
        Array.ForEach(prepared.Feeds, caller.RequireFeed);
        return prepared;
    }

    /// <summary>The same where a name may be a node's. Its reader must check each once it knows what owns it.</summary>
    public static PreparedQuery PrepareWithNodes(this Caller caller, V1.Query? query, ServerLimits quotas)
    {
        PreparedQuery prepared = PreparedQuery.Prepare(query, quotas);
        Array.ForEach(prepared.Feeds, caller.RequireNode);
        return prepared;
    }

    /// <summary>Requires that the key may see a name, by the rule for what owns it.</summary>
    public static void RequireOwned(this Caller caller, string name, StateMachine? owner) =>
        caller.RequireOwned(name, isNode: owner?.Type.OwnsSubtree == true);
}
