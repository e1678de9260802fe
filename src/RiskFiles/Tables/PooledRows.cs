using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Remarks on rows that were read as one series and may not be one: several desks, or a row twice.</summary>
internal sealed class PooledRows
{
    private const int MostPairsExamined = 1000;

    private readonly Table _table;
    private readonly Origin _origin;
    private readonly bool _holdsPrices;
    private readonly int[] _labels;
    private readonly int[] _instruments;
    private int _examined;

    public PooledRows(Table table)
    {
        (_table, _origin, _holdsPrices) = (table, table.Origin, table.Options.Kind == LossKind.Price);
        var layout = table.Layout;

        // A state says that its rows belong together, but a return from one state to the next is still wrong.
        var states = table.Options.StateColumn is { } state && !_holdsPrices ? layout.Matches(state) : [];
        _labels = [.. layout.Columns.Except(table.Groups.Columns).Except(states)
            .Where(column => column != table.Dates?.Index && IsLabel(column)).OrderByDescending(NamesInstruments)];
        _instruments = _holdsPrices ? Array.FindAll(_labels, NamesInstruments) : [];
    }

    /// <summary>Takes two successive rows of a group, and how their times compare.</summary>
    public void Observe(Row above, Row row, bool sharesTime, bool turnsBack)
    {
        foreach (var column in _instruments)
        {
            if (!row[column].SameAs(above[column]) && !_origin.HasNoted("pooled"))
            {
                _origin.Note("pooled", $"{Pair(above, row)} {Difference(above, row)}");
            }
        }

        // A row twice is looked for all the way, since a daily job may add it at the end.
        if (sharesTime && row.Fields.Length == above.Fields.Length
            && row.Fields.Zip(above.Fields).All(cells => cells.First.SameAs(cells.Second)))
        {
            _origin.Note(
                "row twice",
                $"{_origin.At(row.Line)} repeats {_origin.At(above.Line)}, and counts again; "
                + $"--skip-lines {row.Line} leaves it out");
        }
        else if ((sharesTime || turnsBack) && _examined++ < MostPairsExamined)
        {
            var sign = sharesTime ? "share a date" : "turn back in time";
            if (Difference(above, row) is { } difference)
            {
                _origin.Note("pooled", $"{Pair(above, row)} {sign}, and {difference}");
            }
            else if (sharesTime && _holdsPrices)
            {
                _origin.Note("repeats", $"{Pair(above, row)} {sign}; the prices were read as those of one instrument");
            }
        }
    }

    /// <summary>The flags that tell two rows' series apart, or null when no label does.</summary>
    public string? Remedy(Row above, Row row) => LabelOf(above, row) is not { } column
        ? null
        : (_table.Options.GroupFlag is { } flag && _table.Groups.Columns.Length == 0
            ? $"{flag} {Origin.Typed(_table.Layout.NameOf(column))} reads each value apart, and "
            : "") + $"--where {Origin.Typed($"{_table.Layout.NameOf(column)}={above[column]}")} reads only one";

    private string Pair(Row above, Row row) => $"{_origin.At(above.Line)} and {_origin.At(row.Line)}";

    private string? Difference(Row above, Row row) => LabelOf(above, row) is { } column
        ? $"differ in {_table.Layout.List([column])}, but "
            + (_holdsPrices ? "returns were taken from one to the next" : "were pooled as one sample")
            + $"; {Remedy(above, row)}"
        : null;

    private int? LabelOf(Row above, Row row) =>
        Array.FindIndex(_labels, column => !row[column].SameAs(above[column])) is >= 0 and var at ? _labels[at] : null;

    private bool NamesInstruments(int column) => Vocabulary.InstrumentName.IsMatch(_table.Layout.HeadingOf(column));

    // Words that recur, unlike a comment or a trade's id, or anything under a name such as "account".
    private bool IsLabel(int column)
    {
        var cells = _table.Layout.Valued.ConvertAll(row => row[column]);
        return NamesInstruments(column) || Vocabulary.GroupName.IsMatch(_table.Layout.HeadingOf(column))
            || (cells.Count(cell => Content.IsWords(cell, [])) * 2 > cells.Count
                && cells.DistinctBy(cell => cell.ToString()).Count() < cells.Count);
    }
}
