using RiskGrpc.Testing;

namespace RiskGrpc.SystemTests;

/// <summary>These share a process, since starting the compiler costs more than any of them.</summary>
public sealed class ArchitectureTests
{
    [Theory]
    [InlineData(
        "src/RiskCore",
        "Numerics Notation, Trees, Distributions, Windows, Laws, Orders Measures, Models, Expressions, "
        + "Backtests Books")]
    [InlineData("src/RiskFiles", "Values, Input, Sources, Tables, Samples, Flags, .")]
    [InlineData(
        "src/RiskServer",
        "Model, Storage, Log, Queries, Limits, Feeds Books, Services, Access, Metrics, Rpc, Http, Dashboard, Hosting")]
    public void Each_folder_uses_only_the_folders_before_it(string project, string order) =>
        Assert.Equal("", string.Join('\n', Layers.Violations(project, order.Split(", "))));

    [Fact]
    public void The_check_finds_upward_and_sideways_uses_and_stray_files()
    {
        var sources = new Dictionary<string, string>
        {
            ["Low/A.cs"] = "class A { Func<int> Size = () => B.Size; }",
            ["Left/B.cs"] = "class B : A { public const int Size = 1; }",
            ["Right/C.cs"] = "class C { List<B> Items; }",
            ["Stray/D.cs"] = "class D;",
        };

        Assert.Equal(
            [
                "Stray/D.cs is in no layer", "Low/A.cs uses B of Left", "Low/A.cs uses Size of Left",
                "Right/C.cs uses B of Left",
            ],
            Layers.Violations(sources, "Low", "Left Right"));
    }
}
