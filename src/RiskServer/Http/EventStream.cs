using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using RiskGrpc.Server.Access;

namespace RiskGrpc.Server.Http;

/// <summary>A subscription as server-sent events, one message of JSON in each.</summary>
internal static class EventStream
{
    private const string ContentType = "text/event-stream";

    public static Task ServeAsync<TRequest, TResponse>(
        HttpContext context, StreamHandler<TRequest, TResponse> subscription, TRequest request)
        where TResponse : IMessage, new()
    {
        var (call, response) = (RiskCall.Of(context), context.Response);
        call.OpenStream();
        response.ContentType = ContentType;

        // Otherwise nginx holds events back until its buffer is full.
        response.Headers["X-Accel-Buffering"] = "no";
        return Heartbeats.SendAsync(
            call,
            token => subscription(call.Caller, request, token),
            () => response.Body.FlushAsync(),
            message => SendAsync(response, message));
    }

    public static bool IsOpen(HttpResponse response) => response.ContentType == ContentType;

    public static Task SendAsync(HttpResponse response, IMessage message, string? name = null) =>
        response.WriteAsync($"{(name is null ? "" : $"event: {name}\n")}data: {ProtoJson.Format(message)}\n\n");
}
