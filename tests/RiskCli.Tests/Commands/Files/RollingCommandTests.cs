using RiskGrpc.Testing;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class RollingCommandTests
{
    private const string Losses = "date,loss\n1969-12-31,1\n2024-01-02,4\n2024-01-03,4\n2024-01-04,2.5\n";
    private const string Flags = "--window 2 -m stop_loss(2,1) -m kurtosis";

    [Fact]
    public async Task Each_full_window_is_a_row_and_an_absent_value_is_empty_with_a_remark()
    {
        var run = await Piped.RunAsync(Losses, $"rolling - {Flags}");
        Assert.Equal(
            """
            index,time_utc,"stop_loss(2,1)","kurtosis"
            1,2024-01-02T00:00:00Z,1,1
            2,2024-01-03T00:00:00Z,2,
            3,2024-01-04T00:00:00Z,1.25,1

            """,
            run.Out,
            ignoreLineEndingDifferences: true);
        Assert.Contains("kurtosis has a note on 1 of the rows, first at index 2: constant losses", run.Error);
    }

    [Fact]
    public async Task A_feed_gives_the_rows_of_its_file()
    {
        await using var server = await TestServer.StartAsync();
        await Piped.From(Losses).RunAsync(server, "push - --feed f");
        var ofFeed = await Piped.From("").RunAsync(server, $"rolling --feed f {Flags} --step 2");
        Assert.Equal((await Piped.RunAsync(Losses, $"rolling - {Flags} --step 2")).Out, ofFeed.Out);
        Assert.Equal(3, ofFeed.Out.Count(letter => letter == '\n'));
    }

    [Theory]
    [InlineData("--window 5 -m max", "there are 4")]
    [InlineData("--window 2 -m max --step 0", "--step takes")]
    public Task A_mistake_gives_status_2_and_no_rows(string flags, string message) =>
        Piped.RunAsync(Losses, $"rolling - {flags}").ShouldFail(2, message);
}
