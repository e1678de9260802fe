using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class MeasuresCommandTests
{
    [Fact]
    public async Task The_list_is_the_catalogue_that_a_server_describes()
    {
        await using var server = await TestServer.StartAsync();
        var catalogue = (await server.Rpc.DescribeMeasuresAsync(new())).Measures;

        var list = await ToolRun.OutputOfAsync("measures");
        var json = await ToolRun.OutputOfAsync("measures", "--json");

        Assert.NotEmpty(catalogue);
        Assert.Equal(catalogue, Against.Messages<MeasureDescription>(json));
        Assert.All(catalogue, measure => Assert.Contains($"  {measure.Signature}", list));
    }

    [Fact]
    public async Task An_expression_that_is_not_monotone_is_said_not_to_be_and_why()
    {
        // Han, Wang and Wu: the mean plus the whole mean absolute deviation is not monotone, but plus half of it is.
        var pages = await ToolRun.OutputOfAsync(
            "measures", "mean_deviation(mad, linear(1))", "mean_deviation(mad, linear(0.5))");

        Assert.Matches(@"(?s)linear\(1\)\).*  monotone +no +\w.*linear\(0.5\)\).*  monotone +yes +\w", pages);
    }

    [Fact]
    public async Task A_misspelt_or_malformed_measure_exits_with_2()
    {
        await ToolRun.OfAsync("measures", "lookbak").ShouldFail(2, "did you mean lookback?");
        await ToolRun.OfAsync("measures", "mean", "es(97.5)").ShouldFail(2, "did you mean es(0.975)?");
    }
}
