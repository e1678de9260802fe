using System.Diagnostics;
using System.Text.RegularExpressions;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.BookWire;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Metrics;

/// <summary>Holds the shipped rules and the monitoring page to promtool, and to a real scrape.</summary>
public sealed partial class AlertRuleTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Metrics");
    private static readonly string Rules = File.ReadAllText(Path.Combine(Folder, "alerts.yml"));
    private static readonly string Page = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "monitoring.md"));

    [Fact]
    public Task The_rules_fire_and_resolve_as_their_cases_say() =>
        PromtoolAsync("", "test", "rules", "alerts.test.yml");

    [Fact]
    public void Every_alert_has_a_case_and_is_on_the_page()
    {
        Assert.Equal(Found(AlertName(), Rules), Found(AlertName(), Page));
        Assert.Equal(
            Found(AlertName(), Rules), Found(AlertName(), File.ReadAllText(Path.Combine(Folder, "alerts.test.yml"))));
    }

    [Fact]
    public async Task A_full_scrape_passes_the_lint() =>
        await PromtoolAsync(await FullScrapeAsync(), "check", "metrics");

    [Fact]
    public async Task A_full_scrape_has_every_metric_that_the_rules_name_and_exactly_those_on_the_page()
    {
        string[] lines = (await FullScrapeAsync()).Split('\n');
        string[] scraped = Found(ServerMetricName(), string.Join('\n', lines.Where(line => line is not ['#', ..])));

        Assert.Empty(Found(ServerMetricName(), Rules).Except(scraped));
        Assert.Equal(scraped, Found(ServerMetricName(), Page));
        Assert.Contains(lines, line => line.StartsWith("dotnet_process_cpu_count{} ", StringComparison.Ordinal));
    }

    private static async Task<string> FullScrapeAsync()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("say \"x\\y\"", 1), Losses("a", 1));
        await server.Rpc.LimitAsync("a", "mean", 0);
        await server.Rpc.NewBookAsync("timeline", new() { Timeline = new() });
        await server.Rpc.NewBookAsync("set", Scenarios(1), Row("fx/t", 1));
        await server.Rpc.LimitAsync("set/fx", "es(0.975)", 5);
        using HttpResponseMessage scrape = await server.AskForMetricsAsync("prefix=&measure=mean");
        return await scrape.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }

    private static async Task PromtoolAsync(string input, params string[] arguments)
    {
        await using var promtool = ToolProcess.Start(
            new ProcessStartInfo(Prerequisite.Program("promtool"), arguments) { WorkingDirectory = Folder });
        await promtool.Input.WriteAsync(input);
        promtool.Input.Close();
        Assert.True(await promtool.WaitForExitAsync() == 0, promtool.Output + promtool.Error);
    }

    private static string[] Found(Regex name, string text) =>
        [.. name.Matches(text).Select(match => match.Value).Distinct().Order()];

    [GeneratedRegex(@"\bRisk(?!Grpc)[A-Z]\w+")]
    private static partial Regex AlertName();

    [GeneratedRegex(@"\briskgrpc_(?!kafka)\w+")]
    private static partial Regex ServerMetricName();
}
