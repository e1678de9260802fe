using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace RiskGrpc.Files.Tests;

public sealed class ArchitectureTests
{
    private const string Root = "RiskGrpc.Files";

    // The types beside the folders, such as LossFile, come last.
    private static readonly string[] Order = [".Values", ".Input", ".Sources", ".Tables", ".Samples", ".Flags", ""];

    [Fact]
    public void Each_folder_uses_only_those_before_it()
    {
        var types = new ArchLoader().LoadAssembly(typeof(LossFile).Assembly).Build().Types.Where(IsOurs).ToList();
        Assert.Equal(Enumerable.Range(0, Order.Length), types.Select(Rank).Distinct().Order());
        Assert.Empty(
            from type in types
            from used in type.Dependencies.Select(dependency => dependency.Target).Distinct()
            where IsOurs(used) && Rank(used) > Rank(type)
            select $"{type.FullName} uses {used.FullName}");
    }

    private static bool IsOurs(IType type) => type.FullName.StartsWith($"{Root}.", StringComparison.Ordinal);

    private static int Rank(IType type) => Array.IndexOf(Order, type.Namespace.FullName[Root.Length..]);
}
