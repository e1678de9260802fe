using System.Net.WebSockets;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Dashboard.Data;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>
/// Carries a page's frames over a WebSocket, which does not count against a browser's six connections to a server. The
/// page asks for each frame, so it knows that the frame is newer than its question, and a slow page has no queue.
/// </summary>
internal static class LiveRoutes
{
    private const string SocketRoute = "/dashboard/live";
    private const int MostRequestBytes = 64 << 10;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan FirstPatience = TimeSpan.FromMilliseconds(700);
    private static readonly TimeSpan OnlyPatience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan GreetingWait = TimeSpan.FromSeconds(5);
    private static readonly byte[] Unchanged = [.. "{}"u8];

    public static void Map(IEndpointRouteBuilder routes, ServerRuntime runtime)
    {
        IApplicationBuilder socket = routes.CreateApplicationBuilder().UseWebSockets();
        socket.Run(context => ServeSocketAsync(context, runtime));

        // A browser cannot give a WebSocket a header, so the key is in the first message. HTTP/2 opens one by CONNECT.
        routes.MapMethods(SocketRoute, [HttpMethods.Get, HttpMethods.Connect], socket.Build()).AllowAnonymous();

        // For a page behind a proxy that carries no WebSocket.
        routes.MapPost("/dashboard/data/frame", async context =>
        {
            var call = RiskCall.Of(context);
            var body = new byte[MostRequestBytes];
            int length = await context.Request.Body.ReadAtLeastAsync(body, body.Length, false, call.Token);
            using var view = new LiveView(call, Parse<ViewRequest>(body, length), GrpcPortOf(context));
            await context.Response.WriteAsJsonAsync(await view.NextAsync(OnlyPatience), PageJson.Options, call.Token);
        });
    }

    private static async Task ServeSocketAsync(HttpContext context, ServerRuntime runtime)
    {
        if (!context.WebSockets.IsWebSocketRequest)
        {
            await context.Response.WriteAsync("This is the dashboard's WebSocket.\n");
            return;
        }

        using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync();
        try
        {
            Rejection end = await FollowAsync(context, runtime, socket);
            using var closing = new CancellationTokenSource(GreetingWait);
            await SendAsync(socket, Json(new { rejection = end }), closing.Token);
            await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, closing.Token);
        }
        catch (WebSocketException)
        {
            // The page has gone.
        }
    }

    /// <summary>Answers the page until there is a reason not to, and gives that reason.</summary>
    private static async Task<Rejection> FollowAsync(HttpContext context, ServerRuntime runtime, WebSocket socket)
    {
        RiskCall? call = null;
        try
        {
            Greeting greeting = await GreetingAsync(socket, runtime.Stopping);
            context.Request.Headers.Authorization = greeting.Key is null ? null : $"Bearer {greeting.Key}";
            call = await RiskCall.AdmitAsync(context, runtime, SocketRoute);
            call.OpenStream();
            using var view = new LiveView(call, greeting.View, GrpcPortOf(context));
            byte[] sent = [], question = new byte[16];
            for (TimeSpan patience = FirstPatience; ; patience = Patience)
            {
                byte[] frame = Json(new { frame = await view.NextAsync(patience) });
                await SendAsync(socket, frame.AsSpan().SequenceEqual(sent) ? Unchanged : frame, call.Token);
                sent = frame;

                // Cancelling the receive itself would abort the socket before it could say why it ends.
                Task pause = Task.Delay(Interval, runtime.Time, call.Token);
                await ReceiveAsync(socket, question, context.RequestAborted).WaitAsync(call.Token);
                await pause;
            }
        }
        catch (RejectedException refusal)
        {
            return refusal.Rejection;
        }
        catch (OperationCanceledException) when (call?.Ending is { } ending)
        {
            return ending.Rejection;
        }
        finally
        {
            call?.Dispose();
        }
    }

    private static async Task<Greeting> GreetingAsync(WebSocket socket, CancellationToken stopping)
    {
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        waiting.CancelAfter(GreetingWait);
        var message = new byte[MostRequestBytes];
        return Parse<Greeting>(message, await ReceiveAsync(socket, message, waiting.Token));
    }

    /// <summary>Reads one message, or as much of it as fits, and gives its length.</summary>
    private static async Task<int> ReceiveAsync(WebSocket socket, Memory<byte> buffer, CancellationToken cancellation)
    {
        for (int length = 0; ;)
        {
            ValueWebSocketReceiveResult part = await socket.ReceiveAsync(buffer[length..], cancellation);
            length += part.Count;
            if (part.MessageType == WebSocketMessageType.Close)
            {
                throw new RejectedException(RefusalKind.Cancelled, "the page has closed");
            }

            if (part.EndOfMessage || length == buffer.Length)
            {
                return length;
            }
        }
    }

    private static ValueTask SendAsync(WebSocket socket, ReadOnlyMemory<byte> json, CancellationToken cancellation) =>
        socket.SendAsync(json, WebSocketMessageType.Text, endOfMessage: true, cancellation);

    private static byte[] Json<T>(T message) => JsonSerializer.SerializeToUtf8Bytes(message, PageJson.Options);

    private static T Parse<T>(byte[] json, int length)
    {
        try
        {
            return length < MostRequestBytes
                ? JsonSerializer.Deserialize<T>(json.AsSpan(0, length), PageJson.Options) ?? throw new JsonException()
                : throw RejectedException.TooLarge("the view has at least", length, "bytes", MostRequestBytes - 1);
        }
        catch (JsonException fault)
        {
            throw RejectedException.Invalid($"the view cannot be read at {fault.Path ?? "$"}");
        }
    }

    // A page that came through a proxy or a mapped port cannot know where gRPC is, and names its own address.
    private static int? GrpcPortOf(HttpContext context)
    {
        int ours = context.Connection.LocalPort;
        ICollection<string>? addresses =
            context.RequestServices.GetService<IServer>()?.Features.Get<IServerAddressesFeature>()?.Addresses;
        return context.Request.Host.Port == ours
            && addresses?.Select(address => BindingAddress.Parse(address).Port).Except([ours]).ToArray() is [var other]
                ? other
                : null;
    }

    private sealed record Greeting(ViewRequest View, string? Key = null);
}
