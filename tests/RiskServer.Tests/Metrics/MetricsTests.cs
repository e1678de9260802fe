using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Metrics;

public sealed class MetricsTests
{
    [Fact]
    public async Task A_scrape_gives_feeds_limits_and_totals_and_forgets_a_deleted_feed()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", 1, 3), Losses("say \"x\\y\"", 1));
        await server.Rpc.SetLimitAsync(
            new() { Feed = "a", Limit = new() { Name = "cap", Measure = "mean", Threshold = 5 } });
        await server.Rpc.AddAsync(Losses("a", 20));
        await server.Rpc.FeedAsync("nowhere").FailureAsync();

        var lines = await server.ScrapeAsync();

        Assert.Contains("""riskgrpc_feed_samples_total{feed="a"} 3""", lines);
        Assert.Contains("""riskgrpc_feed_window_samples{feed="say \"x\\y\""} 1""", lines);
        Assert.Contains("""riskgrpc_limit_breached{feed="a",limit="cap",measure="mean"} 1""", lines);
        Assert.Contains("""riskgrpc_limit_value{feed="a",limit="cap",measure="mean"} 8""", lines);
        Assert.Contains("""riskgrpc_limit_threshold{feed="a",limit="cap",measure="mean"} 5""", lines);
        Assert.Contains("""riskgrpc_feed_breaches_total{feed="a"} 1""", lines);
        Assert.Contains("riskgrpc_samples_total{} 4", lines);
        Assert.Contains("""riskgrpc_calls_total{code="NOT_FOUND",route="/riskgrpc.v1.RiskService/GetFeed"} 1""", lines);
        Assert.Contains(lines, line => line.StartsWith("dotnet_process_memory_working_set", StringComparison.Ordinal));
        await server.Rpc.DeleteFeedAsync(new() { Name = "a" });
        Assert.DoesNotContain(await server.ScrapeAsync(), line => line.Contains("feed=\"a\""));
    }

    [Fact]
    public async Task The_revision_of_a_limits_latest_event_outlasts_a_restart_but_not_the_limit()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", 1));
        await server.Rpc.LimitAsync("a", "mean", 5);
        await ExpectAsync(0);

        await server.Rpc.AddAsync(Losses("a", 20));
        await server.Rpc.AddAsync(Losses("a", -20));
        await ExpectAsync((await server.Rpc.FeedAsync("a")).Revision);

        await server.Rpc.LimitAsync("a", "mean", 6);
        await ExpectAsync(0);

        async Task ExpectAsync(ulong revision)
        {
            Assert.Equal([$"a mean mean {revision}"], (await server.ScrapeAsync()).Of("limit_event_revision"));
            await server.RestartAsync();
            Assert.Equal([$"a mean mean {revision}"], (await server.ScrapeAsync()).Of("limit_event_revision"));
        }
    }

    [Fact]
    public async Task Keys_that_scrape_at_once_each_see_all_of_their_own_feeds_and_nothing_else()
    {
        // More than OpenTelemetry's default of 2,000 series for a metric.
        await using var server = await TestServer.StartAsync();
        foreach (var batches in Enumerable.Range(0, 2100).Select(i => Losses($"rates/{i}", 1)).Chunk(1000))
        {
            await server.Rpc.AddAsync([.. batches, Losses("fx/a", 1)]);
        }

        var (rates, fx) =
            (await server.CreateKeyAsync("r", "read", "rates/"), await server.CreateKeyAsync("f", "read", "fx/"));

        var scrapes = await Task.WhenAll(
            Enumerable.Range(0, 6).Select(i => server.ScrapeAsync(key: i % 2 == 0 ? rates : fx)));

        foreach (var (i, lines) in scrapes.Index())
        {
            var (prefix, feeds) = i % 2 == 0 ? ("rates/", 2100) : ("fx/", 1);
            Assert.All(lines, line => Assert.Contains($"{{feed=\"{prefix}", line));
            Assert.Equal(
                feeds, lines.Count(line => line.StartsWith("riskgrpc_feed_samples_total", StringComparison.Ordinal)));
        }
    }
}
