using RiskGrpc.Testing;
using RiskGrpc.V1;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class BookPageTests(Chromium chromium)
{
    [Fact]
    public async Task A_breach_deep_in_a_book_shows_from_the_top_and_the_tree_leads_to_it()
    {
        await using TestServer server = await StartFirmAsync();
        await using Tab tab = await chromium.OpenAsync(server, "?m=es(0.75)");
        await tab.ShowsAsync("#books", "11.000");

        await server.SetLimitAsync("firm/rates/swaps", "max", 5, "swaps cap");
        await tab.ShowsAsync("#alarms", "firm/rates/swaps");
        await tab.ShowsAsync("#books", "1 breached beneath");
        await tab["#books a"].ClickAsync();

        // The firm's worst scenario is the first: rates lose 13, and credit gains 2. Alone, credit's worst is 6.
        await Expect(tab["#parts dd"]).ToHaveTextAsync(["19.000", "8.0000", "11.000"]);
        await Expect(tab["#parts [data-title=Contribution]"]).ToHaveTextAsync(["13.000", "−2.0000"]);
        await Expect(tab["#parts [data-title='es(0.75)']"]).ToHaveTextAsync(["13.000", "6.0000"]);
        await Expect(tab.Page).ToHaveTitleAsync("1 in breach beneath · firm · RiskGrpc");
        await tab["#parts tr:has-text('breached beneath') a"].ClickAsync();
        await tab.ShowsAsync("#parts tr:has-text('swaps')", "Breach · 200%");

        await WriteAsync(server, ("rates/swaps/T-1", [4, 0, 0, 1]));
        await tab.ShowsAsync("#parts tr:has-text('swaps')", "Within · 80%");
        await Expect(tab["#alarms"]).ToHaveCountAsync(0);
        await tab["h1 >> text=firm"].ClickAsync();
        await Expect(tab["#parts dd"]).ToHaveTextAsync(["13.000", "7.0000", "6.0000"]);
    }

    [Fact]
    public async Task A_timeline_says_whom_it_waits_for()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.CreateBookAsync(new() { Name = "daily", Settings = new() { Timeline = new() } });
        Position[] desks =
        [
            new() { Path = "europe/london", Losses = { 1, 2, 3 }, TimesUnixNanos = { 1, 2, 3 } },
            new() { Path = "europe/paris", Losses = { 5 }, TimesUnixNanos = { 1 } },
        ];
        await server.Rpc.UpdateBookAsync(new() { Book = "daily", UpdateId = "1", Positions = { desks } });

        await using Tab tab = await chromium.OpenAsync(server, "?feed=daily&m=max");

        await Expect(tab.Figure("max")).ToHaveTextAsync("6.0000");
        await tab.ShowsAsync("#waiting", "2 later times are not in these figures. Waiting for europe/paris");
        await tab.ShowsAsync("#parts", "Waiting for europe/paris");
    }

    [Fact]
    public async Task A_desks_key_starts_at_its_desk_and_is_shown_nothing_of_the_rest()
    {
        await using TestServer server = await StartFirmAsync();
        await server.SetLimitAsync("firm", "max", 1, "board");
        await server.SetLimitAsync("firm/credit", "max", 1, "board");
        await server.SetLimitAsync("firm/rates", "max", 1, "desk cap");
        string key = await server.CreateKeyAsync("rates", "read", "firm/rates/");
        await using Tab tab = await chromium.OpenAsync(server);
        await tab.Page.GetByLabel("API key").FillAsync(key);
        await tab.Page.Keyboard.PressAsync("Enter");

        await Expect(tab["#books a"]).ToHaveTextAsync(["firm/rates"]);
        await Expect(tab["#alarms a"]).ToHaveTextAsync(["firm/rates"]);
        await tab["#books a"].ClickAsync();

        await Expect(tab["#parts a"]).ToHaveTextAsync(["swaps", "bonds"]);
        await Expect(tab["h1 a"]).ToHaveCountAsync(0);
        Assert.DoesNotMatch(@"credit|\bboard|11\.000", await tab.Page.ContentAsync());
    }

    [Fact]
    public async Task A_node_with_thousands_of_children_is_paged()
    {
        await using TestServer server = await StartFirmAsync();
        await WriteAsync(
            server, [.. Enumerable.Range(0, 2100).Select(i => ($"many/T-{i:D4}", new double[] { i, 0, 0, 0 }))]);

        await using Tab tab = await chromium.OpenAsync(server, "?feed=firm/many&m=max&page=42");

        await tab.ShowsAsync("#parts", "2,100 parts, by name");
        await Expect(tab["#parts tbody a"].Last).ToHaveTextAsync("T-2099");
        await tab["text=Previous page"].ClickAsync();
        await Expect(tab["#parts tbody a"].First).ToHaveTextAsync("T-2000");
    }

    private static async Task<TestServer> StartFirmAsync()
    {
        TestServer server = await TestServer.StartAsync();
        await server.Rpc.CreateBookAsync(
            new() { Name = "firm", Settings = new() { ScenarioSet = new() { Id = "today", Count = 4 } } });
        await WriteAsync(server, ("rates/swaps/T-1", [10, 0, 0, 1]), ("rates/bonds/T-2", [3, 0, 1, 0]));
        await WriteAsync(server, ("credit/T-3", [-2, 6, 0, 0]));
        return server;
    }

    private static async Task WriteAsync(TestServer server, params (string Path, double[] Losses)[] trades) =>
        await server.Rpc.UpdateBookAsync(new()
        {
            Book = "firm",
            UpdateId = Guid.NewGuid().ToString(),
            ScenarioSet = "today",
            Positions = { trades.Select(trade => new Position { Path = trade.Path, Losses = { trade.Losses } }) },
        });
}
