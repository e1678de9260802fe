using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>The limits under a prefix that are breached or unknown, and how many lie beneath each node.</summary>
internal sealed class LiveAlarms
{
    private const int MostShown = 1000;

    private readonly LimitStatus[] _limits;
    private readonly ILookup<string, LimitStatus> _beneath;

    private LiveAlarms(LimitStatus[] limits)
    {
        _limits = [.. limits.OrderByDescending(limit => limit.Breached)];
        _beneath = limits
            .SelectMany(limit => Names.Ancestors(limit.Feed), (limit, node) => (limit, node))
            .ToLookup(pair => pair.node, pair => pair.limit);
    }

    public static async Task<LiveAlarms> ReadAsync(Viewer viewer, string prefix) =>
        new(await viewer.Engine.Limits.Listing.AlarmsAsync(viewer.Caller, prefix, viewer.Leaving));

    public Alarms Show(Func<LimitStatus, ShownLimit> show) => Count(_limits, [.. _limits.Take(MostShown).Select(show)]);

    /// <summary>Only the counts; null if there are none.</summary>
    public Alarms? Beneath(string node) => _beneath.Contains(node) ? Count(_beneath[node], []) : null;

    private static Alarms Count(IEnumerable<LimitStatus> limits, ShownLimit[] shown) =>
        new(shown, limits.Count(limit => limit.Breached), limits.Count(limit => !limit.Breached));
}
