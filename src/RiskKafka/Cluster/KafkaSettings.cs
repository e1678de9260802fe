using RiskGrpc.Cli;

namespace RiskGrpc.Kafka;

/// <summary>The settings of the Kafka clients: defaults, then the user's, then those that must hold.</summary>
internal sealed class KafkaSettings
{
    private static readonly Dictionary<string, string> FixedForConsumer = new()
    {
        ["isolation.level"] = "read_committed",

        // Any other choice would pass over lost offsets in silence.
        ["auto.offset.reset"] = "error",

        // Only an offset that has been dealt with is stored, and then it is committed in the background.
        ["enable.auto.offset.store"] = "false",
        ["enable.auto.commit"] = "true",

        // The end of a partition may be a transaction's marker, which no message tells of.
        ["enable.partition.eof"] = "true",
        ["statistics.interval.ms"] = "1000",
    };

    private static readonly Dictionary<string, string> FixedForProducer = new() { ["acks"] = "all" };

    // Other names of the fixed settings, and settings that would change what a delivery means.
    private static readonly string[] Unavailable = ["request.required.acks", "auto.commit.enable", "transactional.id"];

    private readonly Dictionary<string, string> _given;

    /// <param name="brokers">Those of --brokers, which take the place of the file's.</param>
    /// <param name="group">The consumer group.</param>
    /// <param name="file">The path of a file of librdkafka's properties.</param>
    public KafkaSettings(string? brokers, string group, string? file)
    {
        Group = group;
        _given = file is null ? [] : Read(file);
        if (brokers is not null)
        {
            _given["bootstrap.servers"] = brokers;
        }

        if (string.IsNullOrWhiteSpace(_given.GetValueOrDefault("bootstrap.servers")))
        {
            throw new UsageException("give --brokers, or bootstrap.servers in --kafka-config");
        }
    }

    public string Group { get; }

    public Dictionary<string, string> ForConsumer()
    {
        Dictionary<string, string> defaults = new()
        {
            ["group.id"] = Group,
            ["auto.commit.interval.ms"] = "200",

            // A partition that is resumed, or whose queue has emptied, waits this long for its next fetch.
            ["fetch.wait.max.ms"] = "100",
            ["fetch.queue.backoff.ms"] = "100",
        };

        // Under the newer protocol the broker assigns, and the client refuses a strategy.
        if (_given.GetValueOrDefault("group.protocol") != "consumer")
        {
            defaults["partition.assignment.strategy"] = "cooperative-sticky";
        }

        return Merge(defaults, FixedForConsumer);
    }

    public Dictionary<string, string> ForProducer() => Merge(
        new()
        {
            // The broker alone judges the size of a dead letter.
            ["message.max.bytes"] = "1000000000",
            ["message.timeout.ms"] = "30000",
            ["linger.ms"] = "1",
        },
        FixedForProducer);

    // No error quotes a value, which may be a password.
    private static Dictionary<string, string> Read(string file)
    {
        string[] lines;
        try
        {
            lines = File.ReadAllLines(file);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new UsageException($"--kafka-config {file}: {exception.Message}", exception);
        }

        Dictionary<string, string> settings = [];
        foreach ((int index, string line) in lines.Select(line => line.Trim()).Index())
        {
            if (line is "" or ['#', ..])
            {
                continue;
            }

            string[] parts = line.Split('=', 2, StringSplitOptions.TrimEntries);
            string? fault = parts is not [[_, ..] name, var value] ? "it is not NAME=VALUE"
                : Fault(name, value) ?? (settings.TryAdd(name, value) ? null : $"{name} is set twice");
            if (fault is not null)
            {
                throw new UsageException($"--kafka-config {file}, line {index + 1}: {fault}");
            }
        }

        return settings;
    }

    private static string? Fault(string name, string value)
    {
        // librdkafka takes a topic's setting with this prefix too.
        string plain = name.StartsWith("topic.", StringComparison.Ordinal) ? name["topic.".Length..] : name;
        string? required = FixedForConsumer.GetValueOrDefault(plain) ?? FixedForProducer.GetValueOrDefault(plain);
        return plain == "group.id" ? "give the group with --group"
            : required is not null && value != required ? $"{name} is always {required} in this tool"
            : Unavailable.Contains(plain) || plain.StartsWith("dotnet.", StringComparison.Ordinal)
                ? $"{name} cannot be set in this tool"
            : null;
    }

    private Dictionary<string, string> Merge(Dictionary<string, string> defaults, Dictionary<string, string> required)
    {
        (defaults["client.id"], defaults["allow.auto.create.topics"]) = ("riskgrpc-kafka", "false");
        foreach ((string name, string value) in _given.Concat(required))
        {
            defaults[name] = value;
        }

        return defaults;
    }
}
