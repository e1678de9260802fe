using System.Net;
using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Access;

/// <summary>Every message that the host logs. None takes a header, a body or a connection string.</summary>
internal static partial class ServerLog
{
    [LoggerMessage(1, LogLevel.Information, "Serving gRPC at {GrpcAddress}, HTTP at {HttpAddress}; keys: {NeedsKeys}")]
    public static partial void Listening(this ILogger log, Uri grpcAddress, Uri httpAddress, bool needsKeys);

    [LoggerMessage(2, LogLevel.Information, "Stopping")]
    public static partial void Stopping(this ILogger log);

    [LoggerMessage(3, LogLevel.Warning, "Listening on {Address} unprotected; TLS: {HasTls}, keys: {NeedsKeys}")]
    public static partial void Insecure(this ILogger log, IPAddress address, bool hasTls, bool needsKeys);

    [LoggerMessage(4, LogLevel.Warning, "The TLS certificate is valid only until {Expires:u}")]
    public static partial void CertificateExpiring(this ILogger log, DateTimeOffset expires);

    [LoggerMessage(10, LogLevel.Information, "Key {Key} is in force, with role {Role} on prefix \"{Prefix}\"")]
    public static partial void KeyAdded(this ILogger log, string key, Role role, string prefix);

    [LoggerMessage(11, LogLevel.Information, "Key {Key} is revoked; its open calls are ended")]
    public static partial void KeyRevoked(this ILogger log, string key);

    [LoggerMessage(12, LogLevel.Warning, "Cannot read the keys, so the last ones read stay in force: {Reason}")]
    public static partial void KeysUnreadable(this ILogger log, string reason);

    [LoggerMessage(13, LogLevel.Information, "The keys can be read again")]
    public static partial void KeysReadable(this ILogger log);

    [LoggerMessage(14, LogLevel.Warning, "Refused {Count} calls without a valid key, the last from {Peer} to {Route}")]
    public static partial void Unauthenticated(this ILogger log, long count, IPAddress? peer, string route);

    [LoggerMessage(20, LogLevel.Error, "{Route} failed unexpectedly")]
    public static partial void RouteFailed(this ILogger log, string route, Exception exception);
}
