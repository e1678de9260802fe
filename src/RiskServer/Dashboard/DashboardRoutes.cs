using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Dashboard.Data;
using RiskGrpc.Server.Dashboard.Live;
using RiskGrpc.Server.Http;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard;

/// <summary>The page's files, which hold no data and need no key, and its data, which needs one.</summary>
internal static class DashboardRoutes
{
    public static void Map(IEndpointRouteBuilder routes, ServerRuntime runtime)
    {
        string[] reading = [HttpMethods.Get, HttpMethods.Head];
        routes.MapMethods("/", reading, SendPageAsync).AllowAnonymous();
        routes.MapMethods("/dashboard/assets/{**path}", reading, SendAssetAsync).AllowAnonymous();

        MapData(routes, "catalogue", (_, _, _) => ValueTask.FromResult(PageData.Suggestions()));
        MapData(routes, "check", (call, asked, _) => ValueTask.FromResult(Check(call, asked)));
        MapData(routes, "names", (call, _, request) => NamesAsync(call, request.Query["search"].ToString()));
        MapData(routes, "histogram", (call, asked, _) => Charts(call, asked).HistogramAsync());
        MapData(routes, "states", (call, asked, _) => Charts(call, asked).StatesAsync());
        MapData(routes, "history", (call, asked, request) => Charts(call, asked).HistoryAsync(WindowOf(request)));
        routes.MapPost("/dashboard/data/rolling", SendRollingAsync);
        LiveRoutes.Map(routes, runtime);
    }

    private static void MapData<T>(
        IEndpointRouteBuilder routes, string name, Func<RiskCall, Query, HttpRequest, ValueTask<T>> answer) =>
        routes.MapPost($"/dashboard/data/{name}", async context =>
        {
            var call = RiskCall.Of(context);
            T data = await answer(call, await ProtoJson.ReadAsync<Query>(context), context.Request);
            await context.Response.WriteAsJsonAsync(data, PageJson.Options, call.Token);
        });

    private static PageData Charts(RiskCall call, Query asked) => new(call.Engine, call.Caller, asked, call.Token);

    // A slip in typing is no failure of the request, so the browser's console stays clean.
    private static object Check(RiskCall call, Query asked) => new
    {
        objection = ViewMeasures.ObjectionTo(asked.Measures.FirstOrDefault(""), call.Caller, call.Engine.Quotas),
    };

    private static async ValueTask<string[]> NamesAsync(RiskCall call, string search) =>
    [
        .. (await NameSearch.FeedsAsync(call.Engine, call.Caller, new(Search: search), call.Token)).Names,
        .. (await NameSearch.BooksAsync(call.Engine, call.Caller, new(Search: search), call.Token)).Names,
    ];

    private static async Task SendRollingAsync(HttpContext context)
    {
        var call = RiskCall.Of(context);
        PageData data = Charts(call, await ProtoJson.ReadAsync<Query>(context));
        context.Response.ContentType = "text/csv; charset=utf-8";
        await foreach (string lines in data.RollingCsvAsync(WindowOf(context.Request)))
        {
            await context.Response.WriteAsync(lines, call.Token);
        }
    }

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
