using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Metrics;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Http;

/// <summary>The HTTP routes of the API, health and metrics. <see cref="HttpGuard"/> stands before each.</summary>
internal static class HttpRoutes
{
    public static void Map(IEndpointRouteBuilder routes, ServerRuntime runtime)
    {
        new UnaryRoutes(routes).OfferAll();
        routes.MapGet("/v1/feeds", context =>
            AnswerAsync(context, EngineOf(context).Feeds.ListFeedsAsync, UrlRequests.ListFeeds(context.Request)));
        routes.MapGet("/v1/feed", context =>
            AnswerAsync(context, EngineOf(context).Feeds.GetFeedAsync, UrlRequests.GetFeed(context.Request)));
        routes.MapGet("/v1/limits", context =>
            AnswerAsync(context, EngineOf(context).Limits.ListLimitsAsync, UrlRequests.ListLimits(context.Request)));
        routes.MapGet("/v1/books", context =>
            AnswerAsync(context, EngineOf(context).Books.ListBooksAsync, UrlRequests.ListBooks(context.Request)));
        routes.MapGet("/v1/book", context =>
            AnswerAsync(context, EngineOf(context).Books.GetBookAsync, UrlRequests.GetBook(context.Request)));
        routes.MapGet("/v1/positions", context => AnswerAsync(
            context, EngineOf(context).Books.ListPositionsAsync, UrlRequests.ListPositions(context.Request)));
        routes.MapGet("/v1/watch", context =>
            EventStream.ServeAsync(context, EngineOf(context).Watches.Watch, UrlRequests.Watch(context.Request)));
        routes.MapGet("/metrics", MetricsScrape.ServeAsync);

        string[] probes = [HttpMethods.Get, HttpMethods.Head];
        routes.MapMethods("/healthz", probes, context => ProbeAsync(context, runtime)).AllowAnonymous();
        routes.MapMethods("/livez", probes, context => AnswerProbeAsync(context, isWell: true, "ok")).AllowAnonymous();
    }

    private static RiskEngine EngineOf(HttpContext context) => RiskCall.Of(context).Engine;

    private static async Task AnswerAsync<TRequest, TResponse>(
        HttpContext context, UnaryHandler<TRequest, TResponse> operation, TRequest request)
        where TResponse : IMessage
    {
        var call = RiskCall.Of(context);
        await ProtoJson.WriteAsync(context, await operation(call.Caller, request, call.Token));
    }

    // Trouble that another replica would have too, or that one feed has, must not take this one out of service.
    private static Task ProbeAsync(HttpContext context, ServerRuntime runtime) => runtime.IsReady
        ? AnswerProbeAsync(context, true, runtime.Engine.Status.Trouble is { } trouble ? $"degraded: {trouble}" : "ok")
        : AnswerProbeAsync(context, false, "not ready");

    private static Task AnswerProbeAsync(HttpContext context, bool isWell, string text)
    {
        context.Response.StatusCode = isWell ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        context.Response.ContentType = "text/plain";
        return context.Response.WriteAsync($"{text}\n");
    }
}
