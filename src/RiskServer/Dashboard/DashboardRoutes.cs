using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Dashboard.Data;
using RiskGrpc.Server.Http;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard;

/// <summary>The page's files, which hold no data and need no key, and its data, which needs one.</summary>
internal static class DashboardRoutes
{
    public static void Map(IEndpointRouteBuilder routes)
    {
        string[] reading = [HttpMethods.Get, HttpMethods.Head];
        routes.MapMethods("/", reading, SendPageAsync).AllowAnonymous();
        routes.MapMethods("/dashboard/assets/{**path}", reading, SendAssetAsync).AllowAnonymous();

        MapData(routes, "catalogue", (_, _) => ValueTask.FromResult(PageData.Suggestions()));
        MapData(routes, "check", (data, _) => ValueTask.FromResult(data.Check()));
        MapData(routes, "status", (data, _) => data.StatusAsync());
        MapData(routes, "limit-events", (data, _) => data.LimitEventsAsync());
        MapData(routes, "histogram", (data, _) => data.HistogramAsync());
        MapData(routes, "states", (data, _) => data.StatesAsync());
        MapData(routes, "history", (data, request) => data.HistoryAsync(WindowOf(request)));
        MapData(routes, "stop-loss", (data, _) => data.StopLossAsync());
    }

    private static void MapData<T>(
        IEndpointRouteBuilder routes, string name, Func<PageData, HttpRequest, ValueTask<T>> answer) =>
        routes.MapPost($"/dashboard/data/{name}", async context =>
        {
            var call = RiskCall.Of(context);
            var data = new PageData(call.Engine, call.Caller, await ProtoJson.ReadAsync<Query>(context), call.Token);
            await context.Response.WriteAsJsonAsync(await answer(data, context.Request), PageJson.Options, call.Token);
        });

    private static Task SendPageAsync(HttpContext context)
    {
        // The page's links are relative, so under a prefix its address must end as a folder's does.
        HttpRequest request = context.Request;
        if (request.Path.Value?.EndsWith('/') != true)
        {
            context.Response.Redirect($"{request.PathBase}{request.Path}/{request.QueryString}");
            return Task.CompletedTask;
        }

        return PageFile.Find("index.html")!.SendAsync(context);
    }

    private static Task SendAssetAsync(HttpContext context) =>
        PageFile.Find(context.GetRouteValue("path") as string ?? "")?.SendAsync(context)
        ?? throw new RejectedException(RefusalKind.NotFound, "the dashboard has no such file");

    private static int WindowOf(HttpRequest request) =>
        int.TryParse(request.Query["window"].FirstOrDefault("250"), CultureInfo.InvariantCulture, out int window)
        && window is > 0 and <= RollingHistory.Reach
            ? window
            : throw RejectedException.Invalid($"a rolling window has 1 to {RollingHistory.Reach:N0} samples");
}
