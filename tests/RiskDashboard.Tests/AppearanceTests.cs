using Deque.AxeCore.Commons;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using Position = RiskGrpc.V1.Position;

namespace RiskGrpc.Dashboard.Tests;

/// <summary>With RISKGRPC_SCREENSHOTS set to a folder, this also saves there what it checks.</summary>
public sealed class AppearanceTests(Chromium chromium)
{
    // Numbers that are split over two lines, and whatever sticks out of its panel outside a scrolling frame.
    private const string BrokenLayout = """
        () => {
          const faults = [];
          const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
          for (let node; (node = texts.nextNode()); ) {
            for (const number of node.parentElement.closest("bdi") ? [] : node.data.matchAll(/\d[\d,.]*\w?/g)) {
              const range = new Range();
              range.setStart(node, number.index);
              range.setEnd(node, number.index + number[0].length);
              if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) faults.push(number[0]);
            }
          }
          for (const part of document.querySelectorAll(".panel *:not(.scroll *, .canvas *)")) {
            const [inner, outer] = [part, part.closest(".panel")].map((element) => element.getBoundingClientRect());
            if (inner.right > outer.right + 1) faults.push(part.outerHTML.slice(0, 80));
          }
          return faults;
        }
        """;

    [Theory]
    [InlineData(1366, 768, ColorScheme.Light)]
    [InlineData(360, 740, ColorScheme.Dark)]
    public async Task Every_page_fits_the_screen_and_passes_the_accessibility_rules(
        int width, int height, ColorScheme scheme)
    {
        await using TestServer server = await TestServer.StartAsync();
        string longName = string.Concat(Enumerable.Repeat("simulated", 22));
        await server.PushAsync(Simulated("simulated/rates", seed: 1, scale: 100));
        await server.PushAsync(Simulated(longName, seed: 2, scale: 1e9));
        await server.SetLimitAsync("simulated/rates", "es(0.975)", 500, "desk ceiling");
        await server.SetLimitAsync("simulated/rates", "var(0.99)", 560);
        await server.SetLimitAsync("simulated/rates", "stdev", 300);
        await server.SetLimitAsync(longName, "es(0.975)", 1_234_567_890, name: longName);
        await server.SetLimitAsync(longName, "stdev", 25_000_000_000);
        await server.Rpc.CreateBookAsync(
            new() { Name = "simulated firm", Settings = new() { ScenarioSet = new() { Id = "monday", Count = 750 } } });
        string[] trades = ["rates/swaps/T-1", "rates/bonds/T-2", "credit/T-3", "equities/T-4"];
        IEnumerable<Position> positions = trades.Select(
            (path, i) => new Position { Path = path, Losses = { Simulated("", seed: 3 + i, 2e8 * (i + 1)).Losses } });
        await server.Rpc.UpdateBookAsync(
            new() { Book = "simulated firm", UpdateId = "1", ScenarioSet = "monday", Positions = { positions } });
        await server.SetLimitAsync("simulated firm/rates/swaps", "es(0.975)", 1e9, "swaps desk");
        await server.SetLimitAsync("simulated firm/credit", "es(0.975)", 5e9);
        var screen = new BrowserNewContextOptions
        {
            ViewportSize = new() { Width = width, Height = height },
            ColorScheme = scheme,
        };
        (string Name, string View, string[] Drawn)[] pages =
        [
            ("feeds", "", ["#books", "#alarms", "[aria-label=Feeds] table"]),
            ("book", "?feed=simulated firm", ["#parts table", "#alarms", "#scenarios table"]),
            ("feed", "?feed=simulated/rates",
                ["#history canvas", "#histogram canvas", "#scenarios table", "#backtest table", "#states table"]),
            ("long", $"?feed={longName}&intervals", ["#history canvas", "#scenarios table", "#states table"]),
            ("compare", $"?compare&feed=simulated/rates&versus={longName}", ["#gap canvas", "#values table"]),
        ];

        foreach ((string name, string view, string[] drawn) in pages)
        {
            await using Tab tab = await chromium.OpenAsync(server, view, screen);
            await Task.WhenAll(drawn.Select(selector => tab[selector].WaitForAsync()));
            if (Environment.GetEnvironmentVariable("RISKGRPC_SCREENSHOTS") is { Length: > 0 } folder)
            {
                string file = Path.Combine(folder, $"{name}-{width}.png");
                await tab.Page.ScreenshotAsync(new() { Path = file, FullPage = true });
            }

            AxeResult audit = await tab.Page.RunAxe();
            Assert.Empty(
                audit.Violations.SelectMany(rule => rule.Nodes, (rule, node) => $"{name}, {rule.Id}: {node.Html}"));
            Assert.Equal(width, await tab.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
            Assert.Empty(await tab.Page.EvaluateAsync<string[]>(BrokenLayout));
        }
    }

    /// <summary>Daily logistic losses, three times as wide in one stressed spell.</summary>
    private static Batch Simulated(string feed, int seed, double scale)
    {
        var random = new Random(seed);
        var batch = new Batch { Feed = feed };
        for (int day = 0; day < 750; day++)
        {
            bool stressed = day is >= 400 and < 450;
            batch.Losses.Add(scale * (stressed ? 3 : 1) * Math.Log((1 / random.NextDouble()) - 1));
            batch.States.Add(stressed ? "stressed" : "calm");
            batch.TimesUnixNanos.Add((19_000L + day) * 86_400 * 1_000_000_000);
        }

        return batch;
    }
}
