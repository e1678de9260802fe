using RiskGrpc.Testing;

namespace RiskGrpc.Files.Tests;

public sealed class ArchitectureTests
{
    [Fact]
    public void Each_folder_uses_only_those_before_it() => Assert.Empty(
        Layers.Violations("src/RiskFiles", "Values", "Input", "Sources", "Tables", "Samples", "Flags", "."));
}
