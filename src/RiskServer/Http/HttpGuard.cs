using Grpc.Core;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Http;

/// <summary>Admits each HTTP request and answers its refusal. Only an anonymous route skips the key.</summary>
internal sealed class HttpGuard(ServerRuntime runtime, RouteEndpointBuilder endpoint)
{
    private readonly ForeignPages _foreignPages = new(runtime.Settings.AllowedHosts);
    private readonly RequestDelegate _handler = endpoint.RequestDelegate!;
    private readonly string _route = "/" + endpoint.RoutePattern.RawText?.TrimStart('/');
    private readonly bool _isAnonymous = endpoint.Metadata.OfType<IAllowAnonymous>().Any();

    public static IEndpointConventionBuilder Protect(IEndpointConventionBuilder endpoints, ServerRuntime runtime)
    {
        endpoints.Finally(
            built => built.RequestDelegate = new HttpGuard(runtime, (RouteEndpointBuilder)built).ServeAsync);
        return endpoints;
    }

    private static async Task RefuseAsync(HttpContext context, RejectedException refusal)
    {
        var response = context.Response;
        if (!response.HasStarted)
        {
            response.StatusCode = HttpRefusal.StatusOf(refusal);
            response.Headers.WWWAuthenticate = refusal.Code == StatusCode.Unauthenticated ? "Bearer" : default;

            // Kestrel would count a handler's cancelled first write against any length that is given here.
            (response.ContentType, response.ContentLength) = ("application/json", null);
            await response.WriteAsync(ProtoJson.Format(refusal.Rejection) + "\n");
        }
        else if (EventStream.IsOpen(response))
        {
            await EventStream.SendAsync(response, refusal.Rejection, "error");
        }
        else
        {
            context.Abort();
        }
    }

    private async Task ServeAsync(HttpContext context)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.CacheControl = "no-store";
        var open = CallRecorder.Begin(_route);
        var refusal = await TryServeAsync(context);
        runtime.Traffic.EndCall(open, context.Features.Get<RiskCall>(), refusal?.Code ?? StatusCode.OK);
        if (refusal is not null && !context.RequestAborted.IsCancellationRequested)
        {
            await RefuseAsync(context, refusal);
        }
    }

    private async Task<RejectedException?> TryServeAsync(HttpContext context)
    {
        RiskCall? call = null;
        try
        {
            _foreignPages.Refuse(context.Request);
            call = _isAnonymous ? null : await RiskCall.AdmitAsync(context, runtime, _route);
            await _handler(context);
            return null;
        }
        catch (RejectedException refusal)
        {
            return refusal;
        }
        catch (BadHttpRequestException exception)
        {
            return new HttpRefusal(exception.StatusCode, RejectedException.Invalid(exception.Message));
        }
        catch (Exception exception) when (exception is OperationCanceledException or IOException)
        {
            return call?.Ending ?? new RejectedException(RefusalKind.Cancelled, "the request broke off");
        }
        catch (OutOfMemoryException)
        {
            return RejectedException.OutOfMemory();
        }
        catch (Exception exception)
        {
            runtime.Log.RouteFailed(_route, exception);
            return new RejectedException(RefusalKind.Internal, "the server failed; its log says why");
        }
        finally
        {
            call?.Dispose();
        }
    }
}
