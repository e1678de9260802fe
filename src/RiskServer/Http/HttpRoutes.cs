using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Metrics;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Http;

/// <summary>The HTTP routes of the API, health and metrics. <see cref="HttpGuard"/> stands before each.</summary>
internal static class HttpRoutes
{
    public static void Map(IEndpointRouteBuilder routes, ServerRuntime runtime)
    {
        routes.MapPost("/v1/append", Write<AppendRequest, AppendResponse>(engine => engine.Pushes.AppendAsync));
        routes.MapPost(
            "/v1/evaluate", FromBody<EvaluateRequest, EvaluateResponse>(engine => engine.Reports.EvaluateAsync));
        routes.MapPost("/v1/explain", FromBody<ExplainRequest, ExplainResponse>(engine => engine.Reports.ExplainAsync));
        routes.MapPost(
            "/v1/backtest", FromBody<BacktestRequest, BacktestResponse>(engine => engine.Reports.BacktestAsync));
        routes.MapPost(
            "/v1/describe-measures",
            FromBody<DescribeMeasuresRequest, DescribeMeasuresResponse>(e => e.Reports.DescribeMeasuresAsync));
        routes.MapGet("/v1/feeds", context =>
            AnswerAsync(context, EngineOf(context).Feeds.ListFeedsAsync, UrlParameters.ListFeeds(context.Request)));
        routes.MapGet("/v1/feed", context =>
            AnswerAsync(context, EngineOf(context).Feeds.GetFeedAsync, UrlParameters.GetFeed(context.Request)));
        routes.MapGet("/v1/limits", context =>
            AnswerAsync(context, EngineOf(context).Limits.ListLimitsAsync, UrlParameters.ListLimits(context.Request)));
        routes.MapGet("/v1/watch", context =>
            EventStream.ServeAsync(context, EngineOf(context).Watches.Watch, UrlParameters.Watch(context.Request)));
        MapBooks(routes);
        routes.MapGet("/metrics", MetricsScrape.ServeAsync);

        string[] probes = [HttpMethods.Get, HttpMethods.Head];
        routes.MapMethods("/healthz", probes, context => ProbeAsync(context, runtime)).AllowAnonymous();
        routes.MapMethods("/livez", probes, context => AnswerProbeAsync(context, isWell: true, "ok")).AllowAnonymous();
    }

    private static RiskEngine EngineOf(HttpContext context) => RiskCall.Of(context).Engine;

    private static void MapBooks(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/v1/create-book", Write<CreateBookRequest, CreateBookResponse>(e => e.Books.CreateBookAsync));
        routes.MapPost("/v1/delete-book", Write<DeleteBookRequest, DeleteBookResponse>(e => e.Books.DeleteBookAsync));
        routes.MapPost(
            "/v1/update-book", Write<UpdateBookRequest, UpdateBookResponse>(e => e.BookUpdates.UpdateBookAsync));
        routes.MapPost(
            "/v1/stage-scenarios",
            Write<StageScenariosRequest, StageScenariosResponse>(e => e.BookUpdates.StageScenariosAsync));
        routes.MapPost("/v1/roll-book", Write<RollBookRequest, RollBookResponse>(e => e.BookUpdates.RollBookAsync));
        routes.MapPost("/v1/what-if", FromBody<WhatIfRequest, WhatIfResponse>(e => e.WhatIfs.WhatIfAsync));
        routes.MapPost(
            "/v1/breakdown", FromBody<BreakdownRequest, BreakdownResponse>(e => e.Breakdowns.BreakdownAsync));
        routes.MapGet("/v1/books", context =>
            AnswerAsync(context, EngineOf(context).Books.ListBooksAsync, UrlParameters.ListBooks(context.Request)));
        routes.MapGet("/v1/book", context =>
            AnswerAsync(context, EngineOf(context).Books.GetBookAsync, UrlParameters.GetBook(context.Request)));
        routes.MapGet("/v1/positions", context => AnswerAsync(
            context, EngineOf(context).Books.ListPositionsAsync, UrlParameters.ListPositions(context.Request)));
    }

    // A write that has begun is answered although the server is stopping.
    private static RequestDelegate Write<TRequest, TResponse>(
        Func<RiskEngine, UnaryHandler<TRequest, TResponse>> operation)
        where TRequest : IMessage, new()
        where TResponse : IMessage =>
        async context =>
        {
            var call = RiskCall.Of(context);
            var request = await ProtoJson.ReadAsync<TRequest>(context);
            await ProtoJson.WriteAsync(
                context, await operation(call.Engine)(call.Caller, request, context.RequestAborted));
        };

    private static RequestDelegate FromBody<TRequest, TResponse>(
        Func<RiskEngine, UnaryHandler<TRequest, TResponse>> operation)
        where TRequest : IMessage, new()
        where TResponse : IMessage =>
        async context =>
            await AnswerAsync(context, operation(EngineOf(context)), await ProtoJson.ReadAsync<TRequest>(context));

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
