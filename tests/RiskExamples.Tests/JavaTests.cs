using RiskGrpc.Testing;

namespace RiskGrpc.Examples.Tests;

public sealed class JavaTests(JavaExample example) : TradingExampleTests(example), IClassFixture<JavaExample>;

public sealed class JavaExample() : Example("java")
{
    protected override async Task<string[]> BuildAsync()
    {
        var java = Prerequisite.Program("java");
        await MakeAsync();

        // These start it sooner, and leave no file behind when it is killed.
        return [java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-jar", "bin/risk.jar"];
    }
}
