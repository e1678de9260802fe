using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class BreakdownCommandTests
{
    // The sums are 6, 2, 10 and -3, so es(0.5) is the mean of the first and third days.
    private const string Positions = "date,desk,trade,loss\n"
        + "2024-01-15,rates,a,1\n2024-01-16,rates,a,7\n2024-01-17,rates,a,4\n2024-01-18,rates,a,0\n"
        + "2024-01-15,rates,b,2\n2024-01-16,rates,b,1\n2024-01-17,rates,b,0\n2024-01-18,rates,b,-1\n"
        + "2024-01-15,fx,c,3\n2024-01-16,fx,c,-6\n2024-01-17,fx,c,6\n2024-01-18,fx,c,-2\n";

    private const string Line = "breakdown - --position-column desk --position-column trade -m es(0.5)";

    [Fact]
    public async Task A_long_file_is_broken_down_as_by_hand()
    {
        var answer = await Piped.JsonOfAsync<BreakdownResponse>(Positions, Line);
        Assert.Equal((8, 2.5), (answer.Value, answer.Diversification));
        Assert.Equal(
            [("fx", 4.5, 4.5, 2), ("rates", 6, 3.5, 3.5)],
            answer.Parts.Select(part => (part.Name, part.Standalone, part.Contribution, part.Incremental)));
    }

    [Fact]
    public async Task A_node_shows_its_children_with_the_largest_contribution_first()
    {
        var run = await Piped.RunAsync(Positions, $"{Line} --node rates");
        Assert.Contains(
            """
            es(0.5) of rates: 6

            part  positions  standalone  contribution  incremental
            a             1         5.5           5.5          4.5
            b             1         1.5           0.5          0.5
            """,
            run.Out);
    }

    [Fact]
    public async Task A_missing_cell_counts_zero_with_a_remark()
    {
        var run = await Piped.RunAsync("a,b\n1.5,\n2.5,6\n", "breakdown - -m mean");
        Assert.Contains("mean of all positions: 5\n", run.Out);
        Assert.Contains("position \"b\" has no value on line 2; a missing cell counts as a loss of 0", run.Error);
    }

    [Theory]
    [InlineData(Positions, Line + " --node ratse", "no node \"ratse\"; did you mean rates?")]
    [InlineData(Positions, "breakdown - --position-column desk", "position \"rates\" already has a row for 2024-01-15")]
    [InlineData("a,a/b\n1.5,2.5\n", "breakdown -", "position \"a")]
    [InlineData("a\n1.5\n", "breakdown - -m es(97.5)", "did you mean es(0.975)")]
    [InlineData("a\n1e55\n", "breakdown -", "position \"a\"")]
    public Task A_mistake_is_named(string text, string line, string message) =>
        Piped.RunAsync(text, line).ShouldFail(2, message);
}
