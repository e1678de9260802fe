using RiskGrpc.Testing;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class ConnectionTests(Chromium chromium)
{
    // A page that rested nine times as long as the stall would take twice this.
    private const float SoonMillis = 18_000;

    [Fact]
    public async Task The_page_says_when_the_server_is_gone_and_resumes_when_it_is_back()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("desk-a", 1, 3);
        await using Tab tab = await chromium.OpenAsync(server, "?feed=desk-a");
        await Expect(tab.Figure("mean")).ToHaveTextAsync("2.0000");
        tab.ExpectOutage();

        await server.StopAsync();
        await tab.ShowsAsync("#connection", "Disconnected");
        await tab.ShowsAsync("#outage", "The values below are out of date");

        await server.RestartAsync();
        await server.PushAsync("desk-a", 8);
        await Expect(tab.Figure("mean")).ToHaveTextAsync("4.0000");
        await Expect(tab["#connection"]).ToHaveTextAsync("Live");
        await Expect(tab["#outage"]).ToBeEmptyAsync();
    }

    [Fact]
    public async Task No_page_is_calm_while_the_server_is_stalled_or_dead_and_none_lags_after_a_stall()
    {
        await using ServerProcess server = await ServerProcess.StartAsync();
        await server.PushAsync("a", 1, 7);
        await server.PushAsync("b", 8, 9);
        await server.SetLimitAsync("a", "max", 50);
        await using Tab feed = await chromium.OpenAsync(server, "?feed=a&m=max");
        Tab list = await feed.OpenBesideAsync("?m=max");
        Tab compare = await feed.OpenBesideAsync("?compare&feed=a&versus=b");
        Tab[] tabs = [feed, list, compare];
        feed.ExpectOutage();
        await feed.ShowsAsync(".tile", "Within · 14%");
        await list.ShowsAsync(".feed-list", "Within · 14%");
        await compare.ShowsAsync("#verdict", "a is less risky");

        using (server.Stall())
        {
            await AreDisconnectedAsync();
            await compare.Page.GetByLabel("Swap the feeds").ClickAsync();
            await Expect(compare["#verdict"]).ToBeHiddenAsync();
        }

        await server.PushAsync("a", 500, 500);
        await Expect(feed.Figure("max")).ToHaveTextAsync("500.00");
        Assert.Contains("Breach", await feed.Tile("max").InnerTextAsync());
        await feed.ShowsAsync(".tile", "Breach · 1000%");
        await list.ShowsAsync(".feed-list", "500.00");
        Assert.DoesNotContain("Within", await list["main"].InnerTextAsync());
        await Expect(compare["#verdict"]).ToContainTextAsync("b is less risky", new() { Timeout = SoonMillis });

        await server.SetLimitAsync("a", "max", 1000);
        await feed.ShowsAsync(".tile", "Within · 50%");
        await list.ShowsAsync(".feed-list", "Within · 50%");
        await server.KillAsync();
        await AreDisconnectedAsync();

        async Task AreDisconnectedAsync()
        {
            foreach (Tab tab in tabs)
            {
                await Expect(tab["#connection"]).ToHaveTextAsync("Disconnected", new() { Timeout = SoonMillis });
                Assert.StartsWith("Disconnected · ", await tab.Page.TitleAsync());
                Assert.DoesNotContain("Within", await tab["main"].InnerTextAsync());
            }
        }
    }

    [Theory]
    [InlineData("haproxy", true)]
    [InlineData("nginx", true)]
    [InlineData("nginx", false)]
    public async Task The_page_is_live_behind_a_proxy_whether_or_not_it_carries_websockets(string program, bool carries)
    {
        await using TestServer server = await TestServer.StartAsync();
        await using ReverseProxy proxy = await ReverseProxy.StartAsync(
            program, server, text => carries ? text : text.Replace("$http_upgrade", "''"));
        await using Tab tab = await chromium.OpenAsync(proxy.Address, "?feed=a", new() { IgnoreHTTPSErrors = true });
        await tab.ShowsAsync("main", $"--server {proxy.Address.GetLeftPart(UriPartial.Authority)}");
        if (!carries)
        {
            tab.ExpectError("WebSocket connection to");
        }

        await server.PushAsync("a", 1, 3);

        await Expect(tab.Figure("mean")).ToHaveTextAsync("2.0000");
        await tab.IsLiveAsync();
    }
}
