using Microsoft.Extensions.Logging;

namespace RiskGrpc.Kafka;

/// <summary>Every entry of the log.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "metrics are at {Address}/metrics")]
    public static partial void Listening(this ILogger log, string address);

    [LoggerMessage(2, LogLevel.Information, "{Partition}: assigned, and read from {Offset}")]
    public static partial void Assigned(this ILogger log, string partition, string offset);

    [LoggerMessage(3, LogLevel.Information, "{Partition}: given up")]
    public static partial void Revoked(this ILogger log, string partition);

    [LoggerMessage(4, LogLevel.Warning, "{Partition}: blocked, and trying again: {Reason}")]
    public static partial void Blocked(this ILogger log, string partition, string reason);

    [LoggerMessage(5, LogLevel.Information, "{Partition}: no longer blocked")]
    public static partial void Unblocked(this ILogger log, string partition);

    [LoggerMessage(
        6,
        LogLevel.Error,
        "{Partition}: stopped: {Reason}. To go on, stop the group's instances, set its offset for this partition "
        + "(kafka-consumer-groups --reset-offsets), and start them again")]
    public static partial void Stopped(this ILogger log, string partition, string reason);

    [LoggerMessage(7, LogLevel.Warning, "{Partition}: offset {Offset} went to the dead-letter topic: {Reason}")]
    public static partial void DeadLettered(this ILogger log, string partition, long offset, string reason);

    [LoggerMessage(
        8,
        LogLevel.Warning,
        "{Partition}: \"{Feed}\" has been deleted or has started afresh; the messages up to offset {Offset} that it "
        + "held are not read again")]
    public static partial void StartedAfresh(this ILogger log, string partition, string feed, long? offset);

    [LoggerMessage(
        9,
        LogLevel.Warning,
        "{Partition}: cannot tell whether \"{Feed}\" holds messages of an earlier topic of this name: {Reason}")]
    public static partial void CannotListProducers(this ILogger log, string partition, string feed, string reason);

    [LoggerMessage(10, LogLevel.Warning, "waiting for Kafka: {Reason}")]
    public static partial void WaitingForKafka(this ILogger log, string reason);

    [LoggerMessage(EventId = 11, Message = "Kafka: {Text}")]
    public static partial void FromKafka(this ILogger log, LogLevel level, string text);
}
