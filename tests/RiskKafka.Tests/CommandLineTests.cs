using System.Text.Json;
using RiskGrpc.Cli;

namespace RiskGrpc.Kafka.Tests;

public sealed class CommandLineTests
{
    private const string Required = "--topic t --group g --dead-letter-topic d";

    [Theory]
    [InlineData("--topic t --group g", "'--dead-letter-topic' is required")]
    [InlineData($"{Required} --topc u", "unknown argument --topc")]
    [InlineData($"{Required} --feed a --book b", "give --feed or --book, not both")]
    [InlineData($"{Required} --topic d", "--dead-letter-topic cannot be a --topic")]
    [InlineData($"{Required} --topic ^t.*", "\"^t.*\" is not a topic's name")]
    [InlineData($"{Required} --format avro", "'avro' not recognized")]
    [InlineData($"{Required} --metrics-port 70000", "--metrics-port takes 0 to 65535")]
    [InlineData($"{Required} --metrics-host here", "--metrics-host takes an IP address")]
    [InlineData(Required, "give --brokers")]
    public void A_mistake_is_named(string arguments, string message) => Assert.Contains(
        message,
        Assert.Throws<UsageException>(() =>
        {
            var options = new Options(arguments.Split(' '));
            options.Check();
            return (options.MetricsAddress, options.ReadKafkaSettings());
        }).Message);

    [Theory]
    [InlineData("sasl.password hunter2", "line 2: it is not NAME=VALUE")]
    [InlineData("sasl.password=hunter2\nsasl.password=hunter2", "line 3: sasl.password is set twice")]
    [InlineData("isolation.level=read_uncommitted", "isolation.level is always read_committed")]
    [InlineData("topic.auto.offset.reset=latest", "topic.auto.offset.reset is always error")]
    [InlineData("request.required.acks=0", "request.required.acks cannot be set")]
    [InlineData("sasl.pasword=hunter2", "No such configuration property: \"sasl.pasword\"")]
    public async Task A_bad_setting_is_named_without_its_value(string lines, string message)
    {
        await using var rig = await Rig.StartAsync();
        var tool = rig.StartTool("--kafka-config", rig.Server.Scratch.Write("bad", $"# A comment.\n{lines}"));
        string failure = await tool.FailureAsync();
        Assert.Contains(message, failure);
        Assert.DoesNotContain("hunter2", failure + tool.Log);
    }

    [Fact]
    public async Task The_settings_reach_Kafka()
    {
        await using var rig = await Rig.StartAsync();
        rig.Settings.AddRange("security.protocol=sasl_plaintext", "sasl.mechanism=SCRAM-SHA-512");
        rig.Settings.AddRange("sasl.username=risk", "sasl.password=hunter2");

        // The mock cluster has no SASL, so the attempt is all that can be seen.
        var tool = rig.StartTool();
        await tool.LogsAsync("SASL");
        Assert.DoesNotContain("hunter2", tool.Log);
    }

    [Fact]
    public async Task Kafkas_newer_group_protocol_can_be_chosen()
    {
        await using var rig = await Rig.StartAsync();
        rig.Settings.Clear();
        rig.Settings.Add("group.protocol=consumer");
        await rig.SendLossesAsync("a", 1);
        await rig.StartTool().ShowsAsync("riskgrpc_kafka_blocked", 0);
        await rig.ExpectAsync("a", 1);
    }

    [Fact]
    public async Task The_process_says_that_a_topic_is_missing_and_exits_with_2()
    {
        await using var rig = await Rig.StartAsync();
        await using var tool = rig.StartProcess("--dead-letter-topic", "missing");
        Assert.Equal(2, await tool.WaitForExitAsync());
        Assert.Contains("riskgrpc-kafka: topic \"missing\": Broker: Unknown topic", tool.Error);
    }

    [Fact]
    public async Task The_process_reaches_a_server_with_TLS_and_a_key_and_commits_on_SIGTERM()
    {
        var authority = new TestAuthority();
        using var folder = new TemporaryDirectory();
        await using var rig = await Rig.StartAsync(
            configure: server => (server.TlsCert, server.TlsKey) = authority.WriteServer(folder));
        string key = await rig.Server.CreateKeyAsync("kafka", "write");
        rig.Settings.Add("auto.commit.interval.ms=3600000");
        await rig.SendAsync(Rig.Json("a", 1), """{"feed": "a", "losses": ["NaN"]}""");

        await using var tool = ToolProcess.Start(
            rig.Arguments("--ca-cert", authority.WriteRoot(folder), "--log-format", "json"),
            new Dictionary<string, string> { ["RISKGRPC_KEY"] = key },
            RunningTool.Path);
        await Eventually.TrueAsync(() => tool.Error.Contains("losses[0] is NaN") || tool.HasEnded);
        Assert.Equal(0, await tool.TerminateAsync());
        Assert.Equal(2, await rig.CommittedAsync());
        Assert.All(tool.Error.TrimEnd().Split('\n'), line => JsonDocument.Parse(line).Dispose());
    }
}
