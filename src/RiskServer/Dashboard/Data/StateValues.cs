using RiskGrpc.Core;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Dashboard.Data;

/// <summary>A query's measures on the samples of each state of a feed.</summary>
/// <param name="States">The heaviest states, by name; empty if no sample has a state.</param>
/// <param name="Count">All the states that have weight.</param>
internal sealed record StateValues(StateRow[] States, int Count)
{
    private const int MostStates = 32;

    /// <param name="query">A query that lists no feeds.</param>
    /// <param name="views">The feed, then those that the query's measures refer to.</param>
    /// <param name="cancellation">Stops long work.</param>
    public static StateValues Of(PreparedQuery query, FeedView[] views, CancellationToken cancellation)
    {
        FeedView feed = views[0];
        if (feed.Law?.ByState is not { } states || states is [] or [{ Name: "" }])
        {
            return new StateValues([], 0);
        }

        // A state goes in as a feed with no name, so that a measure that names the feed gets all of it.
        StateRow Row(StatePart state) => new(
            state.Name,
            state.Weight / feed.Law.TotalWeight,
            query.Build([FeedView.Nameless(state.Law), .. views], 1, cancellation).Feeds[0].Estimates);

        IEnumerable<StatePart> heaviest = states.OrderByDescending(state => state.Weight).Take(MostStates);
        StateRow[] rows = [.. heaviest.OrderBy(state => state.Name, StringComparer.Ordinal).Select(Row)];
        return new StateValues(rows, states.Count);
    }
}

/// <summary>One state, its share of the feed's weight, and its values.</summary>
internal sealed record StateRow(string Name, double Share, IReadOnlyList<V1.Estimate> Estimates);
