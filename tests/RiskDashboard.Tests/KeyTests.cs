using RiskGrpc.Testing;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class KeyTests(Chromium chromium)
{
    [Fact]
    public async Task The_page_asks_for_a_key_and_shows_only_what_that_key_may_see()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("rates/eur", 1);
        await server.PushAsync("credit/us", 2);
        await server.SetLimitAsync("credit/us", "max", 1);
        string key = await server.CreateKeyAsync("screen", "read", "rates/");
        await using Tab tab = await chromium.OpenAsync(server);

        await EnterAsync(tab, "wrong");
        await tab.ShowsAsync("main", "did not accept that key");
        await EnterAsync(tab, key);
        await Expect(tab[".feed-list tbody a"]).ToHaveTextAsync(["rates/eur"]);
        await Expect(tab.Page).ToHaveTitleAsync("Feeds · RiskGrpc");
        Assert.DoesNotContain("credit", await tab.Page.ContentAsync());
        Assert.DoesNotContain(key, tab.Page.Url);

        await tab.GoAsync("?feed=credit/us");
        await tab.ShowsAsync("main", "rates/");
        await Expect(tab.Figure("mean")).ToHaveTextAsync("—");
        await Expect(tab["#connection"]).ToHaveTextAsync("Refused");

        await server.RevokeKeyAsync("screen");
        await tab.ShowsAsync("h1", "This server needs an API key");
    }

    [Fact]
    public async Task A_revoked_key_is_called_that_and_its_figures_never_come_back_under_another()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("rates/eur", 4321);
        await server.SetLimitAsync("rates/eur", "max", 1);
        string rates = await server.CreateKeyAsync("rates", "read", "rates/");
        string credit = await server.CreateKeyAsync("credit", "read", "credit/");
        await using Tab tab = await chromium.OpenAsync(server, "?feed=rates/eur");
        await EnterAsync(tab, rates);
        await tab.ShowsAsync("#scenarios", "4,321.0");

        await server.RevokeKeyAsync("rates");
        await tab.ShowsAsync("main", "That key has been revoked");
        await EnterAsync(tab, rates);
        await tab.ShowsAsync("main", "That key has been revoked");
        await EnterAsync(tab, credit);

        await tab.ShowsAsync("main", "confined to names that start with \"credit/\"");
        Assert.DoesNotMatch("4,?321|Breach", await tab.Page.ContentAsync());
    }

    private static async Task EnterAsync(Tab tab, string key)
    {
        await tab.Page.GetByLabel("API key").FillAsync(key);
        await tab.Page.RunAndWaitForRequestAsync(
            () => tab.Page.Keyboard.PressAsync("Enter"),
            request => request.Url.EndsWith("/main.js", StringComparison.Ordinal));
    }
}
