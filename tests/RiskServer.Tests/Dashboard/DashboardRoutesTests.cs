using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Dashboard;

public sealed class DashboardRoutesTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly TestServer _server = shared.Server;
    private readonly string _feed = SharedServer.NewName();

    [Fact]
    public async Task A_file_comes_under_a_strict_policy_and_is_not_sent_twice()
    {
        using HttpResponseMessage page = await _server.Http.GetAsync("/");
        using var again = new HttpRequestMessage(HttpMethod.Get, "/");
        again.Headers.IfNoneMatch.Add(page.Headers.ETag!);

        Assert.StartsWith("default-src 'none';", page.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Equal(HttpStatusCode.NotModified, (await _server.Http.SendAsync(again)).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await _server.Http.GetAsync("/dashboard/assets/none.js")).StatusCode);
    }

    [Fact]
    public async Task Under_a_prefix_the_page_finds_its_files()
    {
        using var data = new TemporaryDirectory();
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddRiskServer(options => options.Data = data.PathOf("data"));
        await using WebApplication app = builder.Build();
        app.MapGroup("/risk").MapRiskHttp();
        await app.StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });

        using HttpResponseMessage page = await http.GetAsync($"{app.Urls.Single()}/risk?feed=a");

        Uri address = page.EnsureSuccessStatusCode().RequestMessage!.RequestUri!;
        Assert.Equal("/risk/?feed=a", address.PathAndQuery);
        Assert.Contains("import", await http.GetStringAsync(new Uri(address, "dashboard/assets/main.js")));
    }

    [Fact]
    public async Task The_latest_five_limit_events_are_found_however_long_ago_they_were()
    {
        await _server.Rpc.CreateFeedAsync(new() { Name = _feed, Settings = new() { WindowCount = 1 } });
        await _server.Rpc.SetLimitAsync(new() { Feed = _feed, Limit = new() { Measure = "max" } });
        foreach (double loss in (double[])[1, -2, 3, -4, 5, -6, 7, .. Enumerable.Repeat(8.0, 20)])
        {
            await _server.Rpc.AddAsync(Losses(_feed, loss));
        }

        using HttpResponseMessage response =
            await _server.Http.PostAsJsonAsync("/dashboard/data/frame", new { feeds = new[] { _feed }, events = true });

        JsonArray events = (await response.Content.ReadFromJsonAsync<JsonNode>())!["events"]!.AsArray();
        Assert.Equal([3, -4, 5, -6, 7], events.Select(found => (double)found!["value"]!));
    }

    [Theory]
    [InlineData("histogram", "{}", HttpStatusCode.BadRequest, "name one feed")]
    [InlineData("frame", """{"feeds": null}""", HttpStatusCode.BadRequest, "$.feeds")]
    [InlineData("frame", """{"measures": [null]}""", HttpStatusCode.BadRequest, "null in place of a name")]
    [InlineData("frame", """{"feeds": ["a", "b"], "orders": ["xsd"]}""", HttpStatusCode.BadRequest, "the order")]
    [InlineData("states", """{"feeds": ["none"]}""", HttpStatusCode.NotFound, "does not exist")]
    [InlineData("history?window=50001", """{"feeds": ["none"]}""", HttpStatusCode.BadRequest, "1 to 50,000")]
    public async Task A_bad_request_is_refused_with_its_cause(
        string route, string body, HttpStatusCode status, string cause)
    {
        using HttpResponseMessage response =
            await _server.Http.PostAsJsonAsync($"/dashboard/data/{route}", JsonNode.Parse(body));

        Assert.Equal(status, response.StatusCode);
        Assert.Contains(cause, await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_measure_cannot_chart_a_feed_outside_the_keys_prefix()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a/x", 1), Losses("b/x", 2));
        server.Http.DefaultRequestHeaders.Authorization = new("Bearer", await server.CreateKeyAsync("k", "read", "a/"));
        var body = new { feeds = (string[])["a/x"], measures = (string[])["wasserstein(\"b/x\")"] };

        foreach (string route in (string[])["histogram", "states", "history"])
        {
            using HttpResponseMessage response = await server.Http.PostAsJsonAsync($"/dashboard/data/{route}", body);
            Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        }
    }
}
