using System.Diagnostics;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace RiskGrpc.Client.Connections;

/// <summary>One call's or stream's way through an outage: the next server, the pause, and when to give up.</summary>
internal sealed partial class Retry(ServerList servers, bool isStream)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(3);

    private long _outageStart = Stopwatch.GetTimestamp();
    private int _failures;
    private bool _wasReported;

    /// <summary>The server to try.</summary>
    public Server Server { get; private set; } = servers.Current;

    private bool IsReconnecting => isStream && servers.HasAnswered;

    public void Succeeded()
    {
        _failures = 0;
        if (_wasReported)
        {
            _wasReported = false;
            LogRecovery(servers.Logger, Server.Address);
        }
    }

    /// <summary>Waits until the next attempt is due.</summary>
    /// <exception cref="RpcException">UNAVAILABLE, when every server has been tried and the time is up.</exception>
    public async Task PauseAsync(RpcException failure, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        ObjectDisposedException.ThrowIf(servers.Closing.IsCancellationRequested, typeof(RiskClient));

        // Until a server has answered, the wait for a silent one counts too. Later it may have been a long answer's.
        if (_failures++ == 0 && servers.HasAnswered)
        {
            _outageStart = Stopwatch.GetTimestamp();
        }

        var failed = Server;
        Server = servers.MoveOn(failed);
        var timeout = IsReconnecting ? servers.ReconnectTimeout : servers.ConnectTimeout;
        var left = timeout < TimeSpan.Zero ? TimeSpan.MaxValue : timeout - Stopwatch.GetElapsedTime(_outageStart);
        if (left <= TimeSpan.Zero && _failures >= servers.Count)
        {
            var which = servers.Count == 1 ? "the server" : $"none of {servers.Count} servers is available; the one";
            throw Outage.Unavailable($"{which} at {Account(failed, failure)}", failure);
        }

        if (IsReconnecting && !_wasReported)
        {
            _wasReported = true;
            LogOutage(servers.Logger, failed.Address, Outage.Reason(failure));
        }

        // Another replica is tried at once. Jitter keeps a crowd of clients from returning together.
        if (_failures % servers.Count == 0)
        {
            var rounds = Math.Min(_failures / servers.Count, 16);
            var pause = Shorter(FirstPause * Math.Pow(1.6, rounds - 1), LongestPause);
            var jitter = (1 + Random.Shared.NextDouble()) / 2;
            await Task.Delay(Shorter(pause * jitter, left < TimeSpan.Zero ? TimeSpan.Zero : left), cancellation)
                .ConfigureAwait(false);
        }
    }

    /// <summary>Gives up on a request that may have arrived and is unsafe to repeat.</summary>
    public RpcException Abandon(RpcException failure)
    {
        servers.MoveOn(Server);

        // An answer from the server itself already says what became of the request.
        return failure.Status.DebugException is null
            ? failure
            : Outage.Unavailable(
                $"the request may or may not have taken effect; the server at {Account(Server, failure)}", failure);
    }

    // A server that dislikes the client's side of TLS hangs up without saying why.
    private string Account(Server failed, RpcException failure)
    {
        var hint = servers.HasAnswered || !Outage.IsHangUp(failure) ? ""
            : failed.UsesTls ? "; does it need a client certificate that it trusts?"
            : "; does it need an https:// address?";
        return $"{failed.Address} is unavailable: {Outage.Reason(failure)}{hint}";
    }

    private static TimeSpan Shorter(TimeSpan first, TimeSpan second) => first < second ? first : second;

    [LoggerMessage(1, LogLevel.Warning, "lost the server at {Address} ({Reason}); trying again")]
    private static partial void LogOutage(ILogger logger, string address, string reason);

    [LoggerMessage(2, LogLevel.Information, "connected again, to {Address}")]
    private static partial void LogRecovery(ILogger logger, string address);
}
