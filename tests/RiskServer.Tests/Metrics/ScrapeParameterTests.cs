using System.Net;
using RiskGrpc.Server.Log;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.BookWire;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Metrics;

/// <summary>Choosing the feeds and the measures of a scrape.</summary>
public sealed class ScrapeParameterTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Narrowing_keeps_every_limit_and_book_unless_it_is_told_not_to(bool onFreshReplica)
    {
        string? database = onFreshReplica ? await TemporaryPostgres.SharedDatabaseAsync() : null;
        await using TestServer server = await TestServer.StartAsync(options => options.Postgres = database);
        await server.Rpc.AddAsync(Losses("a", 1), Losses("ab", 1), Losses("c", 1), Losses("limited", 1));
        await server.Rpc.NewBookAsync("firm", Scenarios(1), Row("fx/t", 1), Row("rates/t", 1));
        await server.Rpc.LimitAsync("limited", "max", 5);
        await server.Rpc.LimitAsync("firm/fx", "max", 5);
        await server.RestartAsync();

        (string Query, string Feeds)[] cases =
        [
            ("others=none&prefix=firm/f", "firm/fx"),
            ("", "a ab c firm firm/fx limited"),
            ("format=prometheus", "a ab c firm firm/fx limited"),
            ("others=limits", "firm firm/fx limited"),
            ("feed=a", "a firm firm/fx limited"),
            ("feed=a&others=all", "a ab c firm firm/fx limited"),
            ("prefix=a&feed=ab&feed=firm&others=none", "a ab firm"),
            ("others=none", ""),
        ];
        foreach ((string query, string feeds) in cases)
        {
            string[] lines = await server.ScrapeAsync(query);
            Assert.Equal(feeds, string.Join(' ', lines.Of("feed_revisions_total").Select(one => one.Split(' ')[0])));
            Assert.Equal(
                feeds.Split(' ').Intersect(["firm/fx", "limited"]).Select(feed => $"{feed} max max 0"),
                lines.Of("limit_breached"));
            Assert.Equal(["1"], lines.Of("ready"));
        }
    }

    [Fact]
    public async Task Measures_of_feeds_and_nodes_have_a_value_or_say_that_they_have_none()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("d/1", 1, 3), Losses("d/broken", 1), Losses("other", 1));
        await server.Rpc.CreateFeedAsync(new() { Name = "d/empty" });
        await server.Rpc.NewBookAsync("firm", Scenarios(2), Row("fx/s", 1, 2), Row("fx/t", 10, 20), Row("u", 7, 7));
        server.Engine.Log.Table.Find("d/broken")!.IsBroken = true;

        string[] lines = await server.ScrapeAsync("prefix=d/&feed=d/1&feed=firm/fx&feed=x&measure=mean&measure=mean");

        Assert.Equal(["d/1 mean 2", "firm/fx mean 16.5"], lines.Of("measure_value"));
        Assert.Equal(
            ["d/1 mean 0", "d/broken mean 1", "d/empty mean 1", "firm/fx mean 0", "x mean 1"],
            lines.Of("measure_undefined"));
    }

    [Fact]
    public async Task A_measure_that_refers_to_a_missing_feed_costs_no_other_its_value()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", 1, 3));

        string[] lines = await server.ScrapeAsync("feed=a&measure=wasserstein(%22x%22)&measure=max");

        Assert.Equal(["a max 3"], lines.Of("measure_value"));
        Assert.Equal(["1", "0"], lines.Of("measure_undefined").Select(one => one[^1..]).OrderDescending());
    }

    [Fact]
    public async Task A_feed_that_stays_locked_is_left_without_a_value_and_the_scrape_is_answered()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("held", 1), Losses("free", 2));
        await server.Rpc.LimitAsync("held", "max", 0);
        string[] lines = [];

        using (Outcome held = await server.Engine.Log.ReadAsync("held", default))
        {
            await Eventually.TrueAsync(async () =>
                (lines = await server.ScrapeAsync("feed=held&feed=free&measure=max", timeout: "0.3"))
                    .Of("measure_value") is ["free max 2"]);
        }

        Assert.Equal(["free max 0", "held max 1"], lines.Of("measure_undefined"));
        Assert.Equal(["held max max 1"], lines.Of("limit_breached"));
        await server.Rpc.AddAsync(Losses("held", 1)).WaitAsync(Eventually.Patience);
    }

    [Fact]
    public async Task Feeds_that_appear_past_the_quota_go_without_values_and_the_named_ones_keep_theirs()
    {
        await using TestServer server = await TestServer.StartAsync(options => options.Limits.MaxQueryFeeds = 2);
        await server.Rpc.AddAsync(Losses("a/1", 1), Losses("a/2", 2));
        await server.Rpc.AddAsync(Losses("z", 3));

        string[] lines = await server.ScrapeAsync("prefix=a/&feed=z&measure=max");

        Assert.Equal(["a/1 max 0", "a/2 max 1", "z max 0"], lines.Of("measure_undefined"));
    }

    [Fact]
    public async Task A_key_measures_its_own_desk_and_a_wrong_parameter_is_refused_with_the_reason()
    {
        await using TestServer server = await TestServer.StartAsync(options => options.Limits.MaxMeasures = 2);
        await server.Rpc.NewBookAsync("firm", Scenarios(1), Row("fx/t", 1), Row("rates/t", 2));
        await server.Rpc.LimitAsync("firm/rates", "max", 5);
        string key = await server.CreateKeyAsync("fx", "read", "firm/fx/");

        string[] lines = await server.ScrapeAsync("prefix=firm&feed=firm/fx&measure=max", key);

        Assert.Equal(["firm/fx max 1"], lines.Of("measure_value"));
        Assert.All(lines, line => Assert.Contains("{feed=\"firm/fx\"", line));
        (string Query, HttpStatusCode Status, string Reason)[] refusals =
        [
            ("others=none&feeds=a", HttpStatusCode.BadRequest, "there are feed, prefix, measure, others"),
            ("others=some", HttpStatusCode.BadRequest, "one of all, limits and none"),
            ("others=all&others=none", HttpStatusCode.BadRequest, "one of all, limits and none"),
            ("feed=", HttpStatusCode.BadRequest, "the feed name is empty"),
            ("measure=max", HttpStatusCode.BadRequest, "measure needs a feed or a prefix"),
            ("prefix=firm/fx/none&measure=es(97.5)", HttpStatusCode.BadRequest, "did you mean es(0.975)"),
            ("prefix=&measure=max&measure=mean&measure=stdev", HttpStatusCode.RequestEntityTooLarge, "3 measures"),
            ("feed=firm/rates", HttpStatusCode.Forbidden, "is confined"),
            ("prefix=firm/rates", HttpStatusCode.Forbidden, "is confined"),
            ("feed=firm/fx&measure=wasserstein(%22x%22)", HttpStatusCode.Forbidden, "is confined"),
        ];
        foreach ((string query, HttpStatusCode status, string reason) in refusals)
        {
            using HttpResponseMessage response = await server.AskForMetricsAsync(query, key);
            Assert.Contains(reason, await response.Content.ReadAsStringAsync());
            Assert.Equal(status, response.StatusCode);
        }
    }
}
