using System.Net;
using System.Net.Sockets;
using Grpc.AspNetCore.Server;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;

namespace RiskGrpc.Server.Hosting;

/// <summary>The two ports. They are bound before the store is read, so that a port in use is told at once.</summary>
internal sealed class Listeners : IDisposable
{
    private const int MiB = 1 << 20;

    // Calls beyond the limit on streams must reach the server, to be refused, and not queue unseen in the client.
    private const int SpareStreams = 1000;

    private readonly Socket _grpc;
    private readonly Socket _http;
    private readonly IPEndPoint _grpcEndPoint;
    private readonly IPEndPoint _httpEndPoint;

    public Listeners(RiskServerOptions options)
    {
        Address = ParseAddress(options.Host);
        Tls = ServerTls.Load(options);
        if (!IsLoopback && Tls is null && !options.Insecure)
        {
            throw RiskServerStartException.BadSetting(
                $"listening on {Address} needs TLS (--tls-cert) and a key (riskgrpc keys create), or --insecure");
        }

        _grpc = Bind(options.GrpcPort, "--grpc-port");
        try
        {
            _http = Bind(options.HttpPort, "--http-port");
        }
        catch
        {
            _grpc.Dispose();
            throw;
        }

        (_grpcEndPoint, _httpEndPoint) = ((IPEndPoint)_grpc.LocalEndPoint!, (IPEndPoint)_http.LocalEndPoint!);
    }

    public IPAddress Address { get; }

    public ServerTls? Tls { get; }

    public bool IsLoopback => IPAddress.IsLoopback(Address);

    public Uri GrpcAddress => AddressOf(_grpcEndPoint);

    public Uri HttpAddress => AddressOf(_httpEndPoint);

    public void Configure(IWebHostBuilder host, ServerLimits quotas) => host
        .UseKestrelCore()
        .UseKestrelHttpsConfiguration()
        .UseSockets(sockets => sockets.CreateBoundListenSocket = at => at.Equals(_grpcEndPoint) ? _grpc : _http)
        .ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            Tune(kestrel.Limits, quotas);
            Listen(kestrel, _grpcEndPoint, HttpProtocols.Http2);
            Listen(kestrel, _httpEndPoint, Tls is null ? HttpProtocols.Http1 : HttpProtocols.Http1AndHttp2);
        });

    /// <summary>Keeps gRPC and HTTP each to its own port, so that a firewall can tell them apart.</summary>
    public Task KeepApartAsync(HttpContext context, RequestDelegate next)
    {
        var isGrpc = context.GetEndpoint()?.Metadata.GetMetadata<GrpcMethodMetadata>() is not null;
        if (isGrpc != (context.Connection.LocalPort == _grpcEndPoint.Port))
        {
            // gRPC clients read "not found" as UNIMPLEMENTED.
            context.SetEndpoint(null);
        }

        return next(context);
    }

    public void Dispose()
    {
        _grpc.Dispose();
        _http.Dispose();
    }

    private static IPAddress ParseAddress(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback
        : host.AsSpan().ContainsAny('.', ':') && IPAddress.TryParse(host, out var address) ? address
        : throw RiskServerStartException.BadSetting(
            $"--host takes an IP address, such as 127.0.0.1, or 0.0.0.0 for every interface, not \"{host}\"");

    private static void Tune(KestrelServerLimits kestrel, ServerLimits quotas)
    {
        kestrel.Http2.MaxStreamsPerConnection = int.CreateSaturating((long)quotas.MaxOpenStreams + SpareStreams);

        // A stream that is not being read holds its window, so the connection's must cover many such streams.
        kestrel.Http2.InitialStreamWindowSize = MiB;
        kestrel.Http2.InitialConnectionWindowSize = 64 * MiB;

        // Kestrel would drop a whole connection for one paused watcher on it. Pings find the dead peers instead.
        kestrel.MinResponseDataRate = null;
        kestrel.Http2.KeepAlivePingDelay = TimeSpan.FromSeconds(30);
        kestrel.Http2.KeepAlivePingTimeout = TimeSpan.FromSeconds(30);

        // A watch carries its query in the URL.
        kestrel.MaxRequestLineSize = kestrel.Http2.MaxRequestHeaderFieldSize = 64 * 1024;
        kestrel.MaxRequestHeadersTotalSize = 96 * 1024;
    }

    private void Listen(KestrelServerOptions kestrel, IPEndPoint endPoint, HttpProtocols protocols) =>
        kestrel.Listen(endPoint, listener =>
        {
            listener.Protocols = protocols;
            if (Tls is not null)
            {
                listener.UseHttps(Tls.ForKestrel());
            }
        });

    private Socket Bind(int port, string flag)
    {
        try
        {
            return SocketTransportOptions.CreateDefaultBoundListenSocket(new IPEndPoint(Address, port));
        }
        catch (SocketException exception)
        {
            throw new RiskServerStartException(
                exception.SocketErrorCode switch
                {
                    SocketError.AddressAlreadyInUse =>
                        $"port {port} is in use on {Address}; choose another with {flag}",
                    SocketError.AddressNotAvailable => $"{Address} is not an address of this machine",
                    _ => $"cannot listen on {new IPEndPoint(Address, port)}: {exception.Message}",
                },
                exception);
        }
    }

    private Uri AddressOf(IPEndPoint endPoint)
    {
        var isEverywhere = Address.Equals(IPAddress.Any) || Address.Equals(IPAddress.IPv6Any);
        var reachable = isEverywhere ? new IPEndPoint(IPAddress.Loopback, endPoint.Port) : endPoint;
        return new Uri($"{(Tls is null ? "http" : "https")}://{reachable}");
    }
}
