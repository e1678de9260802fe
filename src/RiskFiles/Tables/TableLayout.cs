using RiskGrpc.Core;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>A table's columns and the line where its data begins.</summary>
internal sealed class TableLayout
{
    private const int RowsToJudgeBy = 1000;
    private const int MostNamesListed = 30;

    private readonly IReadOnlyList<string> _names;
    private readonly List<Row> _headings = [];
    private readonly Origin _origin;
    private NameSurvey? _survey;

    public TableLayout(RowSource source, ReadOptions options, Origin origin)
    {
        _origin = origin;
        var head = source.Known()
            .Where(row => !row.IsBlank && !options.Skips(row.Line) && row.Line >= (options.HeaderLine ?? 0))
            .Take(RowsToJudgeBy).ToList();
        if (source.Names is { } names)
        {
            (_names, Head) = (names, head);
            if (options.HeaderLine is not null)
            {
                throw origin.Fault("this format names its own columns, so --header-line does not apply");
            }
        }
        else
        {
            (Header, Head) = Divide(head, options);
            var width = Header?.Fields.Length ?? Head.CountBy(row => row.Fields.Length).MaxBy(w => w.Value).Key;
            Width = source.Delimiter is null ? null : width;
            _names = [.. NamesInHeader(width)];
        }

        FirstLine = Head is [var first, ..] ? first.Line : throw origin.Fault("there is no data" + string.Concat(
            Columns.Select(column => source.WhyUnreadable(column) is { } why ? $"; {List([column])}: {why}" : "")));
        Valued = Head.FindAll(row => row.Fields.Any(Content.IsNumber));
        IsExport = Header is not null && ExportFormat.Columns.SequenceEqual(_names);
    }

    /// <summary>The first rows from the start of the data.</summary>
    public List<Row> Head { get; }

    /// <summary>Those of them that hold a number.</summary>
    public List<Row> Valued { get; }

    public long FirstLine { get; }

    public Row? Header { get; }

    /// <summary>How many cells a row of delimited text has.</summary>
    public int? Width { get; }

    /// <summary>Whether `riskgrpc feeds export` wrote the table.</summary>
    public bool IsExport { get; }

    public bool HasNames => Survey.HasNames;

    public IEnumerable<int> Columns => Enumerable.Range(0, _names.Count);

    // A book's file has a column for each position, so no column may cost a pass over them all. JSON adds keys late.
    private NameSurvey Survey => _survey is { } known && known.Count == _names.Count
        ? known
        : _survey = NameSurvey.Of([.. Columns.Select(HeadingOf)]);

    /// <summary>The name that the file gives a column, which may be empty.</summary>
    public string HeadingOf(int column) => column < _names.Count ? _names[column] : "";

    /// <summary>A name that no other column has.</summary>
    public string NameOf(int column) => HeadingOf(column) switch
    {
        "" => $"column {column + 1}",
        var name when Survey.Repeated.Contains(name) => $"{name} (column {column + 1})",
        var name => name,
    };

    /// <summary>The columns with this name, in any letter case, or at this position from 1.</summary>
    public List<int> Matches(string wanted)
    {
        var name = Tidy(wanted);
        Func<int, bool>[] tests =
        [
            column => NameOf(column) == name,
            column => Same(NameOf(column), name) || Same(HeadingOf(column), name),
            column => _headings.Exists(row => Same(Tidy(row[column].ToString()), name)),
            column => name == $"{column + 1}",
        ];
        return tests.Select(test => Columns.Where(test).ToList()).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    /// <summary>The one column that a flag names.</summary>
    public int Find(string wanted, string flag) => Matches(wanted) switch
    {
        [var column] => column,
        [] => throw _origin.Fault(
            $"there is no column {Origin.Quote(wanted)}"
            + (Spelling.Nearest(wanted, Columns.Select(NameOf)) is { } nearest ? $"; did you mean {nearest}?" : "")
            + $"\n{flag} takes a position from 1, or one of {List(Columns)}{WhyNotFound(wanted)}"),
        var several => throw _origin.Fault($"{flag} {Origin.Quote(wanted)} could be any of {List(several)}"),
    };

    public string List(IEnumerable<int> columns) => string.Join(", ", columns.Take(MostNamesListed + 1)
        .Select((column, index) => index < MostNamesListed ? Origin.Quote(NameOf(column)) : "..."));

    private string WhyNotFound(string wanted)
    {
        if (_origin.HasNoted("encoding"))
        {
            return "\nThe file is not UTF-8, and was read as Windows-1252; --encoding "
                + (TextEncodings.Explaining(wanted, _names) is { } name ? $"{name} gives it" : "names another");
        }

        return _headings.Count(row => row.Filled > 1) > 1 && Header is not null
            ? $"\nThe header has several rows, and the names are those of {_origin.At(Header.Line)}; see --header-line"
            : "";
    }

    private static bool Same(string first, string second) => first.Equals(second, StringComparison.OrdinalIgnoreCase);

    // A heading may be wrapped over lines, and a feed's name has no control characters.
    private static string Tidy(string name) => string.Join(' ', string
        .Concat(name.Select(letter => char.IsControl(letter) ? ' ' : letter))
        .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    private (Row? Header, List<Row> Data) Divide(List<Row> head, ReadOptions options)
    {
        var stated = options.HeaderLine is > 0 and var line
            ? head.Find(row => row.Line == line) ?? throw _origin.Fault(line, "--header-line names an empty line")
            : null;
        var rows = head.FindAll(row => !row.IsComment && row != stated);
        if (!rows.Exists(row => row.Fields.Any(Content.IsNumber)))
        {
            throw rows.Count > (stated is null ? 1 : 0)
                ? _origin.Fault(rows[^1].Line, $"no numbers in {Origin.Quote(rows[^1])} or above it; see --delimiter")
                : _origin.Fault(head.Count == 0 ? "there is no data" : "there is a header but no data");
        }

        var start = new TableStart(rows, options);
        _headings.AddRange(start.Headings);
        if (start.Doubtful is { } doubtful)
        {
            _origin.Note(
                "heading",
                $"{_origin.At(doubtful.Line)}, {Origin.Quote(doubtful)}, was read as a heading; "
                + "--header-line says which line is the header");
        }

        // NumPy writes its header as a comment.
        var first = start.Data[0];
        var commented = head.FindLast(row => row.IsComment && row.Line == first.Line - 1
            && row.Fields.Length == first.Fields.Length && options.HeaderLine is null);
        var header = stated ?? (start.Header?.Filled >= (commented?.Filled ?? 0) ? start.Header : commented);
        if (header is null && options.HeaderLine is null && first.Fields is [{ Text: "0" }]
            && start.Data.Skip(1).All(row => row[0].Text.Contains('.')))
        {
            _origin.Note("zero", $"the first 0 was read as a value; if it is a header, say --header-line {first.Line}");
        }

        return (header, start.Data);
    }

    // Where names repeat, as Close does for each ticker, the other headings tell the columns apart.
    private IEnumerable<string> NamesInHeader(int width)
    {
        var repeated = NameSurvey.Of([.. (Header?.Fields ?? []).Select(cell => cell.Text.ToString())]).Repeated;
        var stack = _headings.Contains(Header!) ? _headings.FindAll(row => row == Header || row.Filled > 1) : null;
        return Enumerable.Range(0, width).Select(NameInHeader);

        string NameInHeader(int column)
        {
            var name = Header?[column].ToString() ?? "";
            return Tidy(stack is not null && repeated.Contains(name)
                ? string.Join(' ', stack.Select(row => row[column].ToString()))
                : name);
        }
    }

    private sealed record NameSurvey(int Count, bool HasNames, HashSet<string> Repeated)
    {
        public static NameSurvey Of(string[] names)
        {
            var seen = new HashSet<string>();
            HashSet<string> repeated = [.. names.Where(name => name.Length > 0 && !seen.Add(name))];
            return new(names.Length, seen.Count > 0, repeated);
        }
    }
}
