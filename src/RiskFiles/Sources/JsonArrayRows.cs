using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>The rows of one JSON array of objects, of arrays or of values, read a record at a time.</summary>
internal sealed partial class JsonArrayRows : RowSource
{
    private readonly ByteSource _bytes;
    private readonly ReadOptions _options;
    private readonly Origin _origin;
    private readonly JsonObjects? _objects;

    public JsonArrayRows(ByteSource bytes, ReadOptions options, Origin origin)
    {
        (_bytes, _options, _origin, origin.Unit) = (bytes, options, origin, "record");
        _objects = Records().FirstOrDefault().Text is ['{', ..] ? new JsonObjects(origin) : null;
    }

    public override IReadOnlyList<string>? Names => _objects?.Names;

    public override double? Progress => _bytes.Progress;

    /// <summary>Whether a text begins as such an array does, and not as "[USD]" or "[2024-01-15]".</summary>
    public static bool Opens(string text) => Opening().IsMatch(text);

    public override IEnumerable<Row> All() => _objects?.Parse(Records()) ?? Records().Select(Cells).OfType<Row>();

    [GeneratedRegex("""^[\s\ufeff]*\[\s*($|[\[{"]|(null|NaN|-?[\d.]+([eE][-+]?\d+)?)\s*(,|$))""")]
    private static partial Regex Opening();

    private Row? Cells(Line record)
    {
        try
        {
            using var document = JsonObjects.Document(record.Text);
            var root = document.RootElement;
            return new Row(record.Number, root.ValueKind == JsonValueKind.Array
                ? [.. root.EnumerateArray().Select(JsonObjects.FieldOf)]
                : [JsonObjects.FieldOf(root)]);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var ways = $"mend it, or --skip-lines {record.Number}";
            _origin.Reject(_origin.Fault(record.Number, $"{Origin.Quote(record.Text)} is not JSON; {ways}"));
            return null;
        }
    }

    // Only cuts the array at its commas, which a JSON reader would refuse to do around Python's NaN.
    private IEnumerable<Line> Records()
    {
        var text = new StringBuilder();
        var (number, depth, isInString, isEscaped, hasEnded) = (1L, 0, false, false, false);
        foreach (var block in TextBlocks.Read(_bytes, _options, _origin))
        {
            for (var at = 0; at < block.Length; at++)
            {
                var letter = block.Span[at];
                if (isInString)
                {
                    (isInString, isEscaped) = (isEscaped || letter != '"', !isEscaped && letter == '\\');
                    text.Append(letter);
                }
                else if (depth == 0)
                {
                    depth = char.IsWhiteSpace(letter) || letter == '\ufeff' ? 0
                        : letter == '[' && !hasEnded ? 1
                        : throw _origin.Fault("more follows the JSON array; `jq -s . FILE` makes one array of several");
                }
                else if (depth == 1 && letter is ',' or ']')
                {
                    if (text.ToString().Trim() is [_, ..] record && !_options.Skips(number))
                    {
                        yield return new Line(number, record);
                    }

                    text.Clear();
                    (number, depth, hasEnded) = letter == ',' ? (number + 1, 1, false) : (number, 0, true);
                }
                else
                {
                    depth += letter is '[' or '{' ? 1 : letter is ']' or '}' && depth > 1 ? -1 : 0;
                    isInString = letter == '"';
                    text.Append(letter);
                }
            }

            if (text.Length > TextLines.LongestLine)
            {
                throw _origin.Fault(number, $"the record is longer than {TextLines.LongestLine:N0} characters");
            }
        }

        if (!hasEnded)
        {
            throw _origin.Fault(number, "the JSON array is not closed; was the file cut short?");
        }
    }
}
