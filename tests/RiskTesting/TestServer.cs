using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using RiskGrpc.Server;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using Xunit;

namespace RiskGrpc.Testing;

/// <summary>
/// The real server in the test's process, on real sockets. Disposing it fails the test if the server logged an error
/// that the test did not expect.
/// </summary>
public sealed class TestServer : RunningServer
{
    private readonly Action<IServiceCollection>? _services;
    private readonly List<string> _expectedErrors = [];
    private RiskServerHost? _host;

    private TestServer(Action<IServiceCollection>? services)
    {
        _services = services;
        Options = new() { Data = DataDirectory, GrpcPort = Ports.Grpc, HttpPort = Ports.Http };
    }

    /// <summary>Change them only while the server is stopped.</summary>
    public RiskServerOptions Options { get; }

    public CapturedLog Log { get; } = new();

    internal RiskServerHost Host => _host ?? throw new InvalidOperationException("The server is stopped.");

    internal RiskEngine Engine => Host.Runtime.Engine;

    /// <summary>Starts a server on free ports and an empty store.</summary>
    /// <param name="configure">Changes the options.</param>
    /// <param name="services">Replaces services, such as the <see cref="TimeProvider"/>.</param>
    public static async Task<TestServer> StartAsync(
        Action<RiskServerOptions>? configure = null, Action<IServiceCollection>? services = null)
    {
        var server = new TestServer(services);
        try
        {
            configure?.Invoke(server.Options);
            await server.RestartAsync();
            return server;
        }
        catch
        {
            server.Release();
            throw;
        }
    }

    /// <summary>Allows logged errors that contain the text.</summary>
    public void ExpectError(string text) => _expectedErrors.Add(text);

    /// <summary>Stops the server in good order. Its clients stay, to see how their calls end.</summary>
    public async Task StopAsync()
    {
        if (Interlocked.Exchange(ref _host, null) is { } host)
        {
            await host.DisposeAsync();
        }
    }

    public override async Task RestartAsync()
    {
        await StopAsync();
        Disconnect();
        _host = await RiskServerHost.StartAsync(Options, AddServices, CancellationToken.None);
        (GrpcAddress, HttpAddress) = (_host.GrpcAddress, _host.HttpAddress);
        (Options.GrpcPort, Options.HttpPort) = (GrpcAddress.Port, HttpAddress.Port);
    }

    public override async Task<string> CreateKeyAsync(string name, string role, string prefix = "")
    {
        var secret = KeySecret.Create();
        var key = new StoredKey(
            name, KeySecret.Hash(secret), Enum.Parse<Role>(role, ignoreCase: true), prefix, DateTimeOffset.UtcNow);
        Assert.True(await Engine.Keys.AddAsync(key), $"there is already a key {name}");
        await Eventually.TrueAsync(() => Host.Runtime.Keys.ReadAgainAsync(CancellationToken.None));
        return secret;
    }

    /// <summary>Revokes a key in the store, and leaves the server to notice.</summary>
    public async Task RevokeKeyAsync(string name) =>
        Assert.True(await Engine.Keys.RevokeAsync(name, DateTimeOffset.UtcNow));

    protected override async Task EndAsync()
    {
        await StopAsync();
        var unexpected = Log.Errors.Where(error => !_expectedErrors.Any(error.Contains)).ToList();
        Assert.True(unexpected.Count == 0, $"the server logged errors:\n{string.Join('\n', unexpected)}");
    }

    private void AddServices(IServiceCollection services)
    {
        services.AddLogging(logging => logging.AddProvider(Log));
        _services?.Invoke(services);
    }
}
