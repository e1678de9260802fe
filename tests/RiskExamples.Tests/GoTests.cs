namespace RiskGrpc.Examples.Tests;

public sealed class GoTests(GoExample example) : TradingExampleTests(example), IClassFixture<GoExample>;

public sealed class GoExample() : Example("go")
{
    protected override async Task<string[]> BuildAsync()
    {
        await MakeAsync();
        return [Path.Combine(Folder, "risk")];
    }
}
