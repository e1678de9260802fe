using System.Text.Json;
using System.Text.RegularExpressions;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>Reads JSON objects as rows. Each key is a column, and a nested one is named like "pnl.total".</summary>
internal sealed partial class JsonObjects(Origin origin)
{
    private const int MostKeys = 10_000;

    private readonly List<string> _names = [];
    private readonly Dictionary<string, int> _columns = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Field?> _fields = [];

    public IReadOnlyList<string> Names => _names;

    /// <summary>Whether a line is neither blank nor a comment.</summary>
    public static bool Matters(Line line) => Field.OfText(line.Text).Text is not ([] or ['#', ..] or ['/', '/', ..]);

    public IEnumerable<Row> Parse(IEnumerable<Line> lines) => lines.Where(Matters).Select(Parse).OfType<Row>();

    public static JsonDocument Document(string text)
    {
        try
        {
            return JsonDocument.Parse(text);
        }
        catch (JsonException)
        {
            // Python writes NaN and Infinity, which JSON lacks, without quotes.
            return JsonDocument.Parse(StringOrNonNumber().Replace(text, m => m.Value[0] == '"' ? m.Value : $"\"{m}\""));
        }
    }

    public static Field FieldOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Null => default,
        JsonValueKind.String => Field.OfText(value.GetString()),

        // A double would round a time in nanoseconds.
        JsonValueKind.Number when !value.TryGetInt64(out _) => Field.OfNumber(value.GetDouble()),
        _ => Field.OfText(value.GetRawText()),
    };

    [GeneratedRegex("""
        "(?:[^"\\]|\\.)*"|NaN|-?Infinity
        """, RegexOptions.NonBacktracking)]
    private static partial Regex StringOrNonNumber();

    private Row? Parse(Line line)
    {
        try
        {
            using var document = Document(line.Text);
            _fields.Clear();
            Collect(document.RootElement, "", line.Number);
            return new Row(line.Number, [.. _fields.Select(cell => cell ?? default)]);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var ways = $"mend it, or --skip-lines {line.Number}";
            origin.Reject(origin.Fault(line.Number, $"{Origin.Quote(line.Text)} is not a JSON object; {ways}"));
        }
        catch (InputException fault) when (origin.SkipsBadRows)
        {
            origin.Reject(fault);
        }

        return null;
    }

    private void Collect(JsonElement members, string prefix, long line)
    {
        foreach (var member in members.EnumerateObject())
        {
            var name = prefix + member.Name.Trim();
            if (member.Value.ValueKind == JsonValueKind.Object)
            {
                Collect(member.Value, $"{name}.", line);
                continue;
            }

            var column = ColumnOf(name, line);
            while (_fields.Count <= column)
            {
                _fields.Add(null);
            }

            _fields[column] = _fields[column] is null
                ? FieldOf(member.Value)
                : throw origin.Fault(line, $"the key {Origin.Quote(name)} stands twice in one object");
        }
    }

    private int ColumnOf(string name, long line)
    {
        if (_columns.TryAdd(name, _names.Count))
        {
            _names.Add(name);
        }

        return _names.Count <= MostKeys
            ? _columns[name]
            : throw origin.Fault(line, $"there are more than {MostKeys:N0} keys; a key must name a column");
    }
}
