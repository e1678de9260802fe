using System.Globalization;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Tables;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Samples;

/// <summary>Reads each row's state: a label, or the band between cuts in which a number falls.</summary>
internal sealed class StateColumn
{
    private const int MostLabelsRemembered = 1024;

    private readonly int _index;
    private readonly Table _table;
    private readonly NumberColumn _numbers;
    private readonly double[] _cuts;
    private readonly string[] _bands;
    private readonly Dictionary<string, string> _labelsByLetters = [];
    private readonly HashSet<string> _labels = [];

    public StateColumn(int index, Table table)
    {
        (_index, _table, _numbers, _cuts) = (index, table, new NumberColumn(index, table), [.. table.Options.Cuts]);
        var cuts = Array.ConvertAll(_cuts, cut => cut.ToString(CultureInfo.InvariantCulture));
        _bands = cuts.Length == 0
            ? []
            : [$"below {cuts[0]}", .. cuts.Zip(cuts.Skip(1), (low, high) => $"{low} to {high}"), $"from {cuts[^1]}"];
        if (cuts.Length == 0 && !table.Layout.IsExport && table.Survey(index) is { IsNumeric: true, AllWhole: false })
        {
            table.Origin.Note("cuts", $"each number in {Origin.Quote(Name)} is a state of its own; --cuts makes bands");
        }
    }

    public string Name => _numbers.Name;

    /// <summary>The state, which is "" for a row without one.</summary>
    public string Read(Row row)
    {
        if (_cuts.Length > 0)
        {
            var number = _numbers.Read(row);
            return double.IsNaN(number) ? "" : _bands[_cuts.Count(cut => cut <= number)];
        }

        // "NA" is also North America, so only an empty cell has no label.
        var cell = row[_index];
        var text = cell.Kind != FieldKind.Text ? cell.ToString()
            : _table.Layout.IsExport ? ExportFormat.State(cell)
            : cell.Text;
        return text.IsEmpty ? ""
            : _labels.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out var known) ? known
            : Admit(text.ToString(), row);
    }

    private string Admit(string label, Row row)
    {
        if (_table.Options.NameFault(label) is { } fault)
        {
            throw _numbers.Fault(row, $"cannot name a state: it {fault}");
        }

        if (_labels.Count >= MostLabelsRemembered)
        {
            return label;
        }

        var letters = Likeness.Of(label);
        if (!_labelsByLetters.TryAdd(letters, label) && !_table.Layout.IsExport)
        {
            var other = Origin.Quote(_labelsByLetters[letters]);
            _table.Origin.Note("labels", $"{other} and {Origin.Quote(label)} are read as two different states");
        }

        _labels.Add(label);
        return label;
    }
}
