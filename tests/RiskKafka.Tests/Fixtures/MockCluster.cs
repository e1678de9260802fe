using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;

namespace RiskGrpc.Kafka.Tests;

/// <summary>librdkafka's mock cluster: brokers in this process, which speak Kafka's protocol on loopback.</summary>
internal sealed class MockCluster : IDisposable
{
    private const string Library = "librdkafka";
    private const int BrokerCount = 3, AllBrokers = -1;
    private const short ProduceRequest = 0;

    private readonly nint _owner;
    private readonly nint _cluster;

    // The package has a build for each kind of Linux, of which only some load on a given one.
    static MockCluster() => NativeLibrary.SetDllImportResolver(
        typeof(MockCluster).Assembly,
        (name, assembly, path) => new[] { name, $"centos8-{name}", $"alpine-{name}" }
            .Select(build => NativeLibrary.TryLoad(build, assembly, path, out nint handle) ? handle : 0)
            .FirstOrDefault(handle => handle != 0));

    public MockCluster()
    {
        nint settings = rd_kafka_conf_new();
        Assert.Equal(0, rd_kafka_conf_set(settings, C("test.mock.num.brokers"), C($"{BrokerCount}"), 0, 0));
        Assert.Equal(0, rd_kafka_conf_set(settings, C("log_level"), C("0"), 0, 0));
        _owner = rd_kafka_new(0, settings, 0, 0);
        _cluster = rd_kafka_handle_mock_cluster(_owner);
        rd_kafka_mock_group_initial_rebalance_delay_ms(_cluster, 0);
        rd_kafka_mock_set_controller_id(_cluster, 1);
        Brokers = Marshal.PtrToStringUTF8(rd_kafka_mock_cluster_bootstraps(_cluster))!;
    }

    public string Brokers { get; }

    public void CreateTopic(string topic, int partitions) =>
        Check(rd_kafka_mock_topic_create(_cluster, C(topic), partitions, BrokerCount));

    public void DeleteTopic(string topic) => Check(rd_kafka_mock_topic_delete(_cluster, C(topic)));

    /// <summary>Does what retention does.</summary>
    public void DeleteBefore(string topic, int partition, long offset) =>
        Check(rd_kafka_mock_partition_delete_records(_cluster, C(topic), partition, offset));

    public void TakeDown() => Check(rd_kafka_mock_broker_set_down(_cluster, AllBrokers));

    public void BringUp() => Check(rd_kafka_mock_broker_set_up(_cluster, AllBrokers));

    /// <summary>Refuses to store messages, until <see cref="AcceptMessages"/>.</summary>
    public void RefuseMessages(ErrorCode error) =>
        rd_kafka_mock_push_request_errors_array(_cluster, ProduceRequest, 1000, [.. Enumerable.Repeat(error, 1000)]);

    public void AcceptMessages() => rd_kafka_mock_clear_request_errors(_cluster, ProduceRequest);

    public void Dispose() => rd_kafka_destroy(_owner);

    private static byte[] C(string text) => Encoding.UTF8.GetBytes(text + '\0');

    private static void Check(ErrorCode outcome) => Assert.Equal(ErrorCode.NoError, outcome);

    [DllImport(Library)]
    private static extern nint rd_kafka_conf_new();

    [DllImport(Library)]
    private static extern int rd_kafka_conf_set(nint settings, byte[] name, byte[] value, nint error, nuint errorSize);

    [DllImport(Library)]
    private static extern nint rd_kafka_new(int type, nint settings, nint error, nuint errorSize);

    [DllImport(Library)]
    private static extern void rd_kafka_destroy(nint client);

    [DllImport(Library)]
    private static extern nint rd_kafka_handle_mock_cluster(nint client);

    [DllImport(Library)]
    private static extern nint rd_kafka_mock_cluster_bootstraps(nint cluster);

    [DllImport(Library)]
    private static extern void rd_kafka_mock_group_initial_rebalance_delay_ms(nint cluster, int delay);

    [DllImport(Library)]
    private static extern void rd_kafka_mock_set_controller_id(nint cluster, int broker);

    [DllImport(Library)]
    private static extern ErrorCode rd_kafka_mock_topic_create(nint cluster, byte[] topic, int partitions, int copies);

    [DllImport(Library)]
    private static extern ErrorCode rd_kafka_mock_topic_delete(nint cluster, byte[] topic);

    [DllImport(Library)]
    private static extern ErrorCode rd_kafka_mock_partition_delete_records(
        nint cluster, byte[] topic, int partition, long before);

    [DllImport(Library)]
    private static extern ErrorCode rd_kafka_mock_broker_set_down(nint cluster, int broker);

    [DllImport(Library)]
    private static extern ErrorCode rd_kafka_mock_broker_set_up(nint cluster, int broker);

    [DllImport(Library)]
    private static extern void rd_kafka_mock_push_request_errors_array(
        nint cluster, short request, nuint count, ErrorCode[] errors);

    [DllImport(Library)]
    private static extern void rd_kafka_mock_clear_request_errors(nint cluster, short request);
}
