using System.Net.Http.Headers;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Net.Client;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Connections;

/// <summary>One address, and the connections to it.</summary>
internal sealed class Server : IDisposable
{
    private readonly GrpcChannel _channel;

    public Server(Uri address, RiskClientOptions options, Action onAnswer)
    {
        Address = address.GetLeftPart(UriPartial.Authority);
        UsesTls = address.Scheme == Uri.UriSchemeHttps;
        var handler = new SocketsHttpHandler
        {
            // HTTP/2 peers commonly allow 100 streams a connection.
            EnableMultipleHttp2Connections = true,
            KeepAlivePingDelay = options.KeepAlive,
            KeepAlivePingTimeout = options.KeepAlive,
            ConnectTimeout = options.KeepAlive * 2,
            SslOptions = Tls(options),
            // An HTTP proxy can tunnel TLS, but cannot carry HTTP/2 in the clear.
            UseProxy = UsesTls && !address.IsLoopback,
            AllowAutoRedirect = false,
        };
        var http = new HttpClient(new AnswerDetector(handler, onAnswer)) { Timeout = Timeout.InfiniteTimeSpan };
        if (!string.IsNullOrEmpty(options.ApiKey))
        {
            http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", options.ApiKey);
        }

        // Given an HttpClient, the channel leaves connecting to it, and adds no backoff of its own to ours.
        _channel = GrpcChannel.ForAddress(address, new() { HttpClient = http, DisposeHttpClient = true });
        Invoker = _channel.CreateCallInvoker();
        Rpc = new RiskService.RiskServiceClient(Invoker);
    }

    public string Address { get; }

    public bool UsesTls { get; }

    public CallInvoker Invoker { get; }

    public RiskService.RiskServiceClient Rpc { get; }

    public void Dispose() => _channel.Dispose();

    private static SslClientAuthenticationOptions Tls(RiskClientOptions options)
    {
        var tls = new SslClientAuthenticationOptions();
        if (options.ClientCertificate is { } certificate)
        {
            tls.ClientCertificateContext = SslStreamCertificateContext.Create(certificate, null, offline: true);
        }

        if (options.TrustedCertificates is { } authorities)
        {
            tls.CertificateChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            tls.CertificateChainPolicy.CustomTrustStore.AddRange(authorities);
        }

        return tls;
    }
}
