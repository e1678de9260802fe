using System.Diagnostics;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Hosting;
using RiskGrpc.Server.Rpc;

namespace RiskGrpc.Server;

/// <summary>A whole server inside this process: what <c>riskgrpc serve</c> runs. It takes no signals.</summary>
public sealed class RiskServerHost : IAsyncDisposable
{
    // Streams end as soon as a stop begins. This is the wait for clients that will not read their last responses,
    // and then for other calls.
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(400);

    // Closing a socket that a client is still writing to resets it, and the client loses what it has not yet read.
    // So it gets this long to see that its streams have ended.
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(200);

    private readonly WebApplication _app;
    private readonly Listeners _listeners;
    private readonly Lazy<Task> _stopped;

    private RiskServerHost(WebApplication app, Listeners listeners)
    {
        (_app, _listeners) = (app, listeners);
        _stopped = new(StopAsync);
    }

    /// <summary>Where a gRPC client on this machine connects.</summary>
    public Uri GrpcAddress => _listeners.GrpcAddress;

    /// <summary>Where a browser on this machine finds the dashboard, and the root of the HTTP routes.</summary>
    public Uri HttpAddress => _listeners.HttpAddress;

    internal IServiceProvider Services => _app.Services;

    internal ServerRuntime Runtime => Services.GetRequiredService<ServerRuntime>();

    /// <summary>Restores the feeds from the store, then listens.</summary>
    /// <param name="options">How to run. They must not change afterwards.</param>
    /// <param name="logging">Adds the places to log to. Without it the server is silent.</param>
    /// <param name="cancellationToken">Gives up starting.</param>
    /// <exception cref="RiskServerStartException">A setting, a port or the store cannot be used.</exception>
    public static async Task<RiskServerHost> StartAsync(
        RiskServerOptions options,
        Action<ILoggingBuilder>? logging = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        return await StartAsync(options, services => services.AddLogging(logging ?? (_ => { })), cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>Finishes the writes already read, ends every stream with UNAVAILABLE and closes the store.</summary>
    public ValueTask DisposeAsync() => new(_stopped.Value);

    internal static async Task<RiskServerHost> StartAsync(
        RiskServerOptions options, Action<IServiceCollection> customize, CancellationToken cancellation)
    {
        ServerSettings.Check(options);
        var listeners = new Listeners(options);
        WebApplication? app = null;
        try
        {
            app = Build(options, listeners, customize);
            var server = new RiskServerHost(app, listeners);
            await Task.Run(() => server.OpenAsync(options, cancellation), cancellation).ConfigureAwait(false);
            return server;
        }
        catch
        {
            listeners.Dispose();
            if (app is not null)
            {
                await app.DisposeAsync().ConfigureAwait(false);
            }

            throw;
        }
    }

    private static WebApplication Build(
        RiskServerOptions options, Listeners listeners, Action<IServiceCollection> customize)
    {
        // An empty builder reads no stray appsettings.json or ASPNETCORE_URLS, which could open another address.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        listeners.Configure(builder.WebHost, options.Limits);
        builder.Logging.AddFilter("Microsoft", LogLevel.Warning).AddFilter("Grpc", LogLevel.Warning);

        // These two repeat, with a stack trace, a failure that is reported anyway: a start's, or a probe's.
        builder.Logging.AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
        builder.Logging.AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None);
        builder.Services
            .AddRiskServer()
            .AddSingleton(Options.Create(options))
            .AddSingleton<IHostLifetime, OwnerLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = Grace)
            .AddStandardGrpcServices();
        customize(builder.Services);

        var app = builder.Build();
        app.Use(listeners.KeepApartAsync);
        app.MapRiskService();
        app.MapStandardGrpcServices(RiskServerExtensions.RuntimeOf(app));
        app.MapRiskHttp();
        return app;
    }

    private async Task OpenAsync(RiskServerOptions options, CancellationToken cancellation)
    {
        await Services.GetRequiredService<ServerLifecycle>().StartAsync(cancellation);
        var log = Runtime.Log;
        if (!_listeners.IsLoopback && (_listeners.Tls is null || !Runtime.Keys.AreRequired))
        {
            if (!options.Insecure)
            {
                throw RiskServerStartException.BadSetting(
                    $"listening on {_listeners.Address} needs a key (riskgrpc keys create), or --insecure");
            }

            log.Insecure(_listeners.Address, _listeners.Tls is not null, Runtime.Keys.AreRequired);
        }

        if (_listeners.Tls?.Expires is { } expiry && expiry < Runtime.Time.GetUtcNow().AddDays(14))
        {
            log.CertificateExpiring(expiry);
        }

        try
        {
            await _app.StartAsync(cancellation);
        }
        catch (Exception exception) when (exception is SocketException or IOException or InvalidOperationException)
        {
            // Another process took a bound port by listening first, or the certificate is not for servers.
            throw new RiskServerStartException(
                $"cannot listen on ports {GrpcAddress.Port} and {HttpAddress.Port}: {exception.Message}", exception);
        }

        log.Listening(GrpcAddress, HttpAddress, Runtime.Keys.AreRequired);
    }

    private async Task StopAsync()
    {
        Runtime.Log.Stopping();
        try
        {
            await EndStreamsAsync().ConfigureAwait(false);
            await _app.StopAsync().ConfigureAwait(false);
        }
        finally
        {
            await _app.DisposeAsync().ConfigureAwait(false);
            _listeners.Dispose();
        }
    }

    private async Task EndStreamsAsync()
    {
        var (traffic, began) = (Runtime.Traffic, Stopwatch.GetTimestamp());
        var hadStreams = traffic.OpenStreams > 0;
        _app.Lifetime.StopApplication();
        while (traffic.OpenStreams > 0 && Stopwatch.GetElapsedTime(began) < Grace)
        {
            await Task.Delay(10).ConfigureAwait(false);
        }

        await Task.Delay(hadStreams ? Linger : TimeSpan.Zero).ConfigureAwait(false);
    }

    /// <summary>Replaces the default lifetime, which would take Ctrl-C and SIGTERM from the owning process.</summary>
    private sealed class OwnerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
