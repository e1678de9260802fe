using System.Buffers;
using System.Text;
using System.Text.Json;
using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Rpc;

namespace RiskGrpc.Server.Http;

/// <summary>Bodies in the proto3 JSON mapping. An unknown field is an error, since it may be misspelt.</summary>
internal static class ProtoJson
{
    private const double ExactIntegers = 1L << 53;

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    public static async Task<T> ReadAsync<T>(HttpContext context)
        where T : IMessage, new()
    {
        var call = RiskCall.Of(context);
        var maxBytes = call.Runtime.Options.Limits.MaxRequestBytes;
        if (context.Request.ContentLength > maxBytes)
        {
            throw RejectedException.OverQuota(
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
                    throw RejectedException.OverQuota(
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
        // Windows tools put a byte order mark before UTF-8.
        var start = new SequenceReader<byte>(json);
        json = start.IsNext("\uFEFF"u8, advancePast: true) ? start.UnreadSequence : json;
        try
        {
            return JsonParser.Default.Parse<T>(Prepare(json, what));
        }
        catch (JsonException exception)
        {
            throw RejectedException.Invalid(json.IsEmpty
                ? $"{what} is empty; it must be a JSON object"
                : $"{what} is not JSON at line {exception.LineNumber + 1}, byte {exception.BytePositionInLine + 1}");
        }
        catch (DecoderFallbackException)
        {
            throw RejectedException.Invalid($"{what} is not UTF-8");
        }
        catch (Exception exception) when (
            exception is InvalidProtocolBufferException or InvalidJsonException or FormatException or OverflowException
                or ArgumentException or InvalidOperationException)
        {
            var cause = exception.Message.Length > 200 ? exception.Message[..200] + "…" : exception.Message;
            throw RejectedException.Invalid($"{what} is not a valid {new T().Descriptor.Name}: {cause}");
        }
    }

    /// <summary>
    /// The text for the protobuf parser, which tells no error's place and reads every number as a double. A time in
    /// nanoseconds would lose digits, so long integers are put in quotes, which the mapping allows for any number.
    /// </summary>
    private static string Prepare(ReadOnlySequence<byte> json, string what)
    {
        var reader = new Utf8JsonReader(json);
        var (text, rest, objects) = (new StringBuilder(), json, 0L);
        while (reader.Read())
        {
            objects += reader.TokenType == JsonTokenType.StartObject ? 1 : 0;
            if (reader.TokenType != JsonTokenType.Number)
            {
                continue;
            }

            var size = reader.TryGetDouble(out var number) ? Math.Abs(number) : double.PositiveInfinity;
            if (double.IsInfinity(size))
            {
                throw RejectedException.Invalid(
                    $"{what} has a number too large for a double at byte {reader.TokenStartIndex + 1}");
            }

            if (size >= ExactIntegers && (reader.TryGetInt64(out _) || reader.TryGetUInt64(out _)))
            {
                var before = rest.Slice(0, reader.TokenStartIndex - (json.Length - rest.Length));
                var digits = rest.Slice(before.End, reader.BytesConsumed - reader.TokenStartIndex);
                text.Append(StrictUtf8.GetString(before)).Append('"').Append(StrictUtf8.GetString(digits)).Append('"');
                rest = rest.Slice(digits.End);
            }
        }

        RequestParts.Check(objects - 1);
        return text.Length == 0 ? StrictUtf8.GetString(json) : text.Append(StrictUtf8.GetString(rest)).ToString();
    }
}
