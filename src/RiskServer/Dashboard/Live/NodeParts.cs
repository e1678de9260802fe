using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>Follows one page of the children of a book's node, and their parts in one measure.</summary>
internal sealed class NodeParts(Viewer viewer, string node, string measure, int page)
{
    /// <summary>With more children than one call gives, they are listed by name.</summary>
    private const int PartsPerCall = 40 * Listing.PageSize;

    private readonly Cooldown _cooldown = new(viewer);
    private Page? _last;

    /// <summary>The tree without its children's rows. Null if the name is not a node's.</summary>
    public async Task<Tree?> ReadAsync()
    {
        var (engine, caller, _, leaving) = viewer;
        try
        {
            Feed now = (await engine.Feeds.GetFeedAsync(caller, new() { Name = node }, leaving)).Feed;
            if (engine.Books.LoadedBookOf(node) is not { } name
                || await engine.Books.ListBooksAsync(caller, new() { Prefix = name, PageSize = 1 }, leaving)
                    is not { Books: [var book] })
            {
                return null;
            }

            string[] above =
                [.. Names.Ancestors(node).Where(other => other.Length >= name.Length && caller.Covers(other))];
            var tree = new Tree(book, above, measure);
            try
            {
                if ((_last?.Breakdown.BookId, _last?.Breakdown.Revision) != (now.FeedId, now.Revision))
                {
                    await _cooldown.ThenAsync(async () => _last = await BreakDownAsync());
                }
            }
            catch (RejectedException refusal) when (refusal.Code == Grpc.Core.StatusCode.InvalidArgument)
            {
                return tree with { Problem = refusal.Message };
            }

            return tree with { Breakdown = _last!.Breakdown, List = _last.List, IsByContribution = _last.IsSorted };
        }
        catch (RejectedException refusal) when (refusal.Code == Grpc.Core.StatusCode.NotFound)
        {
            return null;
        }
    }

    private async Task<Page> BreakDownAsync()
    {
        var request = new BreakdownRequest { Node = node, Measure = measure, PageSize = PartsPerCall };
        BreakdownResponse found = await CallAsync(request);
        var list = Listing.Of(page, (int)found.PartCount, (int)found.PartCount);
        bool isSorted = found.NextPageToken.Length == 0 && found.Parts.All(part => part.HasContribution);
        int skipped = list.Skipped;
        for (; skipped >= PartsPerCall && found.NextPageToken.Length > 0; skipped -= PartsPerCall)
        {
            request.PageToken = found.NextPageToken;
            found = await CallAsync(request);
        }

        Part[] shown =
        [
            .. found.Parts.OrderByDescending(part => isSorted ? part.Contribution : 0)
                .Skip(skipped)
                .Take(Listing.PageSize),
        ];
        found.Parts.Clear();
        found.Parts.Add(shown);
        return new Page(found, list, isSorted);
    }

    private ValueTask<BreakdownResponse> CallAsync(BreakdownRequest request) =>
        viewer.Engine.Breakdowns.BreakdownAsync(viewer.Caller, request, viewer.Leaving);

    private sealed record Page(BreakdownResponse Breakdown, Listing List, bool IsSorted);
}
