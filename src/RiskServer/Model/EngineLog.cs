using Microsoft.Extensions.Logging;

namespace RiskGrpc.Server.Model;

/// <summary>Everything that the engine logs.</summary>
internal static partial class EngineLog
{
    [LoggerMessage(100, LogLevel.Information, "Restored {Feeds} feeds with {Samples} samples in {Seconds:F2} s")]
    public static partial void Restored(this ILogger log, int feeds, long samples, double seconds);

    [LoggerMessage(101, LogLevel.Warning, "Storage is failing, and requests are refused until it recovers: {Cause}")]
    public static partial void StoreFailing(this ILogger log, string cause);

    [LoggerMessage(102, LogLevel.Information, "Storage has recovered")]
    public static partial void StoreRecovered(this ILogger log);

    [LoggerMessage(103, LogLevel.Error, "A commit failed unexpectedly")]
    public static partial void CommitCrashed(this ILogger log, Exception error);

    [LoggerMessage(104, LogLevel.Error, "{Name} failed in memory, and is unavailable until it has been loaded again")]
    public static partial void MachineBroken(this ILogger log, string name, Exception error);

    [LoggerMessage(108, LogLevel.Information, "{Name} has been loaded again")]
    public static partial void MachineRepaired(this ILogger log, string name);

    [LoggerMessage(109, LogLevel.Warning, "{Name} cannot be loaded again yet: {Cause}")]
    public static partial void RepairFailing(this ILogger log, string name, string cause);

    [LoggerMessage(110, LogLevel.Error, "Limit {Limit} of {Subject} could not be checked, and is shown as unknown")]
    public static partial void LimitUnknown(this ILogger log, string limit, string subject, Exception error);

    [LoggerMessage(111, LogLevel.Warning, "Requests are being refused for lack of memory; the latest: {Refusal}")]
    public static partial void BudgetSpent(this ILogger log, string refusal);

    [LoggerMessage(112, LogLevel.Warning, "Upgrading the store to format {Format}; earlier versions cannot use it")]
    public static partial void Upgrading(this ILogger log, int format);

    [LoggerMessage(105, LogLevel.Error, "Background work failed unexpectedly, and will be tried again")]
    public static partial void BackgroundWorkCrashed(this ILogger log, Exception error);

    [LoggerMessage(EventId = 106, Message = "This replica {State} its connection to the database")]
    public static partial void ReplicaConnection(this ILogger log, LogLevel level, string state);

    [LoggerMessage(120, LogLevel.Warning, "The primary has no synchronous standby, so a failover could lose samples")]
    public static partial void NoSynchronousStandby(this ILogger log);

    [LoggerMessage(107, LogLevel.Warning, "Faults will be injected, as {Variable} asks; this is for tests only")]
    public static partial void FaultsEnabled(this ILogger log, string variable);
}
