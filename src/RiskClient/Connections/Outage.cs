using System.Net.Sockets;
using System.Security.Authentication;
using Grpc.Core;

namespace RiskGrpc.Client.Connections;

/// <summary>Tells a failure of the network or of one server, which trying again may cure, from an answer.</summary>
internal static class Outage
{
    public static bool Explains(RpcException failure) => failure.StatusCode switch
    {
        StatusCode.Unavailable => true,
        // A proxy or a dying server can reset a stream with any of these. The caller rules out its own cancellation.
        StatusCode.Cancelled => true,
        StatusCode.Internal or StatusCode.Unknown => failure.Status.DebugException is not null,
        _ => false,
    };

    /// <summary>Whether the answer was HTTP's 413, which the server's gRPC port never gives.</summary>
    public static bool IsTooLargeForProxy(RpcException failure) =>
        failure.StatusCode == StatusCode.Unknown
        && failure.Status.Detail.EndsWith("HTTP status code: 413", StringComparison.Ordinal);

    /// <summary>Whether a stream ended as nginx ends one for its size: by a 413 or, later, a reset.</summary>
    public static bool MayBeProxyLimit(RpcException failure) =>
        IsTooLargeForProxy(failure)
        || failure.Status.DebugException?.GetBaseException() is HttpProtocolException { ErrorCode: 0x2 };

    public static RpcException ProxyLimit(string what) => new(new Status(
        StatusCode.ResourceExhausted,
        $"{what}; send less in each request, or lift the proxy's limit (in nginx, client_max_body_size 0)"));

    /// <summary>Whether no connection was made, so that the server cannot have seen the request.</summary>
    public static bool PrecededSending(RpcException failure) => failure.Status.DebugException is HttpRequestException
    {
        HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError
            or HttpRequestError.SecureConnectionError or HttpRequestError.ProxyTunnelError,
    };

    /// <summary>The root cause on one line, without the layers that wrap it.</summary>
    public static string Reason(RpcException failure) => failure.Status.DebugException?.GetBaseException() switch
    {
        null => failure.Status.Detail,
        SocketException { SocketErrorCode: SocketError.ConnectionRefused } =>
            "connection refused; is `riskgrpc serve` running there?",
        HttpProtocolException { ErrorCode: 0xd } => "it speaks only HTTP/1.1; is that the gRPC port?",
        HttpProtocolException cause when cause.Message.Contains("KeepAlivePing", StringComparison.Ordinal) =>
            "it does not answer pings",
        AuthenticationException cause => $"TLS failed: {cause.Message.ReplaceLineEndings(" ")}",
        _ when IsHangUp(failure) => "it closed the connection",
        var cause => cause.Message.ReplaceLineEndings(" "),
    };

    /// <summary>Which exception a closed connection raises depends on whether a read or a write met it first.</summary>
    public static bool IsHangUp(RpcException failure) => failure.Status.DebugException?.GetBaseException()
        is ObjectDisposedException
        or (IOException and not HttpProtocolException)
        or HttpRequestException { HttpRequestError: HttpRequestError.Unknown }
        or SocketException
        {
            SocketErrorCode: SocketError.ConnectionReset or SocketError.ConnectionAborted or SocketError.Shutdown,
        };

    public static RpcException Unavailable(string reason, RpcException? cause = null) =>
        new(new Status(StatusCode.Unavailable, reason, cause?.Status.DebugException));
}
