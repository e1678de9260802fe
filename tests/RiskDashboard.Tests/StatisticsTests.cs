using RiskGrpc.Testing;
using RiskGrpc.V1;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class StatisticsTests(Chromium chromium)
{
    [Fact]
    public async Task A_value_comes_with_its_caution_its_fit_and_what_its_samples_are_worth()
    {
        await using TestServer server = await TestServer.StartAsync();

        // (1 + 3)² / (1² + 3²) is 1.6.
        await server.PushAsync(new Batch { Feed = "a", Losses = { 1, 5 }, Weights = { 1, 3 } });
        await server.PushAsync("b", 1, 7);
        await using Tab tab = await chromium.OpenAsync(server, "?m=es(0.975)&m=under(normal_fit(self),mean)");

        await tab.ShowsAsync(".feed-list", "worth 1.6");
        await tab.ShowsAsync("main", "mu 4.0000");
        await tab[".feed-list a"].First.ClickAsync();
        await tab.ShowsAsync(".facts", "Worth 1.6 of equal weight");
        await Expect(tab.Tile("es(0.975)")).ToContainTextAsync("40 samples");
        await tab.GoAsync("?feed=b&m=under(normal_fit(self),mean)");
        await Expect(tab.Tile("under(normal_fit(self),mean)")).ToContainTextAsync("normal_fit: mu 4.0000");
    }

    [Fact]
    public async Task The_backtest_has_the_regulators_zone_beside_the_whole_and_the_history_can_be_saved()
    {
        await using TestServer server = await TestServer.StartAsync();

        // Each rising loss is an exception, and none of the level ones after them.
        await server.PushAsync("a", Desk.OneTo(52).Concat(Enumerable.Repeat(1.0, 250)));
        await using Tab tab = await chromium.OpenAsync(server, "?feed=a&window=2&m=mean");

        await tab.ShowsAsync("#backtest header", "Red zone");
        await tab.ShowsAsync("#backtest .line", "0 in the last 250, as a regulator countsGreen zone");
        await tab.ShowsAsync("#backtest tr:has-text('Székely')", "p < 0.001");
        await tab.ShowsAsync("#backtest", "Latest exceptions: sample 51; sample 50; sample 49");
        var saved = await tab.Page.RunAndWaitForDownloadAsync(() => tab["button.download"].ClickAsync());
        string[] lines = await File.ReadAllLinesAsync(await saved.PathAsync());
        Assert.Equal((302, "1,,1.5", "301,,1"), (lines.Length, lines[1], lines[^1]));
    }
}
