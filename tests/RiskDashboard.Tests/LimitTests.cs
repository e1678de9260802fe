using System.Globalization;
using Grpc.Core;
using RiskGrpc.Testing;
using static Microsoft.Playwright.Assertions;

namespace RiskGrpc.Dashboard.Tests;

public sealed class LimitTests(Chromium chromium)
{
    [Fact]
    public async Task A_breach_has_its_name_and_its_start_and_marks_its_measure_however_that_is_spelt()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("a", 9);
        await server.SetLimitAsync("a", "CVaR( 97.5% )", 5, "board");
        using var events = server.Rpc.WatchBreaches(new() { Feed = "a", HistoryOnly = true });
        long start = (await events.ResponseStream.ReadAllAsync().SingleAsync()).Events[0].TimeUnixNanos / 1_000_000;
        await server.PushAsync("a", 1);
        await using Tab tab = await chromium.OpenAsync(server, "?feed=a&m=es(0.975)&m=es(0.9)");

        // The breach goes on under another threshold, and so keeps its start.
        await server.SetLimitAsync("a", "CVaR( 97.5% )", 6, "board");

        await Expect(tab.Tile("es(0.975)")).ToContainTextAsync("Breach · 150%");
        await Expect(tab.Tile("es(0.9)")).Not.ToContainTextAsync("Breach");
        await tab.ShowsAsync(".banner.bad", "board: CVaR( 97.5% ) at 9.0000 is above its limit of 6. Breached since");
        string stamp = DateTimeOffset.FromUnixTimeMilliseconds(start)
            .ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);
        await Expect(tab[".banner.bad time"]).ToHaveAttributeAsync("datetime", stamp);
    }

    [Fact]
    public async Task A_raised_limit_does_not_read_as_a_plain_recovery()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("a", 9);
        await server.SetLimitAsync("a", "max", 5);
        await using Tab tab = await chromium.OpenAsync(server, "?feed=a&m=max");

        await server.SetLimitAsync("a", "max", 50);

        await tab.ShowsAsync("#limits .events .warn", "max recovered at 9.0000 (limit changed to 50)");
    }

    [Fact]
    public async Task A_feed_that_is_created_again_shows_nothing_of_the_deleted_one()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.PushAsync("a", 4321);
        await server.SetLimitAsync("a", "max", 5);
        await using Tab tab = await chromium.OpenAsync(server, "?feed=a&m=max");
        await tab.ShowsAsync("#scenarios", "4,321.0");
        await tab.ShowsAsync("#limits .events", "breached");
        tab.ExpectError("404");

        await server.Rpc.DeleteFeedAsync(new() { Name = "a" });
        await server.PushAsync("a", 2);

        await Expect(tab.Figure("max")).ToHaveTextAsync("2.0000");
        Assert.DoesNotMatch("4,321|[Bb]reach", await tab["main"].InnerTextAsync() + await tab.Page.TitleAsync());
    }

    [Fact]
    public async Task A_limit_that_the_server_could_not_check_never_reads_as_within()
    {
        await using ServerProcess server = await ServerProcess.StartAsync(
            new Dictionary<string, string> { ["RISKGRPC_FAULTS"] = "before_limit_check:fail:2-9" });
        await server.PushAsync("a", 1);
        await server.SetLimitAsync("a", "max", 5);
        await using Tab tab = await chromium.OpenAsync(server, "?m=max");
        await tab.ShowsAsync(".feed-list", "Within");

        await server.PushAsync("a", 2);

        await Expect(tab.Page).ToHaveTitleAsync("1 unknown · Feeds · RiskGrpc");
        await Expect(tab[".feed-list .badge"]).ToHaveTextAsync("Unknown");
        await tab[".feed-list a"].ClickAsync();

        await tab.ShowsAsync(".banner.warn", "Limit unknown. max: ");
        await Expect(tab.Page).ToHaveTitleAsync("Limit unknown · a · RiskGrpc");
        Assert.DoesNotMatch("Within|none breached", await tab["main"].InnerTextAsync());
    }
}
