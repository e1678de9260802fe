using RiskGrpc.Testing;

namespace RiskGrpc.Core.Tests;

public sealed class ArchitectureTests
{
    private static readonly string[] Folders =
    [
        "Numerics Notation", "Trees", "Distributions", "Windows", "Laws", "Orders Measures", "Models", "Expressions",
        "Backtests Books",
    ];

    [Fact]
    public void Each_folder_uses_only_the_folders_before_it() =>
        Assert.Equal("", string.Join('\n', Layers.Violations("src/RiskCore", Folders)));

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
