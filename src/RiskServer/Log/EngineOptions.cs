using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>What an engine runs on.</summary>
internal sealed record EngineOptions
{
    /// <summary>Null for no store at all: feeds last as long as the engine, and have no limits or amendments.</summary>
    public StoreLocation? Store { get; init; }

    public ServerLimits Limits { get; init; } = new();

    public TimeProvider Time { get; init; } = TimeProvider.System;

    public ILoggerFactory Logging { get; init; } = NullLoggerFactory.Instance;

    /// <summary>Where the histograms of latency go, if anywhere.</summary>
    public Meter? Meter { get; init; }

    /// <summary>How often a replica asks the database about watched feeds, and whether it is there.</summary>
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>Called at each fault point, where it may throw a <see cref="StoreException"/>. For tests.</summary>
    public Action<FaultPoint>? Faults { get; init; }
}
