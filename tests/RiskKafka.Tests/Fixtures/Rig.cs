using System.Text;
using Confluent.Kafka;
using Grpc.Core;
using RiskGrpc.Server;

namespace RiskGrpc.Kafka.Tests;

/// <summary>A mock cluster with a topic and its dead-letter topic, and a real server.</summary>
internal sealed class Rig : IAsyncDisposable
{
    public const string Topic = "losses", DeadLetterTopic = "losses.dead", Group = "risk";

    private readonly List<RunningTool> _tools = [];
    private IProducer<byte[]?, byte[]?> _producer;

    private Rig(TestServer server, int partitions)
    {
        Server = server;
        Cluster.CreateTopic(Topic, partitions);
        Cluster.CreateTopic(DeadLetterTopic, 1);
        _producer = NewProducer();
    }

    public MockCluster Cluster { get; } = new();

    public TestServer Server { get; }

    /// <summary>The tool's --kafka-config. The mock cluster takes about a session's timeout to rebalance.</summary>
    public List<string> Settings { get; } =
        ["session.timeout.ms=2000", "heartbeat.interval.ms=100", "reconnect.backoff.max.ms=200"];

    public static async Task<Rig> StartAsync(int partitions = 1, Action<RiskServerOptions>? configure = null) =>
        new(await TestServer.StartAsync(configure), partitions);

    public static string Json(string feed, double loss) => $$"""{"feed": "{{feed}}", "losses": [{{loss}}]}""";

    public static double[] Numbers(int from, int count) => [.. Enumerable.Range(from, count).Select(n => (double)n)];

    public IProducer<byte[]?, byte[]?> NewProducer(string? transactionalId = null) =>
        new ProducerBuilder<byte[]?, byte[]?>(new ProducerConfig
        {
            BootstrapServers = Cluster.Brokers,
            EnableIdempotence = true,
            TransactionalId = transactionalId,
            ReconnectBackoffMaxMs = 200,
        }).SetLogHandler((_, _) => { }).Build();

    public void RecreateTopic()
    {
        _producer.Dispose();
        Cluster.DeleteTopic(Topic);
        Cluster.CreateTopic(Topic, 1);
        _producer = NewProducer();
    }

    public Task SendAsync(params IEnumerable<string> values) => SendAsync(0, values);

    public Task SendAsync(int partition, params IEnumerable<string> values) => SendAsync(
        partition, values.Select(value => new Message<byte[]?, byte[]?> { Value = Encoding.UTF8.GetBytes(value) }));

    public Task SendAsync(int partition, params IEnumerable<Message<byte[]?, byte[]?>> messages) => Task.WhenAll(
        messages.Select(message => _producer.ProduceAsync(new TopicPartition(Topic, partition), message)));

    public Task SendLossesAsync(string feed, params IEnumerable<double> losses) =>
        SendAsync(losses.Select(loss => Json(feed, loss)));

    /// <summary>A command line for this rig. An option that is given takes the place of the usual one.</summary>
    public string[] Arguments(params string[] given)
    {
        (string Name, string Value)[] usual =
        [
            ("--brokers", Cluster.Brokers), ("--topic", Topic), ("--group", Group),
            ("--dead-letter-topic", DeadLetterTopic), ("--server", Server.GrpcAddress.ToString()),
            ("--metrics-port", "0"),
            ("--kafka-config", Server.Scratch.Write($"{Guid.NewGuid()}.properties", string.Join('\n', Settings))),
        ];
        var kept = usual.ExceptBy(given, option => option.Name);
        return [.. kept.SelectMany(option => new[] { option.Name, option.Value }), .. given];
    }

    public RunningTool StartTool(params string[] arguments)
    {
        _tools.Add(new(Arguments(arguments)));
        return _tools[^1];
    }

    /// <summary>Sends losses, and runs the tool until it has stored them.</summary>
    public async Task StoreAndStopAsync(string feed, params double[] losses)
    {
        await SendLossesAsync(feed, losses);
        RunningTool tool = StartTool();
        await tool.ShowsAsync(RunningTool.Messages("stored"), losses.Length);
        await tool.StopAsync();
    }

    public ToolProcess StartProcess(params string[] arguments) =>
        ToolProcess.Start(Arguments(arguments), tool: RunningTool.Path);

    /// <summary>The samples of a feed; none if it is missing.</summary>
    public async Task<List<double>> LossesAsync(string feed)
    {
        try
        {
            return await Server.Rpc.ExportAsync(feed);
        }
        catch (RpcException failure) when (failure.StatusCode == StatusCode.NotFound)
        {
            return [];
        }
    }

    /// <summary>Waits until a feed has as many samples as these, and requires that they are these.</summary>
    public async Task ExpectAsync(string feed, params double[] losses)
    {
        await Eventually.TrueAsync(
            async () => (await LossesAsync(feed)).Count >= losses.Length, $"{feed} has {losses.Length} samples");
        Assert.Equal(losses, await LossesAsync(feed));
    }

    /// <summary>All that the dead-letter topic has now.</summary>
    public Task<List<DeadLetter>> DeadLettersAsync() => WithConsumerAsync("reader", consumer =>
    {
        consumer.Assign(new TopicPartitionOffset(DeadLetterTopic, 0, Offset.Beginning));
        List<DeadLetter> letters = [];
        while (consumer.Consume(Eventually.Patience) is var record && !record.IsPartitionEOF)
        {
            letters.Add(new(record.Message));
        }

        return letters;
    });

    /// <summary>The sum of the group's offsets for the first partitions.</summary>
    public Task<long> CommittedAsync(int partitions = 1) => WithConsumerAsync(Group, consumer => consumer
        .Committed(Enumerable.Range(0, partitions).Select(n => new TopicPartition(Topic, n)), Eventually.Patience)
        .Sum(committed => Math.Max(0, committed.Offset.Value)));

    /// <summary>Commits an offset with no metadata, as kafka-consumer-groups --reset-offsets does.</summary>
    public Task ResetOffsetAsync(long offset, string group = Group) => WithConsumerAsync(group, consumer =>
    {
        // The mock cluster takes a commit for a group that it knows only from a member.
        consumer.Subscribe(Topic);
        while (consumer.Assignment.Count == 0)
        {
            consumer.Consume(TimeSpan.FromMilliseconds(10));
        }

        consumer.Commit([new TopicPartitionOffset(Topic, 0, offset)]);
        consumer.Close();
        return offset;
    });

    public async ValueTask DisposeAsync()
    {
        try
        {
            await Task.WhenAll(_tools.Select(tool => tool.StopAsync()));
        }
        finally
        {
            _tools.ForEach(tool => tool.Dispose());
            _producer.Dispose();
            Cluster.Dispose();
            await Server.DisposeAsync();
        }
    }

    // A consumer's calls block, so they get a thread of their own.
    private Task<T> WithConsumerAsync<T>(string group, Func<IConsumer<byte[]?, byte[]?>, T> use) =>
        Task.Factory.StartNew(
            () =>
            {
                using var consumer = new ConsumerBuilder<byte[]?, byte[]?>(new ConsumerConfig
                {
                    BootstrapServers = Cluster.Brokers,
                    GroupId = group,
                    EnableAutoCommit = false,
                    EnablePartitionEof = true,
                    FetchWaitMaxMs = 10,
                    SessionTimeoutMs = 2000,
                    HeartbeatIntervalMs = 100,
                    PartitionAssignmentStrategy = PartitionAssignmentStrategy.CooperativeSticky,
                }).SetLogHandler((_, _) => { }).Build();
                return use(consumer);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default).WaitAsync(Eventually.Patience);
}
