using System.Buffers;
using System.Text;
using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Http;

/// <summary>Bodies in the proto3 JSON mapping.</summary>
internal static class ProtoJson
{
    public static async Task<T> ReadAsync<T>(HttpContext context)
        where T : IMessage, new()
    {
        var call = RiskCall.Of(context);
        var maxBytes = call.Runtime.Settings.Quotas.MaxRequestBytes;
        if (context.Request.ContentLength > maxBytes)
        {
            throw RejectedException.TooLarge(
                "the request has", context.Request.ContentLength.Value, "bytes", maxBytes);
        }

        if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } bodySize)
        {
            bodySize.MaxRequestBodySize = null;
        }

        var body = context.Request.BodyReader;
        while (true)
        {
            var read = await body.ReadAsync(call.Token);
            try
            {
                if (read.Buffer.Length > maxBytes)
                {
                    throw RejectedException.TooLarge(
                        "the request has at least", read.Buffer.Length, "bytes", maxBytes);
                }

                call.Hold(read.Buffer.Length);
                if (read.IsCompleted)
                {
                    return Parse<T>(read.Buffer, "the request");
                }
            }
            finally
            {
                body.AdvanceTo(read.IsCompleted ? read.Buffer.End : read.Buffer.Start, read.Buffer.End);
            }
        }
    }

    public static T Parse<T>(string json, string what)
        where T : IMessage, new() => Parse<T>(new ReadOnlySequence<byte>(Encoding.UTF8.GetBytes(json)), what);

    public static Task WriteAsync(HttpContext context, IMessage message)
    {
        var body = Encoding.UTF8.GetBytes(Format(message) + "\n");
        context.Response.ContentType = "application/json";
        context.Response.ContentLength = body.Length;
        return context.Response.Body.WriteAsync(body).AsTask();
    }

    /// <summary>One line, whatever the message holds.</summary>
    public static string Format(IMessage message) =>
        JsonFormatter.Default.Format(message) is var json && json == "{ }" ? "{}" : json;

    private static T Parse<T>(ReadOnlySequence<byte> json, string what)
        where T : IMessage, new()
    {
        try
        {
            return JsonMessage.Parse<T>(json, what, RequestParts.Check);
        }
        catch (InvalidDataException invalid)
        {
            throw RejectedException.Invalid(invalid.Message);
        }
    }
}
