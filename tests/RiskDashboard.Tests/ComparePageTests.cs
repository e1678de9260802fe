using Microsoft.Playwright;
using RiskGrpc.Testing;

namespace RiskGrpc.Dashboard.Tests;

public sealed class ComparePageTests(Chromium chromium)
{
    [Fact]
    public async Task The_verdict_and_its_witnesses_follow_the_feeds_and_the_order()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("steady", 4, 5, 6);
        await server.PushAsync("spread", 1, 5, 9);
        await using Tab tab = await chromium.OpenAsync(server, "?compare&feed=steady&versus=spread");

        // Equal means and a wider spread: ordered in the second order, crossing in the first.
        await tab.ShowsAsync("#verdict", "steady is less risky in ssd");
        await tab.ChartShowsAsync("#curves", "option.series[2].markLine.data.length === 1");
        await tab.Page.GetByRole(AriaRole.Combobox, new() { Name = "Order" }).SelectOptionAsync("fsd");
        await tab.ShowsAsync("#verdict", "Neither is less risky in fsd");
        await tab.IsAtAsync("order=fsd");
        await tab.ChartShowsAsync("#gap", "option.series[1].data.length === 2");

        await server.PushAsync("steady", Enumerable.Repeat(50.0, 20));
        await tab.ShowsAsync("#verdict", "spread is less risky in fsd");
    }

    [Fact]
    public async Task Under_tsd_the_chart_shows_the_crossing_that_a_mean_causes_or_says_that_it_cannot()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("steady", 11, 11);
        await server.PushAsync("barely", 10.001, 10.001);
        await server.PushAsync("spread", 0, 20);

        // Below 0 the gap is 121 − 200 − 2t, which is positive only below −39.5.
        await using Tab tab = await chromium.OpenAsync(server, "?compare&feed=steady&versus=spread&order=tsd");
        await tab.ShowsAsync("#verdict", "Neither is less risky in tsd");
        await tab.ChartShowsAsync("#gap", "[1, -1].every(sign => option.series[0].data.some(p => sign * p[1] > 0))");

        // Here they cross near −50,000.
        await tab.GoAsync("?compare&feed=barely&versus=spread&order=tsd");
        await tab.ShowsAsync("#verdict", "Neither is less risky in tsd");
        await tab.ShowsAsync("#curves", "The chart does not settle the verdict");
        await tab.ShowsAsync("#gap", "The chart does not settle the verdict");
    }
}
