using RiskGrpc.Testing;

namespace RiskGrpc.Server.Tests;

public sealed class ArchitectureTests
{
    [Fact]
    public void Each_layer_uses_only_those_before_it() => Assert.Empty(Layers.Violations(
        "src/RiskServer",
        "Model",
        "Storage",
        "Log",
        "Queries",
        "Limits",
        "Feeds Books",
        "Services",
        "Access",
        "Metrics",
        "Rpc",
        "Http",
        "Dashboard",
        "Hosting"));
}
