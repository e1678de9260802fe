using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class ReaderInterfaceTests
{
    [Fact]
    public void The_commands_know_nothing_of_how_bytes_become_cells_and_tables()
    {
        using var tool = new PEReader(File.OpenRead(typeof(Dispatcher).Assembly.Location));
        var metadata = tool.GetMetadataReader();
        var used = metadata.TypeReferences.Select(type => metadata.GetString(metadata.GetTypeReference(type).Namespace))
            .Where(name => name.StartsWith("RiskGrpc.Files", StringComparison.Ordinal));
        Assert.Equal(
            ["RiskGrpc.Files", "RiskGrpc.Files.Flags", "RiskGrpc.Files.Input", "RiskGrpc.Files.Samples"],
            used.Distinct().Order());
    }
}
