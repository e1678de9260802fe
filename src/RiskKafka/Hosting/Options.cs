using System.CommandLine;
using System.Net;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;
using RiskGrpc.Cli;
using RiskGrpc.Cli.Commands;
using RiskGrpc.Client;

namespace RiskGrpc.Kafka;

/// <summary>The command line.</summary>
internal sealed partial class Options
{
    private readonly Option<string> _brokers =
        Text("--brokers", "HOST:PORT,...", "Kafka's bootstrap servers. [default: bootstrap.servers in --kafka-config]");

    private readonly Option<string[]> _topics =
        new("--topic") { HelpName = "NAME", Description = "A topic to read. Repeatable.", Required = true };

    private readonly Option<string> _group =
        Text("--group", "NAME", "The consumer group, whose instances share the partitions.", isRequired: true);

    private readonly Option<string> _deadLetterTopic =
        Text("--dead-letter-topic", "NAME", "Takes the messages that are unreadable or rejected.", isRequired: true);

    private readonly Option<string> _feed =
        Text("--feed", "NAME", "The feed of every message. [default: the feed that each names]");

    private readonly Option<string> _book = Text("--book", "NAME", "Read the messages as updates of this book.");

    private readonly Option<string> _format = Choice("--format", "How the messages are encoded.", "json", "protobuf");

    private readonly Option<string> _kafkaConfig =
        Text("--kafka-config", "FILE", "librdkafka's properties, such as those of SASL and TLS, as NAME=VALUE lines.");

    private readonly Option<string> _metricsHost = new("--metrics-host")
    {
        HelpName = "ADDRESS",
        Description = "The IP address that serves /metrics.",
        DefaultValueFactory = _ => "127.0.0.1",
    };

    private readonly Option<string> _metricsPort = new("--metrics-port")
    {
        HelpName = "PORT",
        Description = "Its port; 0 takes a free one.",
        DefaultValueFactory = _ => "50090",
    };

    private readonly Option<string> _logFormat =
        Choice("--log-format", "Of the log, on standard error.", "text", "json");

    private readonly ServerOptions _server;

    public Options(string[] args)
    {
        var command = new RootCommand("Reads Kafka topics into RiskGrpc's feeds or a book, each message once.")
        {
            _brokers, _topics, _group, _deadLetterTopic, _feed, _book, _format, _kafkaConfig,
            _metricsHost, _metricsPort, _logFormat,
        };
        _server = new(command);

        // A feed may be called @something, so arguments are never read from response files.
        Parsed = command.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
    }

    public ParseResult Parsed { get; }

    /// <summary>Whether it asks for --help or --version, which the parser answers.</summary>
    public bool AsksParser => Parsed.Action is { ClearsParseErrors: true };

    public string[] Topics => [.. Parsed.GetRequiredValue(_topics).Distinct()];

    public string DeadLetterTopic => Parsed.GetRequiredValue(_deadLetterTopic);

    public bool LogsJson => Parsed.GetValue(_logFormat) == "json";

    public IPEndPoint MetricsAddress => new(
        IPAddress.TryParse(Parsed.GetValue(_metricsHost), out IPAddress? host) ? host
            : throw new UsageException($"--metrics-host takes an IP address, not \"{Parsed.GetValue(_metricsHost)}\""),
        ushort.TryParse(Parsed.GetValue(_metricsPort), out ushort port) ? port
            : throw new UsageException($"--metrics-port takes 0 to 65535, not \"{Parsed.GetValue(_metricsPort)}\""));

    /// <exception cref="UsageException">The command line has a mistake.</exception>
    public void Check()
    {
        if (Mistake() is { } mistake)
        {
            throw new UsageException($"{mistake}\nSee `riskgrpc-kafka --help`.");
        }
    }

    public KafkaSettings ReadKafkaSettings() =>
        new(Parsed.GetValue(_brokers), Parsed.GetRequiredValue(_group), Parsed.GetValue(_kafkaConfig));

    public RiskClient Connect(Func<string, string?> environment, ILogger log) =>
        _server.Connect(Parsed, environment, log);

    public ITarget TargetOn(RiskClient server)
    {
        var format = Enum.Parse<MessageFormat>(Parsed.GetRequiredValue(_format), ignoreCase: true);
        return Parsed.GetValue(_book) is { } book
            ? new BookTarget(server, format, book)
            : new FeedTarget(server, format, Parsed.GetValue(_feed));
    }

    private static Option<string> Text(string name, string helpName, string description, bool isRequired = false) =>
        new(name) { HelpName = helpName, Description = description, Required = isRequired };

    private static Option<string> Choice(string name, string description, params string[] choices) =>
        new Option<string>(name) { Description = description, DefaultValueFactory = _ => choices[0] }
            .AcceptOnlyFromAmong(choices);

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,249}\z")]
    private static partial Regex TopicName();

    private string? Mistake() =>
        Parsed.UnmatchedTokens is [var word, ..] ? $"unknown argument {word}"
        : Parsed.Errors is [var error, ..] ? error.Message
        : Array.Find([_group, _feed, _book], option => Parsed.GetValue(option) is "") is { } empty
            ? $"{empty.Name} is empty"
        : Parsed.GetValue(_feed) is not null && Parsed.GetValue(_book) is not null ? "give --feed or --book, not both"
        : Array.Find([.. Topics, DeadLetterTopic], topic => !TopicName().IsMatch(topic)) is { } bad
            ? $"\"{bad}\" is not a topic's name, which has only letters, digits, '.', '_' and '-'"
        : Topics.Contains(DeadLetterTopic) ? "--dead-letter-topic cannot be a --topic, or its messages would circle"
        : null;
}
