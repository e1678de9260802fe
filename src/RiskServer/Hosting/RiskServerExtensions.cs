using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Dashboard;
using RiskGrpc.Server.Hosting;
using RiskGrpc.Server.Http;
using RiskGrpc.Server.Rpc;

namespace RiskGrpc.Server;

/// <summary>Puts the risk server into an existing ASP.NET Core application.</summary>
public static class RiskServerExtensions
{
    /// <summary>Registers the server and its health check. The store opens when the application starts.</summary>
    /// <param name="services">The application's services.</param>
    /// <param name="configure">Changes the options, after they are read from the section <c>RiskGrpc</c>.</param>
    public static IServiceCollection AddRiskServer(
        this IServiceCollection services, Action<RiskServerOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(services);
        if (!services.Any(service => service.ServiceType == typeof(ServerRuntime)))
        {
            services.AddOptions<RiskServerOptions>()
                .Configure<IConfiguration>((options, configuration) => ServerSettings.Bind(configuration, options));
            services.TryAddSingleton(TimeProvider.System);
            ServerLifecycle.Register(services);
            services.AddSingleton<RiskRpcService>().AddGrpc();
            services.AddSingleton<IServiceMethodProvider<RiskRpcService>, UnaryMethods>();
            services.AddOptions<Grpc.AspNetCore.Server.GrpcServiceOptions<RiskRpcService>>()
                .Configure<IOptions<RiskServerOptions>>(
                    (grpc, options) => grpc.MaxReceiveMessageSize = options.Value.Limits.MaxRequestBytes);
        }

        return configure is null ? services : services.Configure(configure);
    }

    /// <summary>Maps the gRPC service <c>riskgrpc.v1.RiskService</c>, under the store's API keys.</summary>
    /// <param name="routes">The application, which must listen for HTTP/2.</param>
    public static IEndpointConventionBuilder MapRiskService(this IEndpointRouteBuilder routes) =>
        RpcGuard.Protect(routes.MapGrpcService<RiskRpcService>(), RuntimeOf(routes));

    /// <summary>Maps the JSON routes, the dashboard, health and metrics, under the store's API keys.</summary>
    /// <param name="routes">The application, or a group that gives the routes a prefix.</param>
    public static IEndpointConventionBuilder MapRiskHttp(this IEndpointRouteBuilder routes)
    {
        var runtime = RuntimeOf(routes);
        var group = routes.MapGroup("");
        HttpRoutes.Map(group, runtime);
        DashboardRoutes.Map(group, runtime);
        return HttpGuard.Protect(group, runtime);
    }

    internal static ServerRuntime RuntimeOf(IEndpointRouteBuilder routes) =>
        routes.ServiceProvider.GetService<ServerRuntime>()
        ?? throw new InvalidOperationException($"Call services.{nameof(AddRiskServer)}() before mapping the server.");
}
