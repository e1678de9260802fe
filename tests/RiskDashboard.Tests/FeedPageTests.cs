using System.Globalization;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class FeedPageTests(Chromium chromium)
{
    [Fact]
    public async Task Pushed_losses_change_the_values_and_charts_and_breach_a_limit()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Tab tab = await chromium.OpenAsync(server);
        await tab.ShowsAsync(
            "main", $"riskgrpc push losses.csv --feed desk-a --server http://{server.GrpcAddress.Authority}");

        // ES at 97.5% of 1…250 is (245 + … + 250 + 244/4) / 6.25.
        await server.PushAsync("desk-a", Desk.OneTo(250));
        await server.SetLimitAsync("desk-a", "es(0.975)", 300);
        await tab.ShowsAsync(".feed-list", "247.36");
        await tab["text=desk-a"].ClickAsync();
        await Expect(tab.Figure("es(0.975)")).ToHaveTextAsync("247.36");
        await tab.ShowsAsync("#limits", "Within · 82%");
        await tab.ChartShowsAsync("#histogram", "option.series[0].markLine.data.some(mark => mark.xAxis === 248)");
        await tab.ChartShowsAsync("#history", "option.series[0].data.at(-1)[1] === 248");
        string[] before = [await tab.PixelsAsync("#histogram"), await tab.PixelsAsync("#history")];

        // Now the tail is 6.4 samples: six of 1,000 and 0.4 of the 250.
        await server.PushAsync("desk-a", Enumerable.Repeat(1000.0, 6));
        await Expect(tab.Figure("es(0.975)")).ToHaveTextAsync("953.13");
        await tab.ShowsAsync(".banner", "Limit breached. es(0.975) at 953.13 is above its limit of 300.");
        await tab.ShowsAsync("#limits .events", "es(0.975) breached at 953.13");
        await tab.ShowsAsync("#scenarios tbody tr:first-child", "1,000.0");
        await tab.ShowsAsync("#backtest", "exceptions in 6;");
        await tab.ChartShowsAsync("#histogram", "option.series[0].markLine.data.some(mark => mark.xAxis === 1000)");
        await tab.ChartShowsAsync("#history", "option.series[0].data.at(-1)[1] === 1000");
        Assert.NotEqual(before[0], await tab.PixelsAsync("#histogram"));
        Assert.NotEqual(before[1], await tab.PixelsAsync("#history"));
        await Expect(tab.Page).ToHaveTitleAsync("Breach · desk-a · RiskGrpc");

        await server.Rpc.DeleteFeedAsync(new() { Name = "desk-a" });
        tab.ExpectError("404");
        await tab.ShowsAsync("main", "This feed does not exist");
        await Expect(tab.Figure("es(0.975)")).ToHaveTextAsync("—");
    }

    [Fact]
    public async Task A_measure_is_typed_corrected_and_kept_in_the_address_by_keyboard_alone()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("desk-a", Desk.OneTo(100));
        await using Tab tab = await chromium.OpenAsync(server, "?feed=desk-a&m=mean");
        await Expect(tab.Figure("mean")).ToHaveTextAsync("50.500");

        // Past the brand, the two sections and the switch for intervals.
        for (int stop = 0; stop < 5; stop++)
        {
            await tab.Page.Keyboard.PressAsync("Tab");
        }

        await tab.Page.Keyboard.TypeAsync("var(95)\n");
        await tab.ShowsAsync("#measure-problem", "did you mean var(0.95)?");
        await tab.Page.Keyboard.PressAsync("Backspace");
        await tab.Page.Keyboard.TypeAsync("%)\n");
        await Expect(tab.Figure("var(95%)")).ToHaveTextAsync("95.000");
        await Expect(tab["#measure-problem"]).ToBeEmptyAsync();

        await tab.Page.ReloadAsync();
        await Expect(tab.Figure("var(95%)")).ToHaveTextAsync("95.000");
        await tab.Page.GoBackAsync();
        await Expect(tab[".tile"]).ToHaveCountAsync(1);
    }

    [Fact]
    public async Task A_bad_measure_in_the_address_hides_no_breach_and_can_be_removed()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("desk-a", 1, 3);
        await server.SetLimitAsync("desk-a", "max", 2);
        await using Tab tab = await chromium.OpenAsync(server, "?m=es(97.5)&m=mean");

        await tab.ShowsAsync(".banner", "did you mean es(0.975)?");
        await tab.ShowsAsync(".feed-list", "2.0000");
        await tab.ShowsAsync(".feed-list", "Breach · 150%");
        await tab[".feed-list >> text=desk-a"].ClickAsync();
        await tab.ShowsAsync(".banner.bad", "Limit breached.");
        await tab.Page.GetByLabel("Remove es(97.5)").ClickAsync();
        await Expect(tab.Figure("mean")).ToHaveTextAsync("2.0000");
        await Expect(tab[".banner.warn"]).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task A_panel_that_has_not_caught_up_says_so_until_it_has()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("a", 1);
        await using Tab tab = await chromium.OpenAsync(server, "?feed=a");
        await tab.ShowsAsync("#scenarios", "1.0000");
        var released = new TaskCompletionSource();
        await tab.Page.RouteAsync("**/v1/explain", async route =>
        {
            await released.Task;
            await route.ContinueAsync();
        });

        await server.PushAsync("a", 9);
        await tab.ShowsAsync("#scenarios", "Behind: as of");
        await Expect(tab["#histogram .lag"]).ToBeEmptyAsync();
        released.SetResult();

        await tab.ShowsAsync("#scenarios table", "9.0000");
        await Expect(tab["#scenarios .lag"]).ToBeEmptyAsync();
    }

    [Fact]
    public async Task Times_of_day_are_shown_and_samples_that_share_a_time_keep_the_axis_of_dates()
    {
        await using TestServer server = await TestServer.StartAsync();
        long start = DateTimeOffset.Parse("2024-03-04T09:30:15Z", CultureInfo.InvariantCulture).ToUnixTimeSeconds();
        IEnumerable<long> times = Enumerable.Range(0, 8).Select(i => (start + (i / 2 * 86_400)) * 1_000_000_000);
        await server.PushAsync(new Batch { Feed = "a", Losses = { Desk.OneTo(8) }, TimesUnixNanos = { times } });

        await using Tab tab = await chromium.OpenAsync(server, "?feed=a&history=rolling&window=2");

        await tab.ShowsAsync("#scenarios table", "2024-03-07 09:30:15");
        await tab.ChartShowsAsync("#history", "option.xAxis[0].type === 'time' && option.series[0].data.length === 7");
    }

    [Fact]
    public async Task The_address_alone_decides_the_view_and_a_bad_level_is_refused()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("a", Desk.OneTo(20));
        await using Tab tab = await chromium.OpenAsync(server, "?feed=a&window=5");
        tab.ExpectError("400");
        await Expect(tab["#history [aria-current]"]).ToHaveTextAsync("Rolling");

        await tab["#history >> text='Live'"].ClickAsync();
        await Expect(tab["#history [aria-current]"]).ToHaveTextAsync("Live");
        await tab.Page.GoBackAsync();
        await Expect(tab["#history [aria-current]"]).ToHaveTextAsync("Rolling");
        await tab["#histogram summary"].ClickAsync();
        await tab.Page.ReloadAsync();
        await tab.ShowsAsync("#histogram table", "Share");

        await tab.Page.GetByLabel("Level").FillAsync("0");
        await tab["#backtest button"].ClickAsync();
        await tab.ShowsAsync("#backtest .problem", "level");
        Assert.DoesNotMatch(@"zone|var\(0\.99\)", await tab["#backtest"].InnerTextAsync());
    }

    [Fact]
    public async Task Names_stay_text_on_every_page()
    {
        const string name = "<img src=x onerror=alert(1)> {a} & 'ü'#?/";
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync(new Batch { Feed = name, Losses = { 1, 9 }, States = { "<b>calm</b>", name } });
        await server.PushAsync("other", 4, 7);
        await using Tab tab = await chromium.OpenAsync(server);

        await tab.Page.GetByText(name).ClickAsync();
        await Expect(tab["h1"]).ToHaveTextAsync(name);
        await tab.ShowsAsync("#states", "<b>calm</b>");
        await tab["#sections >> text=Compare"].ClickAsync();
        await tab.ShowsAsync("#verdict", $"against {name}");
        await tab["#curves .canvas"].HoverAsync();
        await tab.ShowsAsync("#curves .tooltip", name);

        await Expect(tab["main :is(img, b)"]).ToHaveCountAsync(0);
    }
}
