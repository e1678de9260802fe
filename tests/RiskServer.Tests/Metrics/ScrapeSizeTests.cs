using System.Diagnostics;
using System.IO.Compression;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Metrics;

/// <summary>Scrapes of a store with more feeds than one page of a listing, of which a few have limits.</summary>
public sealed class ScrapeSizeTests(ITestOutputHelper output)
{
    private const int FeedsPerRequest = 550;

    private static readonly int Feeds = LongForm.Choose(1100, 99_000), Limited = LongForm.Choose(5, 100);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_scrape_of_the_limits_has_them_all_and_nothing_of_the_other_feeds(bool onFreshReplica)
    {
        string? database = onFreshReplica ? await TemporaryPostgres.SharedDatabaseAsync() : null;
        await using TestServer server = await TestServer.StartAsync(options => options.Postgres = database);
        string[] names = [.. Enumerable.Range(0, Feeds).Select(i => $"desk/{i:D5}")];
        string[] limited = [.. names.Chunk(Feeds / Limited).Select(chunk => chunk[^1])];
        foreach (string[] chunk in names.Chunk(FeedsPerRequest))
        {
            await server.Rpc.AddAsync([.. chunk.Select(name => Losses(name, 9))]);
        }

        foreach (string name in limited)
        {
            await server.Rpc.LimitAsync(name, "max", 5);
        }

        await server.RestartAsync();

        foreach ((string query, string[] expected) in new[] { ("others=limits", limited), ("", names) })
        {
            string[] lines = await server.ScrapeAsync(query);
            Assert.Equal(limited.Select(name => $"{name} max max 1"), lines.Of("limit_breached"));
            Assert.Equal(expected.Select(name => $"{name} 1"), lines.Of("feed_samples_total"));
            await PrintCostAsync(server, query);
        }
    }

    [Fact]
    public async Task A_scraper_that_accepts_gzip_gets_the_same_series()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", 1, 2));
        using var request = new HttpRequestMessage(HttpMethod.Get, "/metrics");
        request.Headers.Add("Accept-Encoding", "GZIP");

        using HttpResponseMessage response = await server.Http.SendAsync(request);

        Assert.Equal(["gzip"], response.Content.Headers.ContentEncoding);
        using var text =
            new StreamReader(new GZipStream(await response.Content.ReadAsStreamAsync(), CompressionMode.Decompress));
        Assert.Equal(["a 2"], (await text.ReadToEndAsync()).Split('\n').Of("feed_samples_total"));
    }

    private async Task PrintCostAsync(TestServer server, string query)
    {
        long start = Stopwatch.GetTimestamp();
        using HttpResponseMessage response = await server.AskForMetricsAsync(query);
        int bytes = (await response.Content.ReadAsByteArrayAsync()).Length;
        output.WriteLine($"/metrics?{query}: {bytes:N0} bytes in {Stopwatch.GetElapsedTime(start).TotalSeconds:F2} s");
    }
}
