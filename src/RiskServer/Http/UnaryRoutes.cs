using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Http;

/// <summary>Offers each unary call as a POST of JSON: SetLimit is /v1/set-limit.</summary>
internal sealed class UnaryRoutes(IEndpointRouteBuilder routes) : UnaryCalls
{
    protected override void Offer<TRequest, TResponse>(
        string name, Func<RiskEngine, UnaryHandler<TRequest, TResponse>> handler, bool isWrite) =>
        routes.MapPost($"/v1/{JsonNamingPolicy.KebabCaseLower.ConvertName(name)}", async context =>
        {
            var call = RiskCall.Of(context);
            var request = await ProtoJson.ReadAsync<TRequest>(context);
            var token = isWrite ? context.RequestAborted : call.Token;
            await ProtoJson.WriteAsync(context, await handler(call.Engine)(call.Caller, request, token));
        });
}
