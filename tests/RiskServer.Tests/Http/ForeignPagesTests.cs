using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using RiskGrpc.Testing;

namespace RiskGrpc.Server.Tests.Http;

/// <summary>Every request here goes to the test's own server; the foreign names are only headers.</summary>
public sealed class ForeignPagesTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly string _feed = SharedServer.NewName();

    [Theory]
    [InlineData("Host", "rebound.example")]
    [InlineData("Host", "localhost.rebound.example:50080")]
    [InlineData("Host", "127.0.0.1.rebound.example")]
    [InlineData("Origin", "https://foreign.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Sec-Fetch-Site", "same-site")]
    public async Task A_foreign_page_can_neither_read_nor_write(string header, string value)
    {
        Assert.Equal(
            HttpStatusCode.Forbidden, await SendAsync(shared.Server, new(HttpMethod.Get, "/v1/feeds"), header, value));
        Assert.Equal(
            HttpStatusCode.Forbidden, await SendAsync(shared.Server, Append("application/json"), header, value));
        Assert.Empty((await shared.Server.Rpc.ListFeedsAsync(new() { Prefix = _feed })).Feeds);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("text/plain")]
    [InlineData("text/plain; type=\"application/json\"")]
    [InlineData("application/x-www-form-urlencoded")]
    [InlineData("multipart/form-data; boundary=x")]
    public async Task A_body_that_a_form_could_send_is_refused(string? contentType)
    {
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, await SendAsync(shared.Server, Append(contentType)));
        Assert.Empty((await shared.Server.Rpc.ListFeedsAsync(new() { Prefix = _feed })).Feeds);
    }

    [Fact]
    public async Task A_health_check_without_a_host_is_answered()
    {
        using var connection = new TcpClient();
        await connection.ConnectAsync(IPAddress.Loopback, shared.Server.HttpAddress.Port);

        // All that HAProxy's `option httpchk GET /healthz` sends.
        await connection.GetStream().WriteAsync("GET /healthz HTTP/1.0\r\n\r\n"u8.ToArray());

        using var response = new StreamReader(connection.GetStream());
        Assert.Equal("HTTP/1.1 200 OK", await response.ReadLineAsync());
    }

    [Fact]
    public async Task A_preflight_is_never_granted()
    {
        using var preflight = new HttpRequestMessage(HttpMethod.Options, "/v1/append")
        {
            Headers = { { "Origin", "https://foreign.example" }, { "Access-Control-Request-Method", "POST" } },
        };

        using var response = await shared.Server.Http.SendAsync(preflight);

        Assert.False(response.IsSuccessStatusCode);
        Assert.False(response.Headers.Contains("Access-Control-Allow-Origin"));
    }

    [Fact]
    public async Task The_servers_own_names_and_its_own_page_are_served()
    {
        await using var server =
            await TestServer.StartAsync(options => options.AllowedHosts = "risk.example, b.example");
        (string, string)[] headers =
        [
            ("Host", "localhost:8080"), ("Host", "[::1]:8080"), ("Host", "RISK.example"), ("Host", "b.example:1"),
            ("Origin", server.HttpAddress.OriginalString), ("Origin", "https://risk.example"),
        ];

        foreach (var (header, value) in headers)
        {
            Assert.Equal(
                HttpStatusCode.OK, await SendAsync(server, Append("application/json; charset=utf-8"), header, value));
        }
    }

    private static async Task<HttpStatusCode> SendAsync(
        TestServer server, HttpRequestMessage request, string header = "Accept", string value = "*/*")
    {
        request.Headers.Add(header, value);
        using var response = await server.Http.SendAsync(request);
        return response.StatusCode;
    }

    private HttpRequestMessage Append(string? contentType) => new(HttpMethod.Post, "/v1/append")
    {
        Content = new StringContent($$"""{ "batches": [{ "feed": "{{_feed}}", "losses": [1] }] }""")
        {
            Headers = { ContentType = contentType is null ? null : MediaTypeHeaderValue.Parse(contentType) },
        },
    };
}
