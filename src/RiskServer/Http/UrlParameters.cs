using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using Microsoft.AspNetCore.Http;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Http;

/// <summary>Reads the requests that GET routes take in their URLs.</summary>
internal sealed class UrlParameters
{
    private readonly IQueryCollection _given;

    private UrlParameters(HttpRequest request, params string[] known)
    {
        _given = request.Query;
        if (_given.Keys.FirstOrDefault(name => !known.Contains(name, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            throw RejectedException.Invalid(
                $"there is no parameter \"{unknown}\"; there are {string.Join(", ", known)}");
        }
    }

    public static ListFeedsRequest ListFeeds(HttpRequest request)
    {
        var url = new UrlParameters(request, "prefix", "pageSize", "pageToken");
        return new ListFeedsRequest
        {
            Prefix = url.One("prefix") ?? "",
            PageSize = url.Number<uint>("pageSize", "a whole number") ?? 0,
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
            IncludeBeneath = url.Number<bool>("includeBeneath", "true or false") ?? false,
            PageSize = url.Number<uint>("pageSize", "a whole number") ?? 0,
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
        query.Confidence = url.Number<double>("confidence", "a number") ?? query.Confidence;
        foreach (var definition in url.All("define"))
        {
            if (definition.Split('=', 2) is not [var name, var law] || !query.Definitions.TryAdd(name, law))
            {
                throw RejectedException.Invalid(
                    $"define takes NAME=LAW, with a new name each time, not \"{definition}\"");
            }
        }

        AddComparisons(query, url.All("compare"), RiskCall.Of(request.HttpContext).Runtime.Options.Limits);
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
            PageSize = url.Number<uint>("pageSize", "a whole number") ?? 0,
            PageToken = url.One("pageToken") ?? "",
            OnlyUnstaged = url.Flag("onlyUnstaged"),
        };
    }

    // As on the command line, an order compares each pair of feeds, in the order given.
    private static void AddComparisons(Query query, string[] orders, ServerLimits limits)
    {
        var feeds = query.Feeds;
        var count = query.Comparisons.Count + (orders.Length * (long)feeds.Count * (feeds.Count - 1) / 2);
        if (count > limits.MaxComparisons)
        {
            throw RejectedException.OverQuota("the query has", count, "comparisons", limits.MaxComparisons);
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

    private string[] All(string name) => [.. _given[name].OfType<string>()];

    private string? One(string name) => All(name) switch
    {
        [] => null,
        [var value] => value,
        _ => throw RejectedException.Invalid($"the parameter {name} is given more than once"),
    };

    private bool Flag(string name) => Number<bool>(name, "true or false") ?? false;

    private T? Number<T>(string name, string kind)
        where T : struct, IParsable<T> =>
        One(name) is not { } text ? null
        : !text.Contains(',') && T.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number
        : throw RejectedException.Invalid($"the parameter {name} takes {kind}, not \"{text}\"");

    // The JSON mapping writes a duration as "0.25s".
    private Duration? Seconds(string name) =>
        One(name) is not { } text ? null
        : double.TryParse(text.TrimEnd('s'), NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds)
            && Math.Abs(seconds) < 1e9 ? Duration.FromTimeSpan(TimeSpan.FromSeconds(seconds))
        : throw RejectedException.Invalid($"the parameter {name} takes seconds, such as 0.25, not \"{text}\"");
}
