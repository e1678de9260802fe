using System.Text.RegularExpressions;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>The rows of delimited text or of JSON Lines, from a file or from a pipe that is still open.</summary>
internal sealed partial class TextRows : RowSource
{
    private const int FirstLines = 10_000;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    private readonly ByteSource _bytes;
    private readonly IEnumerable<Line> _known;
    private readonly IEnumerable<Line>? _coming;
    private readonly Origin _origin;
    private readonly JsonObjects? _json;
    private readonly long? _shortHeader;
    private LivePipe<Line>? _pipe;

    private TextRows(ByteSource bytes, IEnumerable<Line> known, IEnumerable<Line>? coming, char? stated, Origin origin)
    {
        (_bytes, _known, _coming, _origin) = (bytes, known, coming, origin);
        var first = known.Where(line => !string.IsNullOrWhiteSpace(line.Text)).Take(DelimiterChoice.Lines).ToList();
        var opening = first.Find(JsonObjects.Matters).Text?.Trim() ?? "";
        if (JsonArrayRows.Opens(opening))
        {
            throw origin.Fault("something stands before this JSON array; remove it, so that the file starts with [");
        }

        if (opening == "{")
        {
            throw origin.Fault(
                "this is JSON, but neither one array nor JSON Lines; pipe in its array, as with `jq .data FILE`");
        }

        if (Markup().IsMatch(opening))
        {
            throw origin.Fault("this is HTML or XML, whatever its name says; save it from a spreadsheet as CSV");
        }

        if (opening.StartsWith('{'))
        {
            _json = new JsonObjects(origin);
        }
        else if (opening == ExportFormat.Header.TrimEnd())
        {
            Delimiter = stated ?? ',';
        }
        else if (SeparatorLine().Match(first.FirstOrDefault().Text ?? "") is { Success: true } hint)
        {
            _known = known.Where(line => line.Number != first[0].Number);
            Delimiter = stated ?? hint.Groups[1].Value[0];
        }
        else
        {
            Delimiter = stated ?? DelimiterChoice.Of(first, origin);
            _shortHeader = RowNames.HeaderLine(DelimitedText.Parse(first, Delimiter.Value, null), Delimiter.Value);
        }
    }

    public override IReadOnlyList<string>? Names => _json?.Names;

    public override char? Delimiter { get; }

    public override bool IsLive => _coming is not null;

    public override double? Progress => _bytes.Progress;

    // JSON's names and the reports of bad rows must keep in step with the reader.
    public override bool IsWorthReadingAhead => _bytes.Length > 1 << 20 && _json is null && !_origin.SkipsBadRows;

    public static new TextRows Open(
        ByteSource bytes, ReadOptions options, Origin origin, CancellationToken cancellation)
    {
        var lines = TextLines.Read(bytes, options, origin)
            .Where(line => !options.Skips(line.Number) && !line.Text.StartsWith("```", StringComparison.Ordinal));
        if (!bytes.IsLive)
        {
            return new TextRows(bytes, lines, null, options.Delimiter, origin);
        }

        var pipe = new LivePipe<Line>(lines, FirstLines);
        try
        {
            // The format is taken from the first lines, which must reach beyond the titles and the header.
            var first = new List<Line>();
            while (pipe.TakeBurst(first, FirstLines, Pause, LongestWait, cancellation))
            {
                var rows = new TextRows(bytes, first, pipe.Rest(cancellation), options.Delimiter, origin);
                if (first.Count == FirstLines || rows.Known().Any(row => IsData(row, options)))
                {
                    rows._pipe = pipe;
                    return rows;
                }
            }

            return new TextRows(bytes, first, null, options.Delimiter, origin);
        }
        catch
        {
            pipe.Dispose();
            throw;
        }
    }

    public override IEnumerable<Row> All() => Parse(_coming is null ? _known : _known.Concat(_coming), isWhole: true);

    public override IEnumerable<Row> Known() => Parse(_known, isWhole: !IsLive);

    public override void Dispose()
    {
        _pipe?.Dispose();
        base.Dispose();
    }

    private static bool IsData(Row row, ReadOptions options) =>
        !row.IsComment && row.Line > (options.HeaderLine ?? 0) && row.Fields.Any(Content.IsNumber);

    [GeneratedRegex("""^"?sep=(.)"?[,;\s]*$""", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorLine();

    [GeneratedRegex(@"^<(\?xml|!doctype|html|table)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Markup();

    private IEnumerable<Row> Parse(IEnumerable<Line> lines, bool isWhole)
    {
        var rows = _json?.Parse(lines) ?? DelimitedText.Parse(lines, Delimiter!.Value, isWhole ? _origin : null);
        return _shortHeader is { } line ? RowNames.Align(rows, line) : rows;
    }
}
