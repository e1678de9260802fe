using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Access;

/// <summary>The settings that calls read.</summary>
internal sealed record CallSettings(ServerLimits Quotas, string AllowedHosts, TimeSpan HeartbeatInterval);

/// <summary>What all calls share. The engine and the keys are there once the host has started.</summary>
internal sealed class ServerRuntime(
    CallSettings settings, Traffic traffic, TimeProvider time, ILogger log, CancellationToken stopping)
{
    private (RiskEngine? Engine, KeyRing? Keys) _started;

    public CallSettings Settings => settings;

    public TimeProvider Time => time;

    public ILogger Log => log;

    public Traffic Traffic => traffic;

    public CancellationToken Stopping => stopping;

    public RiskEngine Engine => _started.Engine ?? throw NotStarted();

    public KeyRing Keys => _started.Keys ?? throw NotStarted();

    public bool IsStarted => _started is (not null, not null);

    public bool IsReady => IsStarted && !Stopping.IsCancellationRequested && Engine.Status.IsReady;

    public void Start(RiskEngine engine, KeyRing keys) => _started = (engine, keys);

    private static RejectedException NotStarted() => new(RefusalKind.Unavailable, "the server is starting");
}
