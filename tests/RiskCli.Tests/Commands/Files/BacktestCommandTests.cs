using System.Text.Json;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

// At 0.9 the VaR of four samples is their maximum, which only 5 and 9 exceed: 2 exceptions in 6 forecasts.
public sealed class BacktestCommandTests
{
    private const string Losses = "loss\n4\n1\n2\n3\n5\n1\n2\n9\n3\n1\n";
    private const string Flags = "--window 4 --level 0.9";

    [Fact]
    public async Task The_json_has_each_test_under_its_fixed_name()
    {
        using var json = JsonDocument.Parse((await Piped.RunAsync(Losses, $"backtest - {Flags} --json")).Out);
        var result = json.RootElement;
        var kupiec = 2 * ((2 * Math.Log(1.0 / 3 / 0.1)) + (4 * Math.Log(2.0 / 3 / 0.9)));
        Assert.Equal((6, 2), (result.GetProperty("forecasts").GetInt32(), result.GetProperty("exceptions").GetInt32()));
        Assert.Equal("amber", result.GetProperty("zone").GetString());
        Assert.Equal(kupiec, result.GetProperty("kupiec").GetProperty("statistic").GetDouble(), 1e-12);
        Assert.Equal(1 - (((5.0 / 4) + (9.0 / 5)) / 0.6), result.GetProperty("acerbiSzekelyZ2").GetDouble(), 1e-12);
        Assert.InRange(result.GetProperty("christoffersen").GetProperty("pValue").GetDouble(), 0, 1);
        Assert.True(result.TryGetProperty("eValue", out _));
    }

    [Fact]
    public async Task The_table_sets_the_exceptions_beside_their_expected_number() => Assert.Contains(
        "exceptions: 2, expected 0.6; zone: amber", (await Piped.RunAsync(Losses, $"backtest - {Flags}")).Out);

    [Fact]
    public async Task A_feed_gives_the_result_of_its_file()
    {
        await using var server = await TestServer.StartAsync();
        await Piped.From(Losses).RunAsync(server, "push - --feed f");
        var ofFeed = Assert.Single(await server.JsonOfAsync<BacktestResponse>($"backtest --feed f {Flags}"));
        (ofFeed.FeedId, ofFeed.Revision) = ("", 0);
        Assert.Equal(await Piped.JsonOfAsync<BacktestResponse>(Losses, $"backtest - {Flags}"), ofFeed);
    }

    [Theory]
    [InlineData("--window 10 --level 0.9", "needs more samples")]
    [InlineData("--window 4 --level 99", "did you mean 0.99?")]
    public Task A_mistake_gives_status_2_and_one_line(string flags, string message) =>
        Piped.RunAsync(Losses, $"backtest - {flags}").ShouldFail(2, message);

    [Fact]
    public async Task Reported_forecasts_stay_positive_and_in_line_in_a_file_of_profits_that_runs_newest_first()
    {
        const string File = "date,pnl,var\n2024-01-04,-3,9\n2024-01-03,-8,5\n2024-01-02,4,5\n2024-01-01,-99,\n";
        var run = await Piped.RunAsync(File, "backtest - --kind pnl --var-column var --level 0.9");
        Assert.Contains("pnl: 3 forecasts at 0.9, as reported", run.Out);
        Assert.Matches(@"2024-01-03 +2 +8 +5", run.Out);
        Assert.Contains("the forecasts start on line 4", run.Error);
    }

    [Theory]
    [InlineData("1,2\n1,\n1,2", "--var-column v", "line 3")]
    [InlineData("1,2\n1,inf", "--var-column v", "line 3")]
    [InlineData("1,2\n1,2", "--es-column v", "--es-column needs --var-column")]
    [InlineData("1,2\n1,2", "--last 1", "--window is required")]
    public Task Forecasts_that_are_missing_or_not_finite_are_refused(string rows, string flags, string message) =>
        Piped.RunAsync($"loss,v\n{rows}\n", $"backtest - --column loss --level 0.9 {flags}").ShouldFail(2, message);

    // Every loss of a rising series is an exception, and none of a falling one.
    [Fact]
    public async Task The_regulators_zone_stands_beside_that_of_the_whole_history()
    {
        var losses = $"{Piped.Counting(104)}{string.Join('\n', Enumerable.Range(1, 250).Select(t => -t))}\n";
        var table = (await Piped.RunAsync(losses, $"backtest - {Flags}")).Out;
        Assert.Contains("exceptions: 100, expected 35; zone: red", table);
        Assert.Contains("in the last 250, as a regulator counts: 0, expected 25; zone: green", table);
    }
}
