using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Finds where the data begins among a table's first rows, and which row above it names the columns.</summary>
internal sealed class TableStart
{
    private const int MostHeadings = 50;

    private readonly List<Row> _rows;
    private readonly IReadOnlyList<string> _missing;
    private readonly int[] _numeric;
    private readonly int? _dated;

    /// <summary>The rows are not blank, and at least one holds a number.</summary>
    public TableStart(List<Row> rows, ReadOptions options)
    {
        (_rows, _missing) = (rows, options.Missing);
        var valued = rows.FindAll(row => row.Fields.Any(Content.IsNumber));
        var columns = Enumerable.Range(0, valued.Max(row => row.Fields.Length)).ToArray();
        _numeric = Array.FindAll(columns, column =>
            valued.Count(row => Content.IsNumber(row[column])) is > 0 and var numbers
            && numbers >= valued.Count(row => Content.IsWords(row[column], _missing)));
        _dated = options.DateColumn == ReadOptions.NoDateColumn ? null : columns.Cast<int?>().FirstOrDefault(column =>
            valued.Count(row => Content.IsDate(row[column!.Value])) * 2 >= valued.Count);

        var first = _dated is { } dates ? FirstDated(dates) : FirstUndated();
        Header = options.HeaderLine is null ? ChooseHeader(first) : null;
        if (options.HeaderLine == 0)
        {
            first = 0;
        }
        else if (_dated is null && (Header is not null || options.HeaderLine is not null))
        {
            // Without dates, nothing tells a further heading from text in the place of a number.
            first = rows.FindIndex(row => row.Line > (Header?.Line ?? 0) && !IsUnits(row) && !IsStacked(row));
        }

        Headings = rows[..first];
        Data = rows[first..];
    }

    /// <summary>The rows above the data.</summary>
    public List<Row> Headings { get; }

    public List<Row> Data { get; }

    public Row? Header { get; }

    /// <summary>A row above the data that could have been data, or the header.</summary>
    public Row? Doubtful => Headings.Find(row => row != Header && (_dated is null
        ? HasNumber(row) || (IsStacked(row) && !IsUnits(row))
            || (row.Line + 1 == Header?.Line && (IsFullHeading(row) || Labels(row) > 2))
        : HasNumber(row) && row.Line > (Header?.Line ?? 0)));

    private static bool IsUnits(Row row) =>
        row.Fields.All(cell => cell.IsBlank || Vocabulary.Unit.IsMatch(cell.Text));

    private static int Labels(Row row) =>
        row.Fields.Where(cell => !cell.IsBlank && !Content.IsNumber(cell)).Select(c => c.ToString()).Distinct().Count();

    // "Desk,2023,2024", or the ",0,1,2" that pandas writes for columns without names.
    private static bool HasNumbersForNames(Row row)
    {
        var numbers = Array.ConvertAll(row.Fields[1..], NumberText.Of);
        return numbers is [var first, ..] && !Content.IsNumber(row[0]) && !Content.IsDate(row[0])
            && numbers.Index().All(each => each.Item.IsWhole && each.Item.WithPoint == first.WithPoint + each.Index)
            && (row[0].IsBlank ? first.WithPoint is 0 : first.WithPoint is >= 1900 and <= 2100 && numbers.Length > 1);
    }

    private bool HasNumber(Row row) => _numeric.Any(column => Content.IsNumber(row[column]));

    private bool IsHeadingCell(Field cell) => !Content.IsMissing(cell, _missing) && !Content.IsNumber(cell);

    private bool IsFullHeading(Row row) => _numeric.All(column => IsHeadingCell(row[column]));

    // A data row may have a word in the place of one number, but hardly in the place of each of several.
    private bool IsStacked(Row row) => _numeric.Length > 1 && IsFullHeading(row) && Labels(row) > 1;

    private bool FollowsGap(int index) => index > 0 && _rows[index].Line > _rows[index - 1].Line + 1;

    private int FirstDated(int dates)
    {
        var first = _rows.FindIndex(row => Content.IsDate(row[dates]) && row.Fields.Any(Content.IsNumber));

        // A first row whose value or date is missing or mistyped is still data.
        while (first > 0 && _rows[first - 1] is var above && !(first == 1 && HasNumbersForNames(above))
            && (Content.IsDate(above[dates])
                || (HasNumber(above) && above[dates].Text is [] or [>= '0' and <= '9', ..])))
        {
            first--;
        }

        return first;
    }

    private int FirstUndated()
    {
        var first = Math.Max(0, _rows.FindIndex(HasNumber));
        if (first + 1 < _rows.Count && HasNumbersForNames(_rows[first]) && !_rows[..first].Exists(IsFullHeading))
        {
            return first + 1;
        }

        // Lines such as "Notional,1000000" may stand above a header that is wider than they are, or set apart.
        var header = _rows.FindIndex(first, IsFullHeading);
        if (header is > 0 and < MostHeadings && _rows.Skip(header).Any(HasNumber) && _rows[..header] is var above
            && above.TrueForAll(row => Content.IsWords(row[0], _missing))
            && (above.TrueForAll(row => row.Filled < _rows[header].Filled)
                || (FollowsGap(header) && !above.Exists(IsFullHeading))))
        {
            first = _rows.FindIndex(header, HasNumber);
        }

        while (first > 0 && !_numeric.Any(column => IsHeadingCell(_rows[first - 1][column])))
        {
            first--;
        }

        return first;
    }

    private Row? ChooseHeader(int first)
    {
        var top = Math.Max(0, first - 1);
        while (top > 0 && (!FollowsGap(top) || IsUnits(_rows[top])))
        {
            top--;
        }

        var block = _rows[top..first];
        return block.Count < 2 ? block.FirstOrDefault() : block.MaxBy(row => (
            IsFullHeading(row) && row.Fields.Any(cell => Vocabulary.DateName.IsMatch(cell.Text)),
            Labels(row),
            _dated is { } dates && Vocabulary.DateName.IsMatch(row[dates].Text),
            row.Fields.Any(cell => Vocabulary.ValueName.IsMatch(cell.Text)),
            !IsUnits(row),
            _dated is null ? row.Line : -row.Line));
    }
}
