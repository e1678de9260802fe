using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.RegularExpressions;
using Grpc.AspNetCore.Server;
using Grpc.Core;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Access;

/// <summary>
/// Every endpoint that the running server has, against every kind of caller. The endpoints are discovered, so a new
/// one fails here until the table says who may use it.
/// </summary>
public sealed class AccessTableTests
{
    private const string Service = "/riskgrpc.v1.RiskService/";
    private const string Query = """ "query": { "feeds": ["a/x"], "measures": ["mean"] } """;
    private const string Batches = """{ "batches": [{ "feed": "a/x", "losses": [1] }] }""";
    private const string Charted = """{ "feeds": ["a/x"], "measures": ["mean"] }""";
    private const string Named = """{ "name": "a/x" }""";
    private const string OfFeed = """{ "feed": "a/x" }""";
    private const string Explain = """{ "feed": "a/x", "measure": "es(0.5)" }""";
    private const string Backtest = """{ "feed": "a/x", "window": 2, "level": 0.5 }""";
    private const string NamedBook = """{ "name": "a/xb" }""";
    private const string NewBook = """{ "name": "a/xb", "settings": { "scenarioSet": { "id": "s", "count": 1 } } }""";
    private const string Trade =
        """ "book": "a/xb", "scenarioSet": "s", "positions": [{ "path": "p", "losses": [1] }] """;
    private const string Update = $$"""{ "updateId": "1", {{Trade}} }""";
    private const string Stage = """{ "book": "a/xb", "scenarioSet": { "id": "next", "count": 1 } }""";
    private const string Roll = """{ "book": "a/xb", "scenarioSet": "s" }""";
    private const string Snapshot = $$"""{ "name": "a/x", {{Query}} }""";
    private const string Breakdown = """{ "node": "a/xb", "measure": "mean" }""";

    // Each request succeeds for a caller with the role. One that names "a/x" must fail outside that prefix.
    private static readonly Dictionary<string, (Needs Needs, string Request)> Table = new()
    {
        [Service + "Push"] = (Needs.Write, Batches),
        [Service + "Append"] = (Needs.Write, Batches),
        [Service + "Watch"] = (Needs.Read, $"{{{Query}}}"),
        [Service + "Evaluate"] = (Needs.Read, $"{{{Query}}}"),
        [Service + "CreateFeed"] = (Needs.Write, Named),
        [Service + "UpdateFeed"] = (Needs.Admin, Named),
        [Service + "GetFeed"] = (Needs.Read, Named),
        [Service + "ListFeeds"] = (Needs.Read, "{}"),
        [Service + "DeleteFeed"] = (Needs.Admin, Named),
        [Service + "GetProducer"] = (Needs.Read, """{ "feed": "a/x", "producer": "p" }"""),
        [Service + "ListProducers"] = (Needs.Read, OfFeed),
        [Service + "ForgetProducer"] = (Needs.Write, """{ "feed": "a/x", "producer": "other" }"""),
        [Service + "ExportFeed"] = (Needs.Read, Named),
        [Service + "Explain"] = (Needs.Read, Explain),
        [Service + "DescribeMeasures"] = (Needs.Read, """{ "measures": ["mean"] }"""),
        [Service + "Backtest"] = (Needs.Read, Backtest),
        [Service + "Rolling"] = (Needs.Read, """{ "feed": "a/x", "window": 2, "measures": ["max"] }"""),
        [Service + "Amend"] = (Needs.Write, """{ "feed": "a/x", "amendmentId": "1", "voidSample": true }"""),
        [Service + "ListAmendments"] = (Needs.Read, OfFeed),
        [Service + "SetLimit"] = (Needs.Admin, """{ "feed": "a/x", "limit": { "measure": "stdev" } }"""),
        [Service + "DeleteLimit"] = (Needs.Admin, """{ "feed": "a/x", "name": "mean" }"""),
        [Service + "ListLimits"] = (Needs.Read, OfFeed),
        [Service + "WatchBreaches"] = (Needs.Read, """{ "feed": "a/x", "historyOnly": true }"""),
        [Service + "CreateBook"] = (Needs.Write, NewBook),
        [Service + "GetBook"] = (Needs.Read, NamedBook),
        [Service + "ListBooks"] = (Needs.Read, "{}"),
        [Service + "DeleteBook"] = (Needs.Admin, NamedBook),
        [Service + "ListPositions"] = (Needs.Read, """{ "node": "a/xb" }"""),
        [Service + "UpdateBook"] = (Needs.Write, Update),
        [Service + "PushBook"] = (Needs.Write, Update),
        [Service + "WhatIf"] = (Needs.Read, $"{{{Trade}}}"),
        [Service + "StageScenarios"] = (Needs.Write, Stage),
        [Service + "RollBook"] = (Needs.Write, Roll),
        [Service + "Breakdown"] = (Needs.Read, Breakdown),
        [Service + "ListAudit"] = (Needs.Read, "{}"),
        [Service + "TakeSnapshot"] = (Needs.Write, Snapshot),
        [Service + "GetSnapshot"] = (Needs.Read, Named),
        [Service + "ListSnapshots"] = (Needs.Read, "{}"),
        ["/grpc.health.v1.Health/Check"] = (Needs.Nothing, "{}"),
        ["/grpc.health.v1.Health/Watch"] = (Needs.Nothing, "{}"),
        ["/grpc.reflection.v1.ServerReflection/ServerReflectionInfo"] = (Needs.Read, """{ "listServices": "" }"""),
        ["/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"] = (Needs.Read, """{ "listServices": "" }"""),
        ["/v1/feeds"] = (Needs.Read, "/v1/feeds"),
        ["/v1/feed"] = (Needs.Read, "/v1/feed?name=a/x"),
        ["/v1/limits"] = (Needs.Read, "/v1/limits?feed=a/x"),
        ["/v1/watch"] = (Needs.Read, "/v1/watch?feed=a/x"),
        ["/v1/books"] = (Needs.Read, "/v1/books"),
        ["/v1/book"] = (Needs.Read, "/v1/book?name=a/xb"),
        ["/v1/positions"] = (Needs.Read, "/v1/positions?node=a/xb"),
        ["/metrics"] = (Needs.Read, "/metrics"),
        ["/healthz"] = (Needs.Nothing, "/healthz"),
        ["/livez"] = (Needs.Nothing, "/livez"),
        ["/"] = (Needs.Nothing, "/"),
        ["/dashboard/assets/{**path}"] = (Needs.Nothing, "/dashboard/assets/main.js"),
        ["/dashboard/data/catalogue"] = (Needs.Read, "{}"),
        ["/dashboard/data/check"] = (Needs.Read, """{ "measures": ["mean"] }"""),
        ["/dashboard/data/names"] = (Needs.Read, "{}"),
        ["/dashboard/data/frame"] = (Needs.Read, Charted),
        ["/dashboard/data/histogram"] = (Needs.Read, Charted),
        ["/dashboard/data/states"] = (Needs.Read, Charted),
        ["/dashboard/data/history"] = (Needs.Read, Charted),
        ["/dashboard/data/rolling"] = (Needs.Read, Charted),

        // Its key comes in the socket's first message, which LiveSocketTests holds to the same callers.
        ["/dashboard/live"] = (Needs.Nothing, "/dashboard/live"),
    };

    private static readonly Google.Protobuf.Reflection.ServiceDescriptor[] Services =
    [
        RiskService.Descriptor,
        Grpc.Health.V1.Health.Descriptor,
        Grpc.Reflection.V1.ServerReflection.Descriptor,
        Grpc.Reflection.V1Alpha.ServerReflection.Descriptor,
    ];

    // Over HTTP, each unary call has the same rule and the same request.
    static AccessTableTests()
    {
        foreach (var method in RiskService.Descriptor.Methods.Where(method => !method.IsServerStreaming))
        {
            var words = Regex.Replace(method.Name, "(?<=.)[A-Z]", "-$0").ToLowerInvariant();
            Table[$"/v1/{words}"] = Table[Service + method.Name];
        }
    }

    private enum Needs
    {
        Nothing,
        Read,
        Write,
        Admin,
    }

    [Fact]
    public async Task Every_call_and_route_admits_exactly_the_callers_intended()
    {
        await using var server = await TestServer.StartAsync();
        var admin = await server.CreateKeyAsync("admin", "admin");
        (string Name, string? Key, Needs Has)[] callers =
        [
            ("no key", null, Needs.Nothing),
            ("a wrong key", admin[..^1] + (admin[^1] == 'A' ? 'B' : 'A'), Needs.Nothing),
            ("a revoked key", await server.CreateKeyAsync("revoked", "admin"), Needs.Nothing),
            ("read", await server.CreateKeyAsync("read", "read"), Needs.Read),
            ("write", await server.CreateKeyAsync("write", "write"), Needs.Write),
            ("admin", admin, Needs.Admin),
            ("admin within the prefix", await server.CreateKeyAsync("within", "admin", "a/"), Needs.Admin),
            ("admin of another prefix", await server.CreateKeyAsync("other", "admin", "b/"), Needs.Admin),
        ];
        await server.RevokeKeyAsync("revoked");
        await server.Host.Runtime.Keys.ReadAgainAsync(default);
        var endpoints = server.Host.Services.GetRequiredService<EndpointDataSource>().Endpoints.Cast<RouteEndpoint>()
            .ToDictionary(endpoint => "/" + endpoint.RoutePattern.RawText!.TrimStart('/'));
        Assert.Equal(Table.Keys.Order(), endpoints.Keys.Order());
        Assert.All(RiskService.Descriptor.Methods, method => Assert.Contains(Service + method.Name, Table.Keys));

        var wrong = new List<string>();
        foreach (var (route, (needs, request)) in Table)
        {
            foreach (var (name, key, has) in callers)
            {
                await ProvideFeedAsync(server, admin);
                var isOutside = name.EndsWith("another prefix", StringComparison.Ordinal) && request.Contains("a/x");
                var expected = has < needs && has == Needs.Nothing ? StatusCode.Unauthenticated
                    : has < needs || isOutside ? StatusCode.PermissionDenied
                    : StatusCode.OK;
                var actual = await CallAsync(server, endpoints[route], request, key);
                if (actual != expected)
                {
                    wrong.Add($"{route} with {name}: {actual}, not {expected}");
                }
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    // An earlier call may have deleted the feed, its limit or the book.
    private static async Task ProvideFeedAsync(TestServer server, string admin)
    {
        var batch = new Batch(Losses("a/x", 1, 2, 3, 4)) { Producer = "p", Offset = 0 };
        await server.Rpc.AppendAsync(new() { Batches = { batch } }, RunningServer.Bearer(admin));
        await server.Rpc.CreateBookAsync(CreateBookRequest.Parser.ParseJson(NewBook), RunningServer.Bearer(admin));
        await server.Rpc.TakeSnapshotAsync(TakeSnapshotRequest.Parser.ParseJson(Snapshot), RunningServer.Bearer(admin));
        await server.Rpc.SetLimitAsync(
            new() { Feed = "a/x", Limit = new() { Measure = "mean" } }, RunningServer.Bearer(admin));
    }

    private static async Task<StatusCode> CallAsync(TestServer server, RouteEndpoint endpoint, string text, string? key)
    {
        if (endpoint.Metadata.GetMetadata<GrpcMethodMetadata>()?.Method is { } rpc)
        {
            var method = Services.Single(service => service.FullName == rpc.ServiceName).FindMethodByName(rpc.Name);
            return await AnyCall.StatusAsync(server, method, method.InputType.Parser.ParseJson(text), key);
        }

        using var request = text.StartsWith('/')
            ? new HttpRequestMessage(HttpMethod.Get, text)
            : new HttpRequestMessage(HttpMethod.Post, $"{endpoint.RoutePattern.RawText}?window=2")
            {
                Content = new StringContent(text, Encoding.UTF8, "application/json"),
            };
        request.Headers.Authorization = key is null ? null : new AuthenticationHeaderValue("Bearer", key);
        using var response = await server.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        return response.StatusCode switch
        {
            HttpStatusCode.OK => StatusCode.OK,
            HttpStatusCode.Unauthorized => StatusCode.Unauthenticated,
            HttpStatusCode.Forbidden => StatusCode.PermissionDenied,
            _ => StatusCode.Unknown,
        };
    }
}
