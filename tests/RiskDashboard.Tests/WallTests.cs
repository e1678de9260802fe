using RiskGrpc.Testing;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class WallTests(Chromium chromium)
{
    [Fact]
    public async Task Twelve_windows_in_view_over_plain_http_are_all_live_and_all_load_their_panels()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("a", 1);
        await server.SetLimitAsync("a", "max", 5);
        await using Tab first = await chromium.OpenAsync(
            server, "?feed=a&m=max", new() { ViewportSize = new() { Width = 400, Height = 300 } });
        Tab[] wall =
            [first, .. await Task.WhenAll(Enumerable.Range(0, 11).Select(_ => first.OpenBesideAsync("?feed=a&m=max")))];
        await Task.WhenAll(wall.Select(window => Expect(window.Figure("max")).ToHaveTextAsync("1.0000")));

        await server.PushAsync("a", 9);

        await Task.WhenAll(wall.Select(async window =>
        {
            Assert.False(await window.Page.EvaluateAsync<bool>("document.hidden"));
            await window.ShowsAsync(".tile", "Breach · 180%");
            await window.ShowsAsync("#scenarios table", "9.0000");
            await window.IsLiveAsync();
        }));
    }
}
