using Grpc.AspNetCore.Server;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Rpc;

/// <summary>Admits a gRPC call before a byte of it is read. It wraps endpoints, so it needs no middleware.</summary>
internal sealed class RpcGuard(ServerRuntime runtime, IMethod method, RequestDelegate service)
{
    public static IEndpointConventionBuilder Protect(IEndpointConventionBuilder endpoints, ServerRuntime runtime)
    {
        endpoints.Add(endpoint =>
        {
            if (endpoint.Metadata.OfType<GrpcMethodMetadata>().FirstOrDefault() is { } metadata)
            {
                endpoint.RequestDelegate = new RpcGuard(runtime, metadata.Method, endpoint.RequestDelegate!).ServeAsync;
            }
        });
        return endpoints;
    }

    private async Task ServeAsync(HttpContext context)
    {
        var (code, open) = (StatusCode.Cancelled, CallRecorder.Begin(method.FullName));
        RiskCall? call = null;
        try
        {
            call = await RiskCall.AdmitAsync(context, runtime, method.FullName);
            if (method.Type != MethodType.Unary)
            {
                call.OpenStream();
            }

            // The gate bounds each message, and says by how much one is too large.
            if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } bodySize)
            {
                bodySize.MaxRequestBodySize = null;
            }

            context.Features.Set<IRequestBodyPipeFeature>(new MessageGate(context.Request.BodyReader, call));
            await service(context);
            code = context.Features.Get<IServerCallContextFeature>()?.ServerCallContext.Status.StatusCode
                ?? StatusCode.InvalidArgument;
        }
        catch (RejectedException refusal)
        {
            code = refusal.Code;
            RpcStatus.Write(context.Response, refusal);
        }
        finally
        {
            call?.Dispose();
            runtime.Traffic.EndCall(open, call, code);
        }
    }
}
