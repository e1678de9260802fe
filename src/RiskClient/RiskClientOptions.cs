using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging;

namespace RiskGrpc.Client;

/// <summary>Where a <see cref="RiskClient"/> connects, as whom, and how long it keeps trying.</summary>
/// <remarks>The client reads these once, when it is created.</remarks>
public sealed class RiskClientOptions
{
    /// <summary>
    /// The gRPC address of the server, or of each replica, such as <c>https://risk.example.com:50051</c>. The client
    /// uses one at a time, and moves to the next when it fails. Empty means <c>http://127.0.0.1:50051</c>.
    /// </summary>
    public IList<string> Addresses { get; } = [];

    /// <summary>The API key sent with every call, if the server asks for one.</summary>
    public string? ApiKey { get; set; }

    /// <summary>The authorities that may sign the server's certificate, in place of the system's.</summary>
    public X509Certificate2Collection? TrustedCertificates { get; set; }

    /// <summary>The certificate, with its private key, for a server that asks for one.</summary>
    public X509Certificate2? ClientCertificate { get; set; }

    /// <summary>
    /// How long a single call keeps trying to reach a server, 10 seconds by default. It also binds producers and
    /// watches until a server has first answered this client, so that a wrong address is an error and not a hang.
    /// </summary>
    public TimeSpan ConnectTimeout { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>How long producers and watches outlast an outage. By default they never give up.</summary>
    public TimeSpan ReconnectTimeout { get; set; } = Timeout.InfiniteTimeSpan;

    /// <summary>
    /// A silent connection is pinged after this time, and given up when as much passes again without an answer.
    /// The default is 10 seconds, and the least 1 second.
    /// </summary>
    public TimeSpan KeepAlive { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// The most bytes of requests that one producer or book writer holds until they are acknowledged, 64 MiB by
    /// default. It also holds at most 1,024 batches or updates. Further requests wait for room.
    /// </summary>
    public long MaxBufferedBytes { get; set; } = 64 << 20;

    /// <summary>Is told when a stream loses its server, and when it has one again.</summary>
    public ILogger? Logger { get; set; }
}
