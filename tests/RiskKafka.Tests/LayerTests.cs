namespace RiskGrpc.Kafka.Tests;

public sealed class LayerTests
{
    [Fact]
    public void Each_folder_uses_only_those_before_it() =>
        Assert.Empty(Layers.Violations("src/RiskKafka", "Model", "Cluster", "Targets", "Partitions", "Hosting", "."));
}
