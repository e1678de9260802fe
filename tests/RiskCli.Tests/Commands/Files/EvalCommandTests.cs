using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

// The expected values are worked out by hand from the definitions.
public sealed class EvalCommandTests
{
    private const string Book = """
        date,a,b,vix,w
        2024-01-15,1,2,10,1
        2024-01-16,3,4,12,1
        2024-01-17,5,6,20,2
        2024-01-18,7,12,30,4

        """;

    [Theory]
    [InlineData("-m mean -m es(0.5)", 4, 6)]
    [InlineData("--kind pnl -m mean -m es(0.5)", -4, -2)]
    [InlineData("--kind price -m var(0.01) -m var(0.99)", -2, -0.4)]
    [InlineData("--weight-column w -m mean -m es(0.5)", 5.25, 7)]
    [InlineData("--window 2 -m mean -m var(0.01)", 6, 5)]
    [InlineData("--state-column vix --cuts 15 -m environment(mean,es(0.5)) -m environment(es(0.5),mean)", 6, 5)]
    public async Task Each_option_changes_the_numbers_as_it_says(string flags, double first, double second)
    {
        var feed = Assert.Single((await Piped.JsonOfAsync<Report>(Book, $"eval - --column a {flags}")).Feeds);
        Assert.Equal(first, feed.Estimates[0].Value, 1e-12);
        Assert.Equal(second, feed.Estimates[1].Value, 1e-12);
    }

    [Theory]
    [InlineData("--kind price -m max_drawdown", true)]
    [InlineData("--kind price -m max_drawdown(compounded)", false)]
    [InlineData("--kind pnl -m max_drawdown", false)]
    public async Task A_drawdown_of_summed_returns_points_to_the_compounded_one(string flags, bool remarks)
    {
        var run = await Piped.RunAsync("x\n80\n40\n20\n", $"eval - {flags}");
        Assert.Equal((0, remarks), (run.Status, run.Error.Contains("compounded", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_long_file_has_a_feed_for_each_value_in_order_of_first_appearance()
    {
        const string Text = "desk,a,b\nrates,1,10\nfx,2,20\nrates,3,30\n";
        var one = await Piped.JsonOfAsync<Report>(Text, "eval - --feed-column desk --column a -m mean --window 1");
        Assert.Equal([("rates", 3), ("fx", 2)], one.Feeds.Select(feed => (feed.Feed, feed.Estimates[0].Value)));
        var both = await Piped.JsonOfAsync<Report>(Text, "eval - --feed-column desk -m mean");
        Assert.Equal(
            [("rates/a", 2), ("rates/b", 20), ("fx/a", 2), ("fx/b", 20)],
            both.Feeds.Select(feed => (feed.Feed, feed.Estimates[0].Value)));
    }

    [Fact]
    public async Task The_background_decides_which_samples_contribute()
    {
        var report = await Piped.JsonOfAsync<Report>(
            "a,rest\n1,100\n5,0\n", "eval - --background-column rest -m contribution(es(0.5))");
        Assert.Equal(1, Assert.Single(report.Feeds).Estimates[0].Value, 1e-12);
    }

    [Fact]
    public async Task Each_column_without_another_part_is_a_feed_and_each_pair_is_compared()
    {
        var report = await Piped.JsonOfAsync<Report>(Book, "eval - --weight-column w --compare fsd");
        Assert.Equal(["a", "b", "vix"], report.Feeds.Select(feed => feed.Feed));
        Assert.Equal(
            ["a b", "a vix", "b vix"], report.Dominance.Select(d => $"{d.Comparison.First} {d.Comparison.Second}"));
        Assert.All(report.Dominance, dominance => Assert.Equal(Verdict.FirstLessRisky, dominance.Verdict));
    }

    [Fact]
    public async Task Columns_are_compared_in_the_order_given_and_a_bootstrap_adds_p_values()
    {
        var text = "a,b\n" + string.Concat(Enumerable.Range(0, 100).Select(n => $"{n % 7},{(n % 7) + 5}\n"));
        var report = await Piped.JsonOfAsync<Report>(text, "eval - --column b --column a --compare ssd --bootstrap 19");
        Assert.Equal(Verdict.SecondLessRisky, Assert.Single(report.Dominance).Verdict);
        Assert.True(report.Dominance[0] is { HasPFirstLessRisky: true, HasPSecondLessRisky: true });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4096)]
    [InlineData(5000)]
    [InlineData(20_000)]
    public async Task A_window_holds_exactly_the_latest_samples(int window)
    {
        var report = await Piped.JsonOfAsync<Report>(Piped.Counting(10_000), $"eval - --window {window} -m mean");
        var held = Math.Min(window, 10_000);
        Assert.Equal(((ulong)held, 10_000UL), (report.Feeds[0].Count, report.Feeds[0].Total));
        Assert.Equal(10_000 - ((held - 1) / 2.0), report.Feeds[0].Estimates[0].Value, 1e-9);
    }

    [Fact]
    public async Task A_law_needs_no_file()
    {
        var report = await Piped.JsonOfAsync<Report>("", "eval --define n=normal(1,2) -m var(0.975)");
        Assert.Equal(1 + (2 * 1.959963984540054), Assert.Single(report.Feeds).Estimates[0].Value, 1e-12);
    }

    [Fact]
    public async Task A_confidence_adds_an_interval()
    {
        var report = await Piped.JsonOfAsync<Report>(Piped.Counting(1000), "eval - -m mean --confidence 0.95");
        Assert.Equal(500.5 + (1.96 * Math.Sqrt(1000.0 / 12)), report.Feeds[0].Estimates[0].Upper, 0.05);
    }

    [Fact]
    public async Task The_table_names_the_kind_and_remarks_stay_off_standard_output()
    {
        var run = await Piped.RunAsync("[red]a\u001b[2J\n2\nNA\n4\n", "eval - --kind pnl -m mean");
        Assert.Equal(
            """
            standard input: values read as profits, and negated into losses (--kind pnl)

                     [red]a [2J
            samples           2
            mean             -3

            """,
            run.Out);
        Assert.Equal("riskgrpc: standard input: skipped 1 missing value in \"[red]a [2J\", on line 3\n", run.Error);
    }

    [Fact]
    public async Task A_server_gives_the_same_report_and_stores_nothing()
    {
        await using var server = await TestServer.StartAsync();
        var line = $"eval {server.Scratch.Write("book.csv", Book)} --compare ssd";
        Assert.Equal(await Piped.JsonOfAsync<Report>("", line), Assert.Single(await server.JsonOfAsync<Report>(line)));
        Assert.Empty((await server.Rpc.ListFeedsAsync(new())).Feeds);
    }

    [Theory]
    [InlineData("eval", "give a FILE")]
    [InlineData("eval no-such.csv", "no-such.csv: no such file")]
    [InlineData("eval .", "this is a folder")]
    [InlineData("eval - --window 0", "--window takes a number of samples from 1")]
    [InlineData("eval - --kind gain", "--kind takes loss or pnl or price")]
    [InlineData("eval - --cuts 1", "--cuts needs --state-column")]
    [InlineData("eval - --state-column vix --cuts 2,1", "--cuts takes increasing numbers")]
    [InlineData("eval - -m es(97.5)", "did you mean es(0.975)?")]
    [InlineData("eval - --define a=normal(0,1)", "which is also a column")]
    [InlineData("eval - --bootstrap 9", "--bootstrap needs --compare")]
    [InlineData("eval --define n=normal(0,1) --kind pnl", "--kind needs a FILE")]
    public Task A_mistake_gives_status_2_and_one_line(string line, string message) =>
        Piped.RunAsync(Book, line).ShouldFail(2, message);
}
