using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>One page of the feeds that match a search.</summary>
internal sealed record FeedSearch(string[] Names, Listing Listing)
{
    private const int PageSize = 50;

    /// <summary>A page past the end gives the last.</summary>
    public static async Task<FeedSearch> RunAsync(
        RiskEngine engine, Caller caller, ListRequest asked, CancellationToken cancellation)
    {
        var feeds = await engine.Log.ListAsync(MachineKind.Feed, caller.Prefix, "", int.MaxValue, cancellation);
        List<string> names = feeds.ConvertAll(feed => feed.Name);
        List<string> matches = names.FindAll(name => name.StartsWith(asked.Prefix, StringComparison.Ordinal)
            && name.Contains(asked.Search, StringComparison.OrdinalIgnoreCase));
        int pages = Math.Max(1, (matches.Count + PageSize - 1) / PageSize);
        int page = Math.Clamp(asked.Page, 1, pages);
        return new FeedSearch(
            [.. matches.Skip((page - 1) * PageSize).Take(PageSize)],
            new Listing(page, pages, matches.Count, names.Count));
    }
}
