using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using RiskGrpc.Cli;

namespace RiskGrpc.Kafka;

/// <summary>What building a consumer and a producer have in common.</summary>
internal static class KafkaClients
{
    /// <summary>Builds a client. librdkafka checks the settings only then.</summary>
    public static T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (Exception exception) when (exception is ArgumentException or InvalidOperationException)
        {
            throw new UsageException($"Kafka's settings: {exception.Message}", exception);
        }
    }

    public static void Write(ILogger log, LogMessage entry)
    {
        // One file serves both clients, and each would warn of the settings that are for the other.
        if (entry.Facility != "CONFWARN" || !entry.Message.Contains("will be ignored", StringComparison.Ordinal))
        {
            log.FromKafka(entry.Level <= SyslogLevel.Warning ? LogLevel.Warning : LogLevel.Information, entry.Message);
        }
    }
}
