using System.Text.RegularExpressions;
using RiskGrpc.Testing;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class DemoCommandTests
{
    [Fact]
    public async Task Without_a_terminal_it_tells_the_shock_in_plain_lines_ends_and_leaves_no_file()
    {
        using var temporary = new TemporaryDirectory();
        await using var demo = Start("0", temporary);

        Assert.Equal((0, ""), (await demo.WaitForExitAsync(), demo.Error));

        string[] turns =
        [
            "simulated", "rates is less risky than credit", "A shock hits", "breach: es(0.975)",
            "credit is less risky than rates", "Calm returns", "recovery: es(0.975)", "rates is less risky than credit",
            "A simulated firm", "large swap: refused", "hedges with futures: accepted", "swap again: accepted",
        ];
        Assert.Matches($"(?s){string.Join(".*", turns.Select(Regex.Escape))}", demo.Output);
        Assert.DoesNotContain('\u001b', demo.Output);
        Assert.Empty(Directory.GetFileSystemEntries(temporary.Path));
    }

    [Fact]
    public async Task Its_dashboard_is_served_while_it_runs_and_a_signal_leaves_no_file()
    {
        using var temporary = new TemporaryDirectory();
        await using var demo = Start("3600", temporary);
        await Eventually.TrueAsync(() => demo.Output.Contains("calm"));
        var dashboard = new Uri(Regex.Match(demo.Output, @"Dashboard: (\S+)").Groups[1].Value);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = dashboard };

        Assert.Contains("<html", await http.GetStringAsync(""));
        Assert.Matches("credit.*rates", await http.GetStringAsync("v1/feeds"));
        Assert.NotEmpty(Directory.GetFileSystemEntries(temporary.Path));

        Assert.Equal(1, await demo.TerminateAsync());
        Assert.Empty(Directory.GetFileSystemEntries(temporary.Path));
    }

    [Theory]
    [InlineData("-1")]
    [InlineData("1e300")]
    public Task An_impossible_length_exits_with_2(string seconds) =>
        ToolRun.OfAsync("demo", "--seconds", seconds).ShouldFail(2, "--seconds lies between 0 and 86,400");

    private static ToolProcess Start(string seconds, TemporaryDirectory temporary) => ToolProcess.Start(
        ["demo", "--seconds", seconds],
        new Dictionary<string, string> { ["TMPDIR"] = temporary.Path, ["TMP"] = temporary.Path });
}
