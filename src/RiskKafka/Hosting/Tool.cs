using Confluent.Kafka;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using RiskGrpc.Cli;
using RiskGrpc.Client;

namespace RiskGrpc.Kafka;

/// <summary>Wires the parts together, runs them until a signal, and turns the outcome into an exit status.</summary>
internal static class Tool
{
    private const string TimeFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";

    public static async Task<int> RunAsync(string[] args, CancellationToken stopping)
    {
        try
        {
            var options = new Options(args);
            if (options.AsksParser)
            {
                return await options.Parsed.InvokeAsync(cancellationToken: stopping);
            }

            options.Check();
            using ILoggerFactory logging = CreateLogging(options.LogsJson);
            ILogger log = logging.CreateLogger("riskgrpc-kafka");
            await RunAsync(options, Environment.GetEnvironmentVariable, log, stopping);
            return ExitStatus.Success;
        }
        catch (Exception exception)
        {
            bool isExpected = exception is CommandException or KafkaException;
            await Console.Error.WriteLineAsync(
                $"riskgrpc-kafka: {(isExpected ? exception.Message : $"internal error: {exception}")}");
            return exception is UsageException ? ExitStatus.BadInput : ExitStatus.Failure;
        }
    }

    public static async Task RunAsync(
        Options options, Func<string, string?> environment, ILogger log, CancellationToken stopping)
    {
        (KafkaSettings settings, var metricsAddress) = (options.ReadKafkaSettings(), options.MetricsAddress);
        using RiskClient server = options.Connect(environment, log);
        using IProducer<byte[]?, byte[]?> producer = KafkaClients.Build(
            new ProducerBuilder<byte[]?, byte[]?>(settings.ForProducer())
                .SetLogHandler((_, entry) => KafkaClients.Write(log, entry)).Build);
        using var topics = new Topics(producer, TimeProvider.System);
        var pipeline = new Pipeline(
            server, options.TargetOn(server), topics, new(producer, options.DeadLetterTopic), log, TimeProvider.System);
        using var member = new GroupMember(pipeline, settings, options.Topics, stopping);
        await using WebApplication metrics = await MetricsServer.StartAsync(metricsAddress, member);
        string address = metrics.Urls.Single();
        log.Listening(address);
        try
        {
            foreach (string topic in options.Topics.Append(options.DeadLetterTopic))
            {
                await RequireTopicAsync(pipeline, topic, stopping);
            }

            await Task.Factory.StartNew(member.Run, stopping, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // A signal is the ordinary way to end.
        }
    }

    private static async Task RequireTopicAsync(Pipeline pipeline, string topic, CancellationToken stopping)
    {
        while (true)
        {
            try
            {
                await pipeline.Topics.IdAsync(topic, stopping);
                return;
            }
            catch (KafkaException failure) when (
                failure.Error.Code is ErrorCode.UnknownTopicOrPart or ErrorCode.TopicAuthorizationFailed)
            {
                throw new UsageException(failure.Message, failure);
            }
            catch (KafkaException failure)
            {
                pipeline.Log.WaitingForKafka(failure.Message);
                await Task.Delay(TimeSpan.FromSeconds(1), pipeline.Time, stopping);
            }
        }
    }

    private static ILoggerFactory CreateLogging(bool isJson) => LoggerFactory.Create(logging => logging
        .AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = (TimeFormat, true))
        .AddSimpleConsole(text =>
            (text.TimestampFormat, text.UseUtcTimestamp, text.SingleLine) = (TimeFormat + " ", true, true))
        .AddConsole(console =>
        {
            console.FormatterName = isJson ? ConsoleFormatterNames.Json : ConsoleFormatterNames.Simple;
            console.LogToStandardErrorThreshold = LogLevel.Trace;

            // A log that nobody drains must not stop the partitions.
            console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
        }));
}
