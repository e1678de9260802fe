using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Access;

/// <summary>One admitted call, over gRPC or HTTP: who makes it, what it holds, and when it must end.</summary>
internal sealed class RiskCall : IDisposable
{
    private const string Scheme = "Bearer ";

    // Small requests touch no shared counter, and are served however many large ones there are.
    private const int UncountedBytes = 16 << 10;

    private readonly Grant _grant;
    private readonly CancellationTokenSource _ending;
    private long _pendingBytes;

    private RiskCall(ServerRuntime runtime, Grant grant, HttpContext context)
    {
        (Runtime, _grant) = (runtime, grant);
        Caller = grant.Caller.Key.Length > 0 ? grant.Caller : grant.Caller with { Connection = context.Connection.Id };
        _ending =
            CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, runtime.Stopping, grant.Withdrawn);
        Token = _ending.Token;
    }

    public ServerRuntime Runtime { get; }

    public RiskEngine Engine => Runtime.Engine;

    public Caller Caller { get; }

    public bool IsStream { get; private set; }

    /// <summary>
    /// Cancelled when the caller leaves, its key is revoked or the server stops. A write that has been received is
    /// not given this token, so that it is finished and acknowledged.
    /// </summary>
    public CancellationToken Token { get; }

    /// <summary>Why the server is ending this call, or null if it is not.</summary>
    public RejectedException? Ending =>
        Runtime.Stopping.IsCancellationRequested ? Stopping()
        : !_grant.Withdrawn.IsCancellationRequested ? null
        : Caller.Key.Length == 0 ? new(RefusalKind.Unavailable, "the server now needs an API key; call again")
        : new(RefusalKind.Unauthenticated, $"key \"{Caller.Key}\" has been revoked");

    public static RiskCall Of(HttpContext context) => context.Features.GetRequiredFeature<RiskCall>();

    /// <summary>Checks the call's key, and attaches the call to its context.</summary>
    /// <exception cref="RejectedException">The call is not admitted.</exception>
    public static async ValueTask<RiskCall> AdmitAsync(HttpContext context, ServerRuntime runtime, string route)
    {
        if (runtime.Stopping.IsCancellationRequested)
        {
            throw Stopping();
        }

        try
        {
            var grant = await runtime.Keys.AuthenticateAsync(SecretOf(context.Request), context.RequestAborted);
            var call = new RiskCall(runtime, grant, context);
            context.Features.Set(call);
            return call;
        }
        catch (RejectedException refusal) when (refusal.Kind == RefusalKind.Unauthenticated)
        {
            if (runtime.Traffic.CountUnauthenticated(runtime.Time.GetUtcNow()) is { } count)
            {
                runtime.Log.Unauthenticated(count, context.Connection.RemoteIpAddress, route);
            }

            throw;
        }
    }

    /// <summary>Counts this call against the quota on open streams, until it ends.</summary>
    public void OpenStream()
    {
        Runtime.Traffic.OpenStream();
        IsStream = true;
    }

    /// <summary>States how many bytes of unanswered requests this call now has in memory.</summary>
    public void Hold(long bytes)
    {
        bytes = bytes < UncountedBytes ? 0 : bytes;
        if (bytes != _pendingBytes)
        {
            Runtime.Traffic.ChangePending(_pendingBytes, bytes);
            _pendingBytes = bytes;
        }
    }

    public void Dispose()
    {
        Hold(0);
        if (IsStream)
        {
            Runtime.Traffic.CloseStream();
        }

        _ending.Dispose();
    }

    private static RejectedException Stopping() => new(RefusalKind.Unavailable, "the server is stopping");

    private static string? SecretOf(HttpRequest request) =>
        request.Headers.Authorization is [{ } header] && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? header[Scheme.Length..].Trim()
            : null;
}
