using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Dashboard;

public sealed class LiveSocketTests
{
    private static readonly object OneFeed = new { feeds = new[] { "a/x" }, measures = new[] { "max" } };

    [Fact]
    public async Task The_socket_admits_exactly_the_keys_that_may_read_its_view_and_no_foreign_page()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a/x", 7));
        string within = await server.CreateKeyAsync("within", "read", "a/");
        string other = await server.CreateKeyAsync("other", "admin", "b/");
        string revoked = await server.CreateKeyAsync("revoked", "admin");
        await server.RevokeKeyAsync("revoked");
        await server.Host.Runtime.Keys.ReadAgainAsync(default);

        foreach ((string? key, string reason) in new[]
            { (null, "needs an API key"), ("wrong", "is unknown"), (revoked, "has been revoked"), (other, "confined") })
        {
            using ClientWebSocket refused = await OpenAsync(server, new { view = OneFeed, key });
            Assert.Contains(reason, (string)(await ReceiveAsync(refused))["rejection"]!["message"]!);
        }

        using ClientWebSocket socket = await OpenAsync(server, new { view = OneFeed, key = within });
        await UntilAsync(socket, frame => (double?)frame["rows"]![0]!["report"]?["estimates"]![0]!["value"] == 7);
        await Assert.ThrowsAsync<WebSocketException>(
            () => OpenAsync(server, new { view = OneFeed, key = within }, origin: "https://foreign.example"));
    }

    [Fact]
    public async Task A_feed_that_is_held_up_is_marked_behind_with_unknown_limits_and_delays_no_other_row()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("busy", 1), Losses("quiet", 1));
        await server.Rpc.SetLimitAsync(new() { Feed = "busy", Limit = new() { Measure = "max", Threshold = 5 } });
        using ClientWebSocket socket =
            await OpenAsync(server, new { view = new { list = new { }, measures = new[] { "max" } } });
        await UntilAsync(socket, frame => frame["rows"]!.AsArray() is [{ } busy, _] && busy["report"] is not null);

        using (await server.Engine.Log.ReadAsync("busy", default))
        {
            await UntilAsync(socket, frame => (bool?)frame["rows"]![0]!["limits"]![0]!["status"]!["unknown"] == true);
            await server.Rpc.AddAsync(Losses("quiet", 9)).WaitAsync(Eventually.Patience);
            JsonNode frame = await UntilAsync(
                socket, frame => (double)frame["rows"]![1]!["report"]!["estimates"]![0]!["value"]! == 9);
            Assert.InRange((int)frame["rows"]![0]!["secondsBehind"]!, 3, (int)frame["secondsBehind"]!);
        }

        await UntilAsync(
            socket,
            frame => frame["secondsBehind"] is null && frame["rows"]![0]!["limits"]![0]!["status"]!["unknown"] is null);
    }

    private static async Task<ClientWebSocket> OpenAsync(TestServer server, object greeting, string? origin = null)
    {
        var socket = new ClientWebSocket { Options = { Proxy = null } };
        socket.Options.SetRequestHeader("Origin", origin ?? $"http://{server.HttpAddress.Authority}");
        await socket.ConnectAsync(new Uri($"ws://{server.HttpAddress.Authority}/dashboard/live"), default);
        await SendAsync(socket, JsonSerializer.Serialize(greeting));
        return socket;
    }

    private static Task SendAsync(ClientWebSocket socket, string text) =>
        socket.SendAsync(Encoding.UTF8.GetBytes(text), WebSocketMessageType.Text, true, CancellationToken.None);

    private static async Task<JsonNode> ReceiveAsync(ClientWebSocket socket)
    {
        using var message = WebSocketStream.CreateReadableMessageStream(socket);
        return (await JsonNode.ParseAsync(message).WaitAsync(Eventually.Patience))!;
    }

    private static async Task<JsonNode> UntilAsync(ClientWebSocket socket, Func<JsonNode, bool> condition)
    {
        JsonNode? frame = null;
        await Eventually.TrueAsync(async () =>
        {
            frame = (await ReceiveAsync(socket))["frame"];
            await SendAsync(socket, "next");
            return frame is not null && condition(frame);
        });
        return frame!;
    }
}
