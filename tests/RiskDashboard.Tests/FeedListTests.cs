using System.Text.RegularExpressions;
using RiskGrpc.Testing;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class FeedListTests(Chromium chromium)
{
    [Fact]
    public async Task Among_500_feeds_every_breach_comes_first_and_any_feed_can_be_found_and_compared()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync([.. Enumerable.Range(0, 500).Select(i => Wire.Losses($"desk/Book-{i:D3}", i))]);
        await server.SetLimitAsync("desk/Book-125", "max", 100, "intraday cap");
        await using Tab tab = await chromium.OpenAsync(server);

        await Expect(tab["#alarms li"]).ToHaveTextAsync(new Regex(@"^desk/Book-125.*intraday cap since .*\d\d:\d\d:"));
        await Expect(tab[".feed-list tbody tr"]).ToHaveCountAsync(50);
        await server.SetLimitAsync("desk/Book-499", "mean", 0);
        await Expect(tab.Page).ToHaveTitleAsync("2 in breach · Feeds · RiskGrpc");

        await tab["text=Next page"].ClickAsync();
        await tab.ShowsAsync(".pager", "Page 2 of 10");
        await tab["text=Next page"].ClickAsync();
        await tab.ShowsAsync(".feed-list", "intraday cap since");
        await tab["text=Previous page"].ClickAsync();
        await Expect(tab[".feed-list tbody a"].First).ToHaveTextAsync("desk/Book-050");

        await tab.Page.GetByLabel("Search names").FillAsync("bOOK-37");
        await tab.IsAtAsync("search=bOOK-37$");
        await tab.Page.ReloadAsync();
        await tab.ShowsAsync(".facts", "10 of 500 feeds");
        await Expect(tab["#alarms li"]).ToHaveCountAsync(2);

        await tab["#sections >> text=Compare"].ClickAsync();
        await tab.ShowsAsync("#verdict", "desk/Book-000 is less risky");
        await tab.Page.GetByLabel("First", new() { Exact = true }).FillAsync("k-498");
        await Expect(tab["#first-feeds option"]).ToHaveCountAsync(1);
        await Expect(tab["#first-feeds option"]).ToHaveAttributeAsync("value", "desk/Book-498");
        await tab.Page.GetByLabel("First", new() { Exact = true }).FillAsync("desk/Book-498");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ShowsAsync("#verdict", "desk/Book-001 is less risky");
    }

    [Fact]
    public async Task A_measure_follows_the_other_feed_that_it_names_and_a_missing_one_blanks_nothing_else()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync(new V1.Batch { Feed = "a", Losses = { 10 }, States = { "calm" } });
        const string measures = "m=mean&m=wasserstein('other')";
        await using Tab list = await chromium.OpenAsync(server, $"?search=a&{measures}");
        Tab feed = await list.OpenBesideAsync($"?feed=a&{measures}");
        await list.ShowsAsync(".feed-list", "10.000");
        await list.ShowsAsync("main", "does not exist");

        // Between single points the distance is their difference.
        await server.PushAsync("other", 3);
        await list.ShowsAsync(".feed-list", "7.0000");
        await feed.ShowsAsync("#states", "7.0000");
        await server.Rpc.DeleteFeedAsync(new() { Name = "other" });
        await server.PushAsync("other", 8);

        await list.ShowsAsync(".feed-list", "2.0000");
        await feed.ShowsAsync("#states", "2.0000");
    }
}
