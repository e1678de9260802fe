using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using RiskGrpc.Server.Access;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Rpc;

/// <summary>gRPC's own health and reflection services. An embedding application has its own.</summary>
internal static class StandardGrpcServices
{
    // Their requests hold one name, and the health service takes them from anyone.
    private const int MaxRequestBytes = 4096;

    public static void AddStandardGrpcServices(this IServiceCollection services)
    {
        services.AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = MaxRequestBytes;

            // gRPC's route for unknown methods would also catch the HTTP port's mistakes.
            grpc.IgnoreUnknownServices = true;
        });
        services.AddGrpcReflection();
        services.AddGrpcHealthChecks(health => health.Services.Map(RiskService.Descriptor.FullName, _ => true));
        services.Configure<HealthCheckPublisherOptions>(
            publisher => (publisher.Delay, publisher.Period) = (TimeSpan.Zero, TimeSpan.FromSeconds(1)));
    }

    public static void MapStandardGrpcServices(this IEndpointRouteBuilder routes, ServerRuntime runtime)
    {
        routes.MapGrpcHealthChecksService();
        RpcGuard.Protect(routes.MapGrpcReflectionService(), runtime);
    }
}
