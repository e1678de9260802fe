using Microsoft.AspNetCore.Http;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Http;

/// <summary>Reads the requests that GET routes take in their URLs.</summary>
internal static class UrlRequests
{
    public static ListFeedsRequest ListFeeds(HttpRequest request)
    {
        var url = new UrlParameters(request, "prefix", "pageSize", "pageToken");
        return new ListFeedsRequest
        {
            Prefix = url.One("prefix") ?? "",
            PageSize = url.Count("pageSize"),
            PageToken = url.One("pageToken") ?? "",
        };
    }

    public static GetFeedRequest GetFeed(HttpRequest request) =>
        new() { Name = new UrlParameters(request, "name").One("name") ?? "" };

    public static ListLimitsRequest ListLimits(HttpRequest request)
    {
        var url = new UrlParameters(request, "feed", "includeBeneath", "prefix", "pageSize", "pageToken");
        var asked = new ListLimitsRequest
        {
            Feed = url.One("feed") ?? "",
            IncludeBeneath = url.Flag("includeBeneath"),
            PageSize = url.Count("pageSize"),
            PageToken = url.One("pageToken") ?? "",
        };
        return url.One("prefix") is { } prefix ? new(asked) { Prefix = prefix } : asked;
    }

    public static WatchRequest Watch(HttpRequest request)
    {
        var url = new UrlParameters(
            request, "feed", "measure", "compare", "define", "confidence", "query", "minInterval");
        var query = url.One("query") is { } json ? ProtoJson.Parse<Query>(json, "the query") : new Query();
        query.Feeds.Add(url.All("feed"));
        query.Measures.Add(url.All("measure"));
        query.Confidence = url.Number("confidence") ?? query.Confidence;
        foreach (var definition in url.All("define"))
        {
            if (definition.Split('=', 2) is not [var name, var law] || !query.Definitions.TryAdd(name, law))
            {
                throw RejectedException.Invalid(
                    $"define takes NAME=LAW, with a new name each time, not \"{definition}\"");
            }
        }

        AddComparisons(query, url.All("compare"), RiskCall.Of(request.HttpContext).Engine.Quotas);
        return new WatchRequest { Query = query, MinInterval = url.Seconds("minInterval") };
    }

    public static ListBooksRequest ListBooks(HttpRequest request)
    {
        var same = ListFeeds(request);
        return new ListBooksRequest { Prefix = same.Prefix, PageSize = same.PageSize, PageToken = same.PageToken };
    }

    public static GetBookRequest GetBook(HttpRequest request) => new() { Name = GetFeed(request).Name };

    public static ListPositionsRequest ListPositions(HttpRequest request)
    {
        var url = new UrlParameters(request, "node", "pageSize", "pageToken", "onlyUnstaged");
        return new ListPositionsRequest
        {
            Node = url.One("node") ?? "",
            PageSize = url.Count("pageSize"),
            PageToken = url.One("pageToken") ?? "",
            OnlyUnstaged = url.Flag("onlyUnstaged"),
        };
    }

    // As on the command line, an order compares each pair of feeds, in the order given.
    private static void AddComparisons(Query query, string[] orders, ServerLimits quotas)
    {
        var feeds = query.Feeds;
        var count = query.Comparisons.Count + (orders.Length * (long)feeds.Count * (feeds.Count - 1) / 2);
        if (count > quotas.MaxComparisons)
        {
            throw RejectedException.TooLarge("the query has", count, "comparisons", quotas.MaxComparisons);
        }

        if (orders.Length > 0 && feeds.Count < 2)
        {
            throw RejectedException.Invalid("compare needs at least two feed parameters");
        }

        query.Comparisons.Add(
            from order in orders
            from first in feeds.Index()
            from second in feeds.Skip(first.Index + 1)
            select new Comparison { First = first.Item, Second = second, Order = order });
    }
}
