using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Metrics;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Hosting;

/// <summary>Opens the engine and the keys when the application starts, and closes them with its services.</summary>
internal sealed class ServerLifecycle(
    IOptions<RiskServerOptions> options, ServerRuntime runtime, ServerMetrics metrics, ILoggerFactory logging)
    : IHostedService, IHealthCheck, IAsyncDisposable
{
    public const string HealthCheckName = "riskgrpc";

    private RiskEngine? _engine;
    private KeyRing? _keys;
    private int _isDisposed;

    public static StoreLocation StoreOf(RiskServerOptions options) =>
        options.Postgres is { } connection ? StoreLocation.Postgres(connection) : StoreLocation.Sqlite(options.Data);

    public static void Register(IServiceCollection services) => services
        .AddMetrics()
        .AddSingleton(CreateRuntime)
        .AddSingleton(provider => new ServerMetrics(MeterOf(provider), provider.GetRequiredService<ServerRuntime>()))
        .AddSingleton<ServerLifecycle>()
        .AddHostedService(provider => provider.GetRequiredService<ServerLifecycle>())
        .AddHealthChecks().AddCheck<ServerLifecycle>(HealthCheckName);

    /// <summary>Opens the store, unless that is done.</summary>
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        ServerSettings.Check(options.Value);
        var engine = new EngineOptions
        {
            Store = StoreOf(options.Value),
            Limits = options.Value.Limits,
            Time = runtime.Time,
            Logging = logging,
            Meter = metrics.Meter,
        };
        try
        {
            _engine ??= await RiskEngine.OpenAsync(engine, cancellationToken);
            _keys ??= await KeyRing.OpenAsync(_engine.Keys, runtime.Log, cancellationToken);
            runtime.Start(_engine, _keys);
        }
        catch (StoreException exception)
        {
            throw new RiskServerStartException(exception.Message, exception);
        }
    }

    // The store outlives the listeners, whatever the order in which the application stops its services.
    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken) =>
        Task.FromResult(!runtime.IsReady ? HealthCheckResult.Unhealthy("not ready")
            : runtime.Engine.Status.Trouble is { } trouble ? HealthCheckResult.Degraded(trouble)
            : HealthCheckResult.Healthy());

    public async ValueTask DisposeAsync()
    {
        // The container knows this object under two services, and disposes it for each.
        if (Interlocked.Exchange(ref _isDisposed, 1) == 0)
        {
            await (_keys?.DisposeAsync() ?? default);
            await (_engine?.DisposeAsync() ?? default);
        }
    }

    // The factory gives the same meter each time.
    private static Meter MeterOf(IServiceProvider services) =>
        services.GetRequiredService<IMeterFactory>().Create(CallRecorder.SourceName);

    private static ServerRuntime CreateRuntime(IServiceProvider services)
    {
        RiskServerOptions options = services.GetRequiredService<IOptions<RiskServerOptions>>().Value;
        return new ServerRuntime(
            new CallSettings(options.Limits, options.AllowedHosts, options.HeartbeatInterval),
            new Traffic(options.Limits, new CallRecorder(MeterOf(services))),
            services.GetRequiredService<TimeProvider>(),
            services.GetRequiredService<ILoggerFactory>().CreateLogger("RiskGrpc.Server"),
            services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);
    }
}
