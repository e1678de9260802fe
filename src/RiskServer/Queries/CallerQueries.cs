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
}
