using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>One page of the names that match a search. A page past the end gives the last.</summary>
internal sealed record NameSearch(string[] Names, Listing Listing)
{
    public static async Task<NameSearch> FeedsAsync(
        RiskEngine engine, Caller caller, ListRequest asked, CancellationToken cancellation) =>
        Among(await engine.Feeds.NamesAsync(caller, cancellation), asked);

    /// <summary>Among the highest nodes that the key covers in each book.</summary>
    public static async Task<NameSearch> BooksAsync(
        RiskEngine engine, Caller caller, ListRequest asked, CancellationToken cancellation)
    {
        List<string> nodes = [];
        var request = new ListBooksRequest { PageSize = 1000 };
        do
        {
            ListBooksResponse listed = await engine.Books.ListBooksAsync(caller, request, cancellation);
            nodes.AddRange(listed.Books.SelectMany(book => book.TopNodes));
            request.PageToken = listed.NextPageToken;
        }
        while (request.PageToken.Length > 0);
        return Among(nodes, asked);
    }

    private static NameSearch Among(List<string> names, ListRequest asked)
    {
        List<string> matches = names.FindAll(name => name.StartsWith(asked.Prefix, StringComparison.Ordinal)
            && name.Contains(asked.Search, StringComparison.OrdinalIgnoreCase));
        var listing = Listing.Of(asked.Page, matches.Count, names.Count);
        return new NameSearch([.. matches.Skip(listing.Skipped).Take(Listing.PageSize)], listing);
    }
}
