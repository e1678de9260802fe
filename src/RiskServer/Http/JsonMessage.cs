using System.Buffers;
using System.Text;
using System.Text.Json;
using Google.Protobuf;

namespace RiskGrpc.Server.Http;

/// <summary>
/// Reads the proto3 JSON mapping. An unknown field is an error, since it may be misspelt. riskgrpc-kafka compiles this
/// file too, so it uses nothing of the server.
/// </summary>
internal static class JsonMessage
{
    private const double ExactIntegers = 1L << 53;

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    /// <param name="json">The text, in UTF-8.</param>
    /// <param name="what">What an error calls it.</param>
    /// <param name="checkParts">Is given the number of nested objects before any is made.</param>
    /// <exception cref="InvalidDataException">It is no such message.</exception>
    public static T Parse<T>(ReadOnlySequence<byte> json, string what, Action<long>? checkParts = null)
        where T : IMessage, new()
    {
        // Windows tools put a byte order mark before UTF-8.
        var start = new SequenceReader<byte>(json);
        json = start.IsNext("\uFEFF"u8, advancePast: true) ? start.UnreadSequence : json;
        try
        {
            return JsonParser.Default.Parse<T>(Prepare(json, what, checkParts));
        }
        catch (JsonException exception)
        {
            throw new InvalidDataException(json.IsEmpty
                ? $"{what} is empty; it must be a JSON object"
                : $"{what} is not JSON at line {exception.LineNumber + 1}, byte {exception.BytePositionInLine + 1}");
        }
        catch (DecoderFallbackException)
        {
            throw new InvalidDataException($"{what} is not UTF-8");
        }
        catch (Exception exception) when (
            exception is InvalidProtocolBufferException or InvalidJsonException or FormatException or OverflowException
                or ArgumentException or InvalidOperationException)
        {
            var cause = exception.Message.Length > 200 ? exception.Message[..200] + "…" : exception.Message;
            throw new InvalidDataException($"{what} is not a valid {new T().Descriptor.Name}: {cause}");
        }
    }

    /// <summary>
    /// The text for the protobuf parser, which tells no error's place and reads every number as a double. A time in
    /// nanoseconds would lose digits, so long integers are put in quotes, which the mapping allows for any number.
    /// </summary>
    private static string Prepare(ReadOnlySequence<byte> json, string what, Action<long>? checkParts)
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
                throw new InvalidDataException(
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

        checkParts?.Invoke(objects - 1);
        return text.Length == 0 ? StrictUtf8.GetString(json) : text.Append(StrictUtf8.GetString(rest)).ToString();
    }
}
